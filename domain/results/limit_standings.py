"""Where each row of `limits` stands in a plan, and whether it binds."""

from collections.abc import Mapping
from math import fsum, inf
from typing import Any

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import MEASURES_WITH_SHARES
from domain.results.indicators import LimitStanding
from domain.results.plan import LimitUse, Plan
from domain.results.plan_table import Array, PlanTable

_AT_THE_LIMIT = 1e-6  # of the amount that it allows or asks for
_SIDES = (("min", -1), ("max", 1), ("min_share", -1), ("max_share", 1))


def limit_standings(
    chain: Chain, weights: Mapping[str, float], plan: Plan, is_bound: bool = True
) -> tuple[LimitStanding, ...]:
    """Today's network is not bound by limits and pays no penalty, but it can still miss them."""
    uses = plan.limits
    spelt = {fold(name): name for name in uses.names["limit"]}
    found = []
    for row in chain.records("limits"):
        name = spelt.pop(fold(row["limit"]), None)
        if name is not None and (own := uses.where(limit=name, scenario=weights)):
            found.append(_standing(name, row, own, weights, is_bound))
    return tuple(found)


def sides_of(row: Mapping[str, Any]) -> dict[str, float]:
    """The cells of a row of `limits` that ask for something. A least of 0 does not."""
    has_shares = fold(row["measure"]) in MEASURES_WITH_SHARES
    return {
        column: float(cell)
        for column, sign in _SIDES
        if isinstance(cell := row[column], int | float)
        and (cell < inf if sign > 0 else cell > 0)
        and (has_shares or not column.endswith("share"))
    }


def _standing(
    name: str,
    row: Mapping[str, Any],
    uses: PlanTable[LimitUse],
    weights: Mapping[str, float],
    is_bound: bool,
) -> LimitStanding:
    amount, whole, sides = uses.column("amount"), uses.column("whole"), sides_of(row)
    is_reached, beyond = np.zeros(len(uses), dtype=bool), np.zeros((2, len(uses)))
    for column, sign in (side for side in _SIDES if side[0] in sides):
        is_share = column.endswith("share")
        bound = sides[column] * whole if is_share else sides[column]
        over, noise = sign * (amount - bound), _AT_THE_LIMIT * np.maximum(bound, 1e-3)
        is_reached |= (over >= -noise) & ((whole > 0) | (not is_share))
        at = int(sign > 0)
        beyond[at] = np.maximum(beyond[at], np.where(over > noise, over, 0.0))
    missed = uses.column("missed") if is_bound else beyond.sum(axis=0)
    is_missed, chances = missed > 0, [weights.get(each, 0.0) for each in uses.names["scenario"]]
    is_reached |= is_missed
    has_share = any(column.endswith("share") for column in sides)
    shares = amount[whole > 0] / whole[whole > 0] if has_share else amount[:0]

    def names(column: str, rows: Array) -> tuple[str, ...]:
        codes = np.unique(uses.column(column)[rows]).tolist()
        return tuple(filter(None, (uses.names[column][code] for code in codes)))

    def chance(rows: Array) -> float:
        return fsum(weights[each] for each in names("scenario", rows)) / fsum(weights.values())

    where = is_missed if is_missed.any() else is_reached
    return LimitStanding(
        name,
        float(amount.min()),
        float(amount.max()),
        float((missed * np.array(chances)[uses.column("scenario")]).sum()),
        float(shares.min()) if len(shares) else None,
        float(shares.max()) if len(shares) else None,
        bool(is_reached.any()),
        chance(is_reached),
        chance(is_missed),
        names("scenario", where),
        names("period", where),
        names("each", where),
    )
