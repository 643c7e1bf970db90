"""Warns of periods whose names say another length than the one that they are discounted for."""

import re
from collections.abc import Iterator
from math import isclose

from domain.checks.messages import cells_of, is_number, summarised
from domain.data.chain import Chain
from domain.data.period_names import YEARS_IN, named_lengths
from domain.data.problems import Fix, Problem
from domain.resolving.records import number
from domain.resolving.resolved import ResolvedChain
from domain.results.periods import period_times

_USUAL_RATES = 0.03, 0.25  # for a year


def period_length_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    rate, typed = chain.setting("discount_rate"), chain.column("periods", "years")
    is_discounted = is_number(rate) and rate > 0
    if not (is_discounted or data.carrying.any()):
        return  # nothing else depends on the length
    if len(data.periods) == 1 and re.fullmatch(r"\D\d+", data.periods[0]):
        return  # a lone code, such as W1 or M1, may stand for anything
    times, meant = period_times(chain), {}
    for name, row, named in zip(
        data.periods, data.period_rows, named_lengths(data.periods), strict=True
    ):
        if named is None or isclose(named.years, times[name].years, rel_tol=0.2):
            continue
        # Seasons, and years far apart, have no sure length, so a typed length is trusted.
        is_converted = not data.carrying.any() and _is_per_period(number(rate), named.years)
        if named.is_stated if typed[row] is not None else not is_converted:
            meant[row] = name, named.years
    if meant:
        cells, (name, years) = cells_of("periods", meant, "years"), next(iter(meant.values()))
        lengths = (float(f"{years:.10g}") for _, years in meant.values())
        effect = "its money is discounted" if is_discounted else "its stock is charged"
        yield summarised(
            cells,
            f"Judging by the names of the periods, {name} lasts {_in_words(years)}, but {effect} "
            f"as if it lasted {_in_words(times[name].years)}.",
            f"Type its length in years: {years:.6g}. Demand, capacity and running costs stay "
            "those of the whole period.",
            Fix("Take the lengths from the names", tuple(zip(cells, lengths, strict=True))),
        )


def _is_per_period(rate: float, years: float) -> bool:
    """Whether the rate was converted to the period already, as 0.6% is for a month."""
    least, most = _USUAL_RATES
    yearly = (1 + min(rate, 2)) ** (1 / years) - 1
    return not least <= rate <= most and least <= yearly <= most


def _in_words(years: float) -> str:
    unit = next((unit for unit, each in YEARS_IN.items() if isclose(each, years, rel_tol=0.01)), "")
    return {"": f"{years:.3g} years", "half": "half a year"}.get(unit, f"a {unit}")
