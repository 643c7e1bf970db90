"""A made-up firm that should move only if its rent rises, and runs of it that need no solver.

Its periods are worth 0.8, 0.64 and 0.512. Old costs 10 at the start, 45 in the first period and 41
in each later one, or 221 with the higher rent. Moving in the second period costs 50 to open New and
25 to close Old, and then 15 a period.
"""

from collections import Counter, defaultdict

from domain.data.chain import Chain
from domain.results.accounts import Accounts, Closing, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.plan import Activity, CapacityUse, DemandServed, Plan, Sale
from domain.results.run import Run

WORTH = {"Y1": 0.8, "Y2": 0.64, "Y3": 0.512}
CHANCES = {"Same": 0.5, "Dear": 0.25, "Dear and wet": 0.25}
BRANCHES = ("Same/Dry", "Dear/Dry", "dear / Wet")
FIRST_YEAR, STAYING, PAYING, MOVING = 10 + 45 * 0.8, 41 * 1.152, 221 * 1.152, 75 * 0.64 + 15 * 1.152

MOVE = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}, {"key": "discount_rate", "value": 0.25}],
    periods=[{"period": name, "known": int(name != "Y1")} for name in WORTH],
    scenarios=[
        {"scenario": name, "probability": chance, "branch": branch}
        for (name, chance), branch in zip(CHANCES.items(), BRANCHES, strict=True)
    ],
    plants=[{"plant": "Old", "current_level": 1}, {"plant": "New"}],
    capacity_levels=[
        {"plant": "Old", "level": 1, "capacity": 20.0, "depreciation": 10.0, "running_cost": 20.0},
        {"plant": "Old", "level": 2, "capacity": 20.0, "depreciation": 50.0},
        {"plant": "New", "level": 1, "capacity": 20.0, "depreciation": 100.0, "running_cost": 5.0},
    ],
    expansions=[
        {"plant": "New", "level": 1, "period": "Y2", "investment": 80.0, "depreciation": 50.0},
        {"plant": "Old", "level": 1, "period": "Y3", "depreciation": 50.0},
        {"plant": "Old", "level": 2, "period": "Y2", "depreciation": 50.0},
    ],
    closings=[
        {"plant": "Old", "period": "Y2", "closing_cost": 25.0},
        {"plant": "Old", "period": "Y3", "closing_cost": -5.0},
    ],
    markets=[{"market": "Town"}],
    items=[{"item": "Box", "kind": "product"}],
    sources=[
        {"item": "Box", "site": "Old", "unit_cost": 2.0, "min_stock": 2.0, "holding_cost": 0.5},
        {"item": "Box", "site": "New", "unit_cost": 1.0, "holding_cost": 1.0},
    ],
    demand=[{"product": "Box", "quantity": 10.0}],
    factors=[
        {"applies_to": "running_cost", "place": "Old", "period": t, "scenario": s, "factor": 10.0}
        for t in ("Y2", "Y3")
        for s in ("Dear", "Dear and wet")
    ],
).with_setting("carry_stock", "no")


def run_that_moves_in(*moving):
    """Old closes and New opens in the second period of these scenarios."""
    rows, results = defaultdict(list), []
    for scenario, chance in CHANCES.items():
        moves = scenario in moving
        accounts = Counter(depreciation=10.0, expansions=moves * 32.0, closing=moves * 16.0)
        if moves:
            rows["disposal"].append(Activity(scenario, "Y2", "Box", "Old", 2.0, 0.0))
        for period, worth in WORTH.items():
            is_first, when = period == "Y1", (scenario, period)
            if moves and not is_first:
                site, made, cost, rent, holding = "New", 10.0, 10.0, 5.0, 0.0
            else:
                site, made, holding = "Old", 12.0 if is_first else 10.0, 1.0
                cost, rent = 2 * made, 20.0 if is_first or scenario == "Same" else 200.0
                rows["stock"].append(Activity(*when, "Box", site, 2.0, holding))
            rows["production"].append(Activity(*when, "Box", site, made, cost))
            rows["capacity"].append(CapacityUse(*when, site, 1, 20.0, made, rent))
            rows["sales"].append(Sale(*when, "Box", site, "Town", 10.0, 0.0))
            rows["demand"].append(DemandServed(*when, "Box", "Town", 10.0, 10.0))
            accounts.update(production=worth * cost, running=worth * rent, holding=worth * holding)
        results.append(
            ScenarioResult(
                scenario,
                chance,
                -accounts.total(),
                (Expansion("New", 1, "Y2"),) if moves else (),
                Accounts(**dict.fromkeys(Accounts._fields, 0.0) | accounts),
                closings=(Closing("Old", "Y2"),) if moves else (),
            )
        )
    return Run(
        "stopped",
        MOVE,
        objective=sum(result.probability * result.profit for result in results),
        design=Design({"Old": 1}, {"Box": ("Old", "New")}),
        scenarios=tuple(results),
        plan=Plan(**rows),
    )
