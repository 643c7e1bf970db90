"""Runs with a given schedule, which need no solver."""

import random

from domain.data.chain import Chain
from domain.examples import build
from domain.results.accounts import Closing, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.run import Run

PUMPS = build("heat-pumps")
TODAYS = Design({"Kassel": 1, "Linz": 1}, {"Heat pump": ("Kassel", "Linz", "Poznań")})


def scheduled(chain=PUMPS, design=TODAYS, *schedules):
    """A schedule lists a scenario's steps: (site, level, period), or (site, period) to close."""
    results = tuple(
        ScenarioResult(
            name,
            chance,
            0.0,
            tuple(Expansion(*step) for step in steps if len(step) == 3),
            closings=tuple(Closing(*step) for step in steps if len(step) == 2),
        )
        for (name, chance, _), steps in zip(chain.rows("scenarios"), schedules, strict=True)
    )
    return Run("optimal", chain, objective=0.0, bound=0.0, design=design, scenarios=results)


def large_run(seed=1, sites=40, periods=12, name="Distribution centre {} of the north"):
    """Thirty scenarios in a tree of 3, 2 and 5 branches, which decide at random what they know."""
    names, years = (
        [name.format(at) for at in range(sites)],
        [*map(str, range(2027, 2027 + periods))],
    )
    known = [min(at // 2, 3) for at in range(periods)]
    paths = [
        (demand, trade, f"Fuel at {fuel}%")
        for demand in ("High", "Middle", "Low")
        for trade in ("Tariff", "No tariff")
        for fuel in range(80, 130, 10)
    ]
    chain = Chain.from_records(
        periods=[{"period": y, "known": k} for y, k in zip(years, known, strict=True)],
        scenarios=[
            {"scenario": f"S{at}", "probability": 1 / 30, "branch": "/".join(path)}
            for at, path in enumerate(paths)
        ],
        plants=[{"plant": each} for each in names],
        capacity_levels=[{"plant": each, "level": 1, "capacity": 1.0} for each in names],
    )
    first = names[: sites // 2]

    def steps(path):
        waiting = list(names)
        for year, parts in zip(years[1:], known[1:], strict=True):
            draw = random.Random(f"{seed} {year} {path[:parts]}")
            for site in draw.sample(waiting, min(draw.choice((0, 0, 1, 2)), len(waiting))):
                waiting.remove(site)
                yield (site, year) if site in first else (site, 1, year)

    design = Design(dict.fromkeys(first, 1), {"Goods": tuple(names)})
    return scheduled(chain, design, *([*steps(path)] for path in paths))


OPEN, GROW, CLOSE = ("Poznań", 1, "2029"), ("Poznań", 2, "2031"), ("Linz", "2029")
WAITING = scheduled(PUMPS, TODAYS, [OPEN, GROW], [OPEN], [CLOSE], [CLOSE])
