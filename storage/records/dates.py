"""Dates as exports write them: 31.01.2026, 1/31/26, 20260131, 31-Jan-26, or Excel's 46053."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from domain.data.problems import InputError, Problem, warning
from domain.records.choices import OPTIONS
from domain.records.contents import Array
from domain.records.words import words_in

_TIME = re.compile(r"[ T,]+[0-9]{1,2}:[0-9]{2}.*|(?<=.{8})[ -][0-9]{2}\.[0-9]{2}\b.*")
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro styczen stycznia",
    "february februar fevrier febrero febbraio februari fevereiro luty lutego",
    "march marz maerz mrz mars marzo maart mrt marco marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio mei maio maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus sierpien sierpnia",
    "september septembre septiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro grudzien grudnia",
)
_MONTHS = {
    name[:size]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for size in (3, 4, len(name))
    if name[:size] != "jui"
}
_EXCEL_START, _EXCEL_DAYS = date(1899, 12, 30), range(25_000, 80_000)
_YEARS = range(1970, 2100)
_ORDERS = tuple(OPTIONS["date_order"])
_FEW = 0.01  # of the lines


def without_time(text: str) -> str:
    """So that there are only as many texts as days."""
    return re.sub(r"^([0-9]{5})[.,][0-9]+$", r"\1", _TIME.sub("", text))


def is_a_date(text: str) -> bool:
    """A number alone, such as 46053 or 12.2026, may be anything."""
    text = without_time(text)
    return len(words_in(text)) == 3 and any(_day(text, order) for order in _ORDERS)


def days_of(texts: Sequence[str], counts: Array, order: str, name: str) -> Array:
    """The ordinal of each text, or 0. `counts` says how many lines have each."""
    days = np.array([[_day(text, each) for text in texts] for each in _ORDERS])
    if order:
        return days[_ORDERS.index(order)]
    read = (days > 0) @ counts
    best = [at for at in range(len(_ORDERS)) if read[at] == read.max()]
    # 26/01/31 can nearly always be read both ways, but the wrong way spreads over many years.
    years = {
        at: len({date.fromordinal(day).year for day in days[at].tolist() if day}) for at in best
    }
    best = [at for at in best if years[at] == min(years.values())]
    first = days[best[0]]
    missed = np.flatnonzero((first == 0) & days[:2].any(axis=0))
    if counts[missed].sum() > _FEW * counts.sum():
        other = np.flatnonzero((first > 0) & ~days[:2].all(axis=0))
        raise InputError(
            f"The dates of {name} are not all in one order: it has both {texts[missed[0]]} and "
            f"{texts[other[0]]}. Export them again, as 2026-01-31 if you can."
        )
    if best[:2] == [0, 1]:
        differing = (texts[at] for at in np.flatnonzero(days[0] != days[1]).tolist())
        if text := next((each for each in differing if "." not in each), None):
            raise InputError(
                f"The date {text} in {name} may have the day or the month first, and no other date "
                'shows which. Give the order (`date_order="dmy"` or `date_order="mdy"`).'
            )
    return first


def half_converted(texts: Sequence[str], name: str) -> Iterator[Problem]:
    """A spreadsheet of another country takes 03/02 as a date the wrong way, and leaves 13/02."""
    converted = [text for text in texts if re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
    left = [found for text in texts if (found := re.fullmatch(r"(\d\d?)/(\d\d?)/\d+", text))]
    is_split = all(int(text[-2:]) <= 12 for text in converted)
    if converted and left and is_split and all(max(map(int, each.groups())) > 12 for each in left):
        yield warning(
            None,
            f"Some dates of {name} are text, such as {left[0][0]}, and the others are dates, such "
            f"as {converted[0]}. A spreadsheet may have swapped the day and month of those.",
            "If so, use the export as it was before it was opened.",
        )


def _day(text: str, order: str) -> int:
    parts = words_in(text[:60])
    numbers = [part for part in parts if part.isdecimal()]
    if months := [_MONTHS[part] for part in parts if part in _MONTHS]:
        if len(numbers) == 1:
            return _ordinal(numbers[0], months[-1], 1)
        if len(numbers) != 2:
            return 0
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _ordinal(year, months[-1], day)
    match [len(number) for number in numbers]:
        case [5] if len(parts) == 1 and int(numbers[0]) in _EXCEL_DAYS:
            return (_EXCEL_START + timedelta(int(numbers[0]))).toordinal()
        case [6]:
            pairs = "/".join(re.findall("..", numbers[0]))
            return _ordinal(numbers[0][:4], numbers[0][4:], 1) or _day(pairs, order)
        case [7 | 8 | 14] if len(parts) == 1:
            digits = numbers[0].zfill(8)
            found = _ordinal(digits[:4], digits[4:6], digits[6:8])
            found = found or _day(f"{digits[:2]}/{digits[2:4]}/{digits[4:8]}", order)
            has_century = len(numbers[0]) == 7 and digits[1] == "1"  # IBM's 1260131
            return found or (_ordinal(digits[2:4], digits[4:6], digits[6:]) if has_century else 0)
        case [4, 1 | 2] | [1 | 2, 4] if all(
            part.isdecimal() or not part.isascii() for part in parts
        ):
            year, month = sorted(numbers, key=len, reverse=True)
            return _ordinal(year, month, 1)
        case [4, 1 | 2, 1 | 2]:
            return _ordinal(numbers[0], numbers[1], numbers[2])
        case [1 | 2, 1 | 2, 2 | 4]:
            named = dict(zip(order, numbers, strict=True))
            return _ordinal(named["y"], named["m"], named["d"])
    return 0


def _ordinal(year: str, month: str | int, day: str | int) -> int:
    full = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    try:
        return date(full, int(month), int(day)).toordinal() if full in _YEARS else 0
    except (ValueError, OverflowError):
        return 0
