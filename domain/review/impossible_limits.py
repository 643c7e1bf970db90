"""Proves by counting and adding up alone that a limit with no penalty cannot hold."""

from collections.abc import Iterator
from math import floor, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.data.problems import Place, Problem
from domain.resolving.figures import derive
from domain.resolving.limit_terms import (
    Flow,
    Terms,
    added_up,
    counted,
    counts_sites,
    demand_wholes,
    total_names,
)
from domain.resolving.pairs import columns
from domain.resolving.resolved import Floats, Limit, ResolvedChain
from domain.review.potential import Potential
from domain.wording import amount, count, listing


class Impossible(NamedTuple):
    reason: str  # a sentence that names the limit
    limit: Problem  # the limit's cell, and how to relax it
    obstacle: Problem  # what else could change


def firm_limits(data: ResolvedChain) -> list[Limit]:
    """Those that must hold, and that the proofs here could rule out."""
    return [
        limit
        for limit in data.limits
        if limit.penalty == inf
        and limit.periods.any()
        and (limit.least or limit.min_share or (counts_sites(limit) and limit.most < inf))
    ]


def impossible_limits(potential: Potential, rounding: float) -> Iterator[Impossible]:
    """A miss below the share `rounding` of the limit is left to the solver."""
    for limit in firm_limits(potential.data):
        if not len(limit.each):
            continue
        if counts_sites(limit):
            found = _sites(potential, limit)
        elif limit.measure == "deliveries":
            found = _deliveries(potential, limit, rounding)
        elif limit.measure == "supply":
            found = _supply(potential, limit, rounding)
        else:
            found = _lanes(potential, limit, rounding) if limit.measure == "lanes" else None
        if found:
            yield found


def _impossible(limit: Limit, column: str, reason: str, obstacle: Problem) -> Impossible:
    change = "Raise" if column.startswith("max") else "Lower"
    cell = Problem(
        Place("limits", limit.row, column),
        f"{limit.name} must be kept.",
        f"{change} {column}, or give the limit a penalty.",
    )
    return Impossible(f"{limit.name} cannot be kept: {reason}.", cell, obstacle)


def _sites(potential: Potential, limit: Limit) -> Impossible | None:
    data, terms = potential.data, counted(potential.data, limit, "level")
    kind, setting = limit.measure.removesuffix("s"), f"max_{limit.measure}"
    for total, name in enumerate(total_names(data, limit)):
        sites = {data.levels[level].plant for level in terms.things[terms.totals == total]}
        forced, closed = sorted(sites & potential.forced), sorted(sites & potential.closed.keys())
        if len(forced) > limit.most:
            names = listing((data.plants[each].name for each in forced), 4)
            reason = (
                f"it allows {count(int(limit.most), kind)}, and {names} "
                f"{'is' if len(forced) == 1 else 'are'} forced open"
            )
            plant = next((data.plants[at] for at in forced if data.plants[at].force), None)
            place = Place("plants", plant.row, "force") if plant else Place("plants")
            obstacle = Problem(place, "This forces a site open.", "Clear the force.")
            return _impossible(limit, "max", reason, obstacle)
        asked = f"it asks for {count(int(limit.least), kind)}{f' at {name}' if name else ''}"
        if (possible := len(sites) - len(closed)) < limit.least:
            obstacle = Problem(Place("plants"), "These are all the sites.", f"Add a {kind}.")
            if len(sites) < limit.least:
                reason = f"{asked}, and has only {len(sites)} to choose from"
                return _impossible(limit, "min", reason, obstacle)
            reason = f"{asked}, and {f'only {possible}' if possible else 'none'} may open"
            return _impossible(limit, "min", reason, potential.closed[closed[0]])
        if len(forced) + potential.places_left(kind == "depot") < limit.least:
            most = getattr(data, setting)
            obstacle = Problem(Place("settings"), f"{setting} is {most:g}.", f"Raise {setting}.")
            reason = f"{asked}, which is more than a {setting} of {most:g} allows"
            return _impossible(limit, "min", reason, obstacle)
    return None


def _supply(potential: Potential, limit: Limit, rounding: float) -> Impossible | None:
    terms = counted(potential.data, limit, "volume")
    most = added_up(terms, _in_full(potential.data, potential.volume), len(limit.each))
    obstacle = Problem(Place("sources"), "These limit the supply.", "Raise what they can supply.")
    return _too_little(potential.data, limit, most, rounding, "its sources can supply", obstacle)


def _lanes(potential: Potential, limit: Limit, rounding: float) -> Impossible | None:
    """Stock can be shipped too, so all that is plain is whether any lane counts."""
    data, most = potential.data, _unlimited_if_counted(potential.data, limit, "transport")
    obstacle = Problem(
        Place("lanes"), "No lane counts towards it.", "Add a lane that matches the limit."
    )
    return _too_little(data, limit, most, rounding, "the lanes that count can carry", obstacle)


def _deliveries(potential: Potential, limit: Limit, rounding: float) -> Impossible | None:
    data, column = potential.data, "within" if limit.within < inf else "within_days"
    most = _demand_in_reach(potential, limit)
    obstacle = Problem(
        Place("deliveries"), "No other delivery counts.", "Add a site or a delivery."
    )
    if min(limit.within, limit.within_days) < inf:
        remedy = f"Add a site nearer to the markets, or raise {column}."
        obstacle = Problem(Place("limits", limit.row, column), "No longer route counts.", remedy)
    if limit.min_share:
        wholes = demand_wholes(data, limit)
        shares = np.divide(most, wholes, out=np.ones(wholes.shape), where=wholes > 0)
        shares[:, :, ~limit.periods] = 1
        wanted = limit.min_share * (1 - rounding) - 1e-12
        if (least := float(shares.min())) < wanted:
            reason = (
                f"it asks for {100 * limit.min_share:.6g}% of the demand, and with every site open "
                f"the deliveries that count reach only {floor(1000 * least + 1e-9) / 10:g}%"
                f"{_where(data, limit, shares)}{_others(shares < wanted)}"
            )
            return _impossible(limit, "min_share", reason, obstacle)
    return _too_little(data, limit, most, rounding, "the deliveries that count can bring", obstacle)


def _demand_in_reach(potential: Potential, limit: Limit) -> Floats:
    """By [scenario, total, period]: the demand that some delivery which counts could meet."""
    data = potential.data
    if limit.for_each in ("origin", "route"):  # too many totals share each demand to follow them
        return _unlimited_if_counted(data, limit, "sales")
    totals, channels, amounts = counted(data, limit, "sales")
    outlets, total_of = potential.outlet[channels], np.full(len(data.outlets), -1)
    total_of[outlets] = totals
    counts = derive(np.logical_and, potential.can_sell.take(channels), amounts > 0)
    del totals, channels, amounts
    served = np.flatnonzero(total_of >= 0)
    weights = np.array([item.weight if limit.by_weight else 1.0 for item in data.items])
    reached = counts.any_by(outlets, len(total_of))[:, served]
    terms = Terms(
        total_of[served], served, reached * weights[columns(data.outlets)[0][served], None]
    )
    return added_up(terms, data.demand.values, len(limit.each))


def _unlimited_if_counted(data: ResolvedChain, limit: Limit, flow: Flow) -> Floats:
    """Infinity for each total that some route counts towards, and 0 for the others."""
    most = np.zeros((1, len(limit.each), len(data.periods)))
    most[:, counted(data, limit, flow).totals] = inf
    return most


def _too_little(
    data: ResolvedChain, limit: Limit, most: Floats, rounding: float, who: str, obstacle: Problem
) -> Impossible | None:
    most = np.where(limit.periods, most, inf)
    if most.min() >= (wanted := limit.least * (1 - max(rounding, 1e-12))):
        return None
    reason = (
        f"it asks for {amount(limit.least)}, and {who} at most {amount(most.min())}"
        f"{_where(data, limit, most)}{_others(most < wanted)}"
    )
    return _impossible(limit, "min", reason, obstacle)


def _in_full(data: ResolvedChain, values: Floats) -> Floats:
    return np.broadcast_to(values, data.unit_cost.figures.shape)


def _others(is_short: NDArray[np.bool_]) -> str:
    """With for_each, mending the total that is named may not be enough."""
    others = int(is_short.any(axis=(0, 2)).sum()) - 1
    return f", and too little for {others:,} more" if others else ""


def _where(data: ResolvedChain, limit: Limit, values: Floats) -> str:
    """The case with the least value, as far as it differs from the others."""
    scenario, total, period = np.unravel_index(values.argmin(), values.shape)
    parts = [f" for {total_names(data, limit)[total]}"] if limit.for_each else []
    if (values[scenario, total] != values.min()).any():
        parts.append(f" in {data.periods[period]}")
    if (values[:, total, period] != values.min()).any():
        parts.append(f" in the scenario {data.scenarios[scenario]}")
    return "".join(parts)
