"""Which dates the study covers, and its periods."""

from calendar import monthrange
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from domain.records.contents import Array, Lines
from domain.records.remarks import Remarks
from domain.wording import listing

_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_SLACK = 14  # days without a shipment, as at Christmas, that still leave a month or a year whole
_THIN = 0.1  # of a usual month's lines
_MOST_PERIODS = 120


class Period(NamedTuple):
    name: str
    first: date
    last: date

    @property
    def years(self) -> float:
        days = (self.last - self.first).days + 1
        if self.first.day == 1 and self.last == _month_end(_month(self.last)):
            return (_month(self.last) - _month(self.first) + 1) / 12
        return 1.0 if -_SLACK <= days - 365 <= _SLACK / 2 else days / 365


class Dates(NamedTuple):
    whole: Period
    periods: list[Period]
    scale: float = 1.0  # by which all volumes and freight are multiplied, to make a year

    @property
    def lengths(self) -> list[float]:
        """Of each period of the study, in years."""
        return [period.years * self.scale for period in self.periods]

    def period_of(self, days: Array) -> Array:
        starts = [period.first.toordinal() for period in self.periods[1:]]
        return np.searchsorted(starts, days, side="right")


def choose_dates(lines: Lines, choices: RecordChoices, remarks: Remarks) -> Dates | None:
    """None if the lines have no dates. Unless others are chosen, it is the last whole year."""
    if "date" not in lines.roles:
        if choices.first_day or choices.last_day or choices.period or choices.annualise:
            raise InputError(
                f"{lines.name} has no column of dates, so no dates or periods can be chosen. "
                'If it has one, say which (`column={"date": HEADER}`).'
            )
        remarks.warn(
            f"{lines.name} has no column of dates, so all its lines count as one year.",
            'If it has one, say which (`column={"date": HEADER}`).',
        )
        return None
    is_read = (lines.days > 0) & (lines.lines_by_date > 0)
    if not is_read.any():
        raise InputError(
            f"No line of {lines.name} has a date that can be read. Write the dates as 2026-01-31, "
            'or say which column has them (`column={"date": HEADER}`).'
        )
    days = lines.days[is_read]
    start, end = _covered(days, lines.lines_by_date[is_read])
    first, last = _chosen(start, end, choices)
    inside = days[(days >= first.toordinal()) & (days <= last.toordinal())]
    if not inside.size:
        raise InputError(
            f"No line is dated from {day_text(first)} to {day_text(last)}. The lines run from "
            f"{day_text(start)} to {day_text(end)}: choose dates among those (`from_` or `to`)."
        )
    # Months in which nothing was recorded would bring fixed costs, and no demand.
    earliest, latest = _rounded(*_extent(inside))
    first = earliest if (earliest - first).days > _SLACK and start > first else first
    last = latest if (last - latest).days > _SLACK and end < last else last
    whole = Period(_name(first, last), first, last)
    if not (choices.first_day or choices.last_day) and (start < first or end > last):
        remarks.note(
            f"The lines run from {day_text(start)} to {day_text(end)}. The study takes the last "
            "twelve whole months, so that each season counts once.",
            "You can choose other dates (`from_` or `to`).",
        )
    _warn_of_gaps(whole, days, remarks)
    return _in_periods(whole, choices, remarks)


def _covered(days: Array, counts: Array) -> tuple[date, date]:
    """The first and last day, without stray dates such as a mistyped year."""
    months, at = np.unique(
        [_month(date.fromordinal(d)) for d in days.tolist()], return_inverse=True
    )
    sizes = np.bincount(at, counts)
    busy = np.flatnonzero(sizes >= _THIN * np.average(sizes, weights=sizes))
    low, high = busy[0], busy[-1]
    while low > 0 and months[low - 1] == months[low] - 1:
        low -= 1
    while high < len(months) - 1 and months[high + 1] == months[high] + 1:
        high += 1
    return _extent(days[(low <= at) & (at <= high)])


def _extent(days: Array) -> tuple[date, date]:
    dates = [date.fromordinal(day) for day in days.tolist()]
    if all(each.day == 1 for each in dates):  # each stands for its month
        return min(dates), _month_end(_month(max(dates)))
    return min(dates), max(dates)


def _rounded(start: date, end: date) -> tuple[date, date]:
    """To whole months, where only a few days are missing."""
    month_end = _month_end(_month(end))
    first = start.replace(day=1) if start.day <= _SLACK / 2 else start
    return first, month_end if (month_end - end).days <= _SLACK else end


def _chosen(start: date, end: date, choices: RecordChoices) -> tuple[date, date]:
    first, last = _rounded(start, end)
    if choices.first_day or choices.last_day:
        return choices.first_day or first, choices.last_day or last
    if start.month == end.month and Period("", start, end).years == 1:
        return start, end
    last_month = _month(last + timedelta(1)) - 1
    if last_month - _month(start) - (start.day > _SLACK) >= 11:
        return _month_start(last_month - 11), _month_end(last_month)
    return first, last


def _warn_of_gaps(whole: Period, days: Array, remarks: Remarks) -> None:
    seen = {_month(date.fromordinal(day)) for day in np.unique(days).tolist()}
    months = range(_month(whole.first) + 1, _month(whole.last))
    if empty := [month for month in months if month not in seen]:
        remarks.warn(
            f"There is no line in {listing((f'{_month_start(each):%Y-%m}' for each in empty), 3)}.",
            "If the export is incomplete, the study's demand is too low.",
        )


def _in_periods(whole: Period, choices: RecordChoices, remarks: Remarks) -> Dates:
    length = f"{12 * whole.years:.1f}".removesuffix(".0")
    span = f"The dates from {day_text(whole.first)} to {day_text(whole.last)}"
    span += f" make {length} month{'' if length == '1' else 's'}, and not a whole year."
    if choices.annualise and choices.period:
        raise InputError("Choose either periods or scaling to a year (`period` or `annualise`).")
    if choices.annualise and whole.years != 1:
        remarks.warn(
            f"{span} All volumes and freight are multiplied by {1 / whole.years:.3g} to make a "
            "year.",
            "That ignores seasons.",
        )
        return Dates(whole, [whole._replace(name="One year")], 1 / whole.years)
    if whole.years != 1 and not (choices.period and whole.years.is_integer()):
        remarks.warn(
            f"{span} The study covers only that time, with capacities and fixed costs scaled to "
            "it, so its costs and savings are not those of a year.",
            "Choose twelve months, or scale the volumes to a year (`annualise=True`).",
        )
    if not choices.period:
        return Dates(whole, [whole])
    step, start = _MONTHS_IN[choices.period], _month(whole.first)
    start -= start % 3 if step == 3 else 0
    spans = [
        (max(_month_start(month), whole.first), min(_month_end(month + step - 1), whole.last))
        for month in range(start, _month(whole.last) + 1, step)
    ]
    if len(spans) > _MOST_PERIODS:
        raise InputError(f"That makes {len(spans):,} periods. Choose longer ones (`period`).")
    return Dates(whole, [Period(_name(first, last), first, last) for first, last in spans])


def _name(first: date, last: date) -> str:
    if first.day != 1 or last != _month_end(_month(last)):
        return f"{first} to {last}"
    match _month(last) - _month(first) + 1:
        case 1:
            return f"{first:%Y-%m}"
        case 3 if first.month % 3 == 1:
            return f"{first.year} Q{first.month // 3 + 1}"
        case 12 if first.month == 1:
            return str(first.year)
    return f"{first:%Y-%m} to {last:%Y-%m}"


def day_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def _month(day: date) -> int:
    return 12 * day.year + day.month - 1


def _month_start(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def _month_end(month: int) -> date:
    start = _month_start(month)
    return start + timedelta(monthrange(start.year, start.month)[1] - 1)
