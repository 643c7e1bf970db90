"""Applies the units that a file states, or warns of them. A chain itself has no units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import NamedTuple

from domain.data.chain import Cell, Chain
from domain.data.folding import is_folded
from domain.data.period_names import YEARS_IN, named_lengths
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES, Column
from domain.results.periods import period_times
from domain.wording import listing
from storage.cells.parsing import as_number
from storage.cells.raw_sheet import Raw, raw_text
from storage.cells.rule_units import converted
from storage.cells.units import (
    KILOMETRES,
    MACHINE_TIMES,
    PACKS,
    WEIGHTS,
    ParsedUnit,
    currencies,
    read_unit,
)

_SHARES = ("availability", "factor", "discount_rate", "capacity_usage", "weight", "circuity")
_SHARES_OF_ONE = ("rate", "min_share", "max_share", "carrying_rate", "pooling")
_SINGLE_UNITS = re.compile(r"\b(units?|each|ea|items?)\b", re.IGNORECASE)


class StudyUnits(NamedTuple):
    currency: str  # it may have a scale, as kEUR has
    distance: str
    weight: str = ""


class StatedUnit(NamedTuple):
    """A unit that a header, a title, a number format or a cell gives for a column."""

    place: Place
    column: Column
    text: str
    unit: ParsedUnit
    factor: float = 1.0  # for the words that `unit` leaves out, as they are converted

    @property
    def subject(self) -> str:
        """What the column's table counts, as in `ImportHints.counts`."""
        return TABLES[self.place.table].hints.counts


def stated_unit(place: Place, column: Column, text: str, study: StudyUnits) -> StatedUnit:
    factor, words = 1.0, text
    if is_folded(column):
        factor, words = converted(text, column, study.weight, study.distance)
    unit = read_unit(words, column.is_money)
    if unit.length and "distance" not in column.unit:
        unit = unit._replace(measure=unit.measure or unit.length, length="")
    return StatedUnit(place, column, text, unit, factor)


def _is_a_share(stated: StatedUnit) -> bool:
    return stated.column.name in (*_SHARES, *_SHARES_OF_ONE) or stated.subject == "components"


def apply_unit(
    stated: StatedUnit, values: Mapping[Raw, Cell], study: StudyUnits
) -> tuple[dict[Raw, Cell], list[Problem]]:
    """Scale the values from the stated unit to the study's."""
    place, column, text, unit, factor = stated
    numbers = {raw: value for raw, value in values.items() if isinstance(value, int | float)}
    plain = {raw: value for raw, value in numbers.items() if "%" not in raw_text(raw)}
    if unit.is_percent and _is_a_share(stated):
        # Under a % header, a half may be typed as 50, or stored as 0.5 and shown as 50%.
        most_as_a_share = 0.5 if column.name == "discount_rate" else 2
        most_as_a_share = 1 if column.name in _SHARES_OF_ONE else most_as_a_share
        largest = max(plain.values(), default=0)
        scale = 0.01 if largest > most_as_a_share else 1.0
        message = f"The unit is given as %, and {largest:g} was read as {100 * scale * largest:g}%."
        remedy = "To leave no doubt, write cells as in 50%."
        if not plain:
            return dict(values), []
    else:
        own, scale = read_unit(study.currency, True), unit.scale
        if scale != 1 and column.is_money and not own.unknown:
            scale /= own.scale
        if unit.length:
            ratio = KILOMETRES[unit.length] / KILOMETRES[study.distance]
            scale *= 1 / ratio if column.is_money else ratio
        if isclose(scale := scale * factor, 1, rel_tol=1e-12):
            return dict(values), []
        verb = f"multiplied by {scale:,.10g}" if scale > 1 else f"divided by {1 / scale:,.10g}"
        if unit.length:
            verb += f", from {unit.length} to {study.distance}"
        message = f"The unit is given as “{text[:40]}”, so the figures were {verb}."
        remedy = "Check that the figures without a unit are not in that unit too."
    scaled = {raw: as_number(float(f"{v * scale:.15g}"), column) for raw, v in plain.items()}
    return {**values, **scaled}, [warning(place, message, remedy)]


def unit_warnings(stated_units: Sequence[StatedUnit], chain: Chain) -> Iterator[Problem]:
    """A warning for each column whose unit does not fit it, the study or the other columns."""
    reported = set()
    for each in stated_units:
        for message, remedy in _mismatches(each, stated_units, chain):
            if (key := (each.place.table, each.place.column, remedy)) not in reported:
                reported.add(key)
                yield warning(each.place, message, remedy)


def _mismatches(
    own: StatedUnit, others: Sequence[StatedUnit], chain: Chain
) -> Iterator[tuple[str, str]]:
    column, unit, quoted = own.column, own.unit, f"“{own.text[:40]}”"
    if unit.unknown:
        words = listing(f"“{word}”" for word in unit.unknown[:3])
        yield (
            f"{words} is not a known unit or name. The figures were not converted.",
            "Check that they are in the same units as the rest.",
        )
    if unit.is_percent and not _is_a_share(own) and column.name != "probability":
        meant = column.unit_in(chain.currency, chain.distance_unit)
        amount = f"an amount, in {meant}" if meant else "an amount"
        yield (
            f"There is a percentage here ({quoted}), but {column.name} is {amount}. "
            "It was read as a plain number, not as a share of another figure.",
            "Type the amount itself, or use the table factors for a change by a percentage.",
        )
    if unit.is_percent and column.name == "factor" and own.text.startswith(("+", "-")):
        yield (
            f"{quoted} was read as the factor itself, and not as a change by that much.",
            "For 20% more, type 1.2.",
        )
    if unit.currency and column.is_money:
        stated = (each.unit.currency for each in others if each.column.is_money)
        usual = read_unit(chain.currency).currency or next(filter(None, stated))
        if currencies(usual).isdisjoint(currencies(unit.currency)):
            yield (
                f"Figures here are in {unit.currency}, and the study is in {usual}. "
                "They were not converted.",
                "Give all money in one currency.",
            )
    if _is_another_kind(own):
        meant = column.unit_in(chain.currency, chain.distance_unit)
        yield (
            f"{quoted} is not a unit of {column.name}, which is in {meant}. The figures were not "
            "converted.",
            f"Convert them to {meant}.",
        )
    if unit.distance and unit.distance != chain.distance_unit:
        yield (
            f"Figures here are in {unit.distance}, and the study is in {chain.distance_unit}. "
            "They were not converted.",
            "Set distance_unit in settings.",
        )
    if unit.measure:
        measured = [each for each in others if each.unit.measure]
        found = [*_measure_mismatches(own, measured), *_unshared_measure(own, others, chain)]
        yield from found[:1]
    if unit.time and "day" not in column.unit:
        yield from _time_mismatches(own, chain)


def _is_another_kind(stated: StatedUnit) -> bool:
    """Such as a distance in hours, or a demand in euros."""
    unit, column = stated.unit, stated.column
    if "day" in column.unit:
        return bool(unit.time or unit.measure)
    if column.unit == "distance":
        return bool(unit.currency or unit.measure)
    return bool(unit.currency) and column.unit.startswith("units")


def _measure_mismatches(own: StatedUnit, others: Sequence[StatedUnit]) -> Iterator[tuple[str, str]]:
    measure, quoted = own.unit.measure, f"“{own.text[:40]}”"
    if own.subject == "components":  # each has its own unit, so only weights are compared
        bought = (each for each in others if each.subject == "supplies")
        peers = [each for each in bought if {measure, each.unit.measure} <= set(WEIGHTS)]
    else:
        peers = [
            e for e in others if e.subject != "components" and _dimension(e) == _dimension(own)
        ]
    first = next(iter(peers), own)
    if first.unit.measure != measure:
        yield (
            f"{quoted} counts {measure}, and {first.place.column} in {first.place.table} "
            f"counts {first.unit.measure}. The figures were not converted.",
            "Use one unit throughout.",
        )
    elif measure in PACKS and all(each.column.is_money for each in peers) and peers:
        yield (
            f"{quoted} counts {measure}, but the figures were read as single units of an item.",
            f"Convert them, unless the demand is in {measure} too.",
        )


def _unshared_measure(
    own: StatedUnit, others: Sequence[StatedUnit], chain: Chain
) -> Iterator[tuple[str, str]]:
    """A measure beside plain “units”, or a pack that no other column counts."""
    measure, quoted = own.unit.measure, f"“{own.text[:40]}”"
    if measure == "pieces" or not _is_of_items(own):
        return
    column = own.place.table, own.place.column
    peers = [each for each in others if (each.place.table, each.place.column) != column]
    single = (e for e in peers if not e.unit.measure and _SINGLE_UNITS.search(e.text))
    first = next((each for each in single if _counts_products(each, chain)), None)
    if first and _counts_products(own, chain):
        yield (
            f"{quoted} counts {measure}, and {first.place.column} in {first.place.table} "
            "counts single units. The figures were not converted.",
            "Use one unit throughout.",
        )
    elif measure in PACKS and not any(each.unit.measure for each in peers if _is_of_items(each)):
        yield (
            f"{quoted} counts {measure}, and no other column says so. "
            "The figures were not converted.",
            f"If capacities and costs are for {measure} too, say so in one of their headers.",
        )


def _is_of_items(stated: StatedUnit) -> bool:
    return stated.subject != "components" and _dimension(stated) == "goods"


def _counts_products(stated: StatedUnit, chain: Chain) -> bool:
    """Components, and a capacity that items use at their own rates, may have other units."""
    if stated.column.unit == "capacity":
        return _is_of_items(stated) and not any(chain.column("sources", "capacity_usage"))
    keys = TABLES[stated.place.table].keys
    may_be_components = not any(key.item_kind for key in keys)
    is_by_item = "unit" in stated.column.unit and _is_of_items(stated)
    return is_by_item and not (may_be_components and chain.rows("bom"))


def _dimension(stated: StatedUnit) -> str:
    """What the unit measures. Only units that measure the same thing have to agree."""
    if stated.column.unit == "distance":
        return stated.unit.measure
    if stated.unit.measure in MACHINE_TIMES:
        return "time"
    return "weight" if stated.column.name in ("weight", "distance_cost") else "goods"


def _time_mismatches(own: StatedUnit, chain: Chain) -> Iterator[tuple[str, str]]:
    periods, typed = period_times(chain), chain.column("periods", "years")
    lengths = [time.years for time in periods.values()]
    if not any(typed):
        lengths = [named.years if named else 1 for named in named_lengths(list(periods))]
    stated = YEARS_IN.get(own.unit.time, 0)
    is_one_period = all(isclose(each, stated, rel_tol=0.2) for each in lengths or [1])
    quoted = f"“{own.text[:40]}” is per {own.unit.time}"
    if own.column.unit == "money" and not TABLES[own.place.table].is_timeline and len(periods) > 1:
        yield (
            f"{quoted}, but {own.column.name} is paid once, for the whole horizon.",
            "Give the sum over all periods, or use running_cost.",
        )
    elif not is_one_period and own.column.name != "unit_cost":
        yield (
            f"{quoted}, but the figures were not converted, and count for one whole period.",
            "Give them per period.",
        )
