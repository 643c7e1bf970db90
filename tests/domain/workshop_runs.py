"""Two runs of the stool workshop, worked out on paper from the example's own description."""

from domain.examples import build
from domain.results.accounts import Accounts, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.plan import DemandServed, Plan
from domain.results.run import Run

CHAIN = build("tiny")


def _result(scenario, sold, depreciation, holding=0, expansions=()):
    accounts = Accounts(
        revenue=40 * sold,
        purchases=8 * sold,
        production=10 * sold,
        holding=holding,
        transport=2 * sold,
        depreciation=depreciation,
        expansions=700 * len(expansions),
    )
    return ScenarioResult(scenario, 0.5, accounts.profit, expansions, accounts)


NORTH = Run(
    "optimal",
    CHAIN,
    objective=3150,
    bound=3150,
    design=Design({"North": 1}, {"Stool": ("North",), "Plank": ("Sawmill",)}),
    scenarios=(
        _result("Low", 150, 1000),
        _result("High", 300, 1000, expansions=(Expansion("North", 2, "2028"),)),
    ),
    plan=Plan(
        demand=tuple(
            DemandServed(scenario, period, "Stool", "Paris", amount, amount)
            for scenario, later in (("Low", 50), ("High", 200))
            for period, amount in (("2027", 100), ("2028", later))
        )
    ),
)
SOUTH = Run(
    "optimal",
    CHAIN,
    objective=2975,
    bound=2975,
    kind="evaluate",
    design=Design({"South": 1}, {"Stool": ("South",), "Plank": ("Sawmill",)}),
    scenarios=(_result("Low", 150, 1400), _result("High", 300, 1400, holding=250)),
)
