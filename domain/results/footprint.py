"""Where a plan's emissions arise, and the inventory that it ties up."""

from collections import defaultdict
from collections.abc import Mapping

from domain.data.chain import Chain
from domain.data.kinds import ROUTE_KINDS
from domain.results.accounts import ACCOUNTS
from domain.results.indicators import EmissionParts, Inventory
from domain.results.periods import period_times
from domain.results.plan import Plan


def emission_parts(weights: Mapping[str, float], plan: Plan) -> EmissionParts | None:
    """`weights` are the probabilities of the scenarios."""
    by_activity = {
        table: amount
        for table in ("purchases", "production", "handling", "capacity", "transport", "sales")
        if (amount := plan.table(table).expected("emissions", weights))
    }
    by_mode: dict[str, float] = defaultdict(float)
    for table in (plan.table(r.activity) for r in ROUTE_KINDS if r.activity in by_activity):
        if any(table.names["mode"]):
            totals = table.totals(["mode"], ["emissions"], {"scenario": weights})
            for (mode,), (amount,) in totals.items():
                by_mode[mode] += amount
    ranked = sorted(by_mode.items(), key=lambda each: -each[1])
    modes = {mode: amount for mode, amount in ranked if mode and amount}
    return EmissionParts(by_activity, modes) if by_activity else None


def inventory_of(chain: Chain, weights: Mapping[str, float], plan: Plan) -> Inventory | None:
    years = {period: time.years for period, time in period_times(chain).items()}
    if not (horizon := sum(years.values())):
        return None
    kept = sum(
        weights.get(scenario, 0.0) * years.get(period, 0.0) * totals["stock_value"]
        for (scenario, period), totals in plan.capacity.by_case.items()
    )
    moving, rate = 0.0, chain.setting("carrying_rate")
    if isinstance(rate, int | float) and rate > 0:  # their cost is their value · rate · years
        column = ACCOUNTS["inventory"].column
        moving = sum(plan.table(r.activity).expected(column, weights) for r in ROUTE_KINDS) / rate
    return Inventory(kept / horizon, moving / horizon) if kept or moving else None
