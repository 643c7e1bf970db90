"""Cumulative cash and payback. Unlike the objective, cash pays investment and is not discounted."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from domain.data.chain import fold
from domain.results.periods import plan_entries
from domain.results.run import Run
from domain.results.summary import scenario_weights

Flows = Mapping[str, list[float]]  # for each scenario: at the start, then in each period


class Spread(NamedTuple):
    """A figure's mean by probability, and its range over the scenarios."""

    expected: float
    low: float
    high: float

    @classmethod
    def of(cls, figures: Mapping[str, float], weights: Mapping[str, float]) -> "Spread":
        mean = sum(weights[scenario] * figure for scenario, figure in figures.items())
        return cls(mean, min(figures.values()), max(figures.values()))


class CashLine(NamedTuple):
    period: str | None  # None is the start
    operating: float  # expected, as is the next
    invested: float  # in sites, sources and closing
    cumulative: Spread


class Cash(NamedTuple):
    lines: list[CashLine]
    chance_of_payback: float  # that the cumulative cash ends at 0 or above
    uses_depreciation: bool  # for a level that has no investment

    @property
    def has_outlay(self) -> bool:
        return any(self._is_short(line) for line in self.lines)

    @property
    def payback(self) -> str | None:
        """The period from whose end on the expected cumulative cash is never negative."""
        short = [at for at, line in enumerate(self.lines) if self._is_short(line)]
        later = self.lines[short[-1] + 1 :] if short else []
        return later[0].period if later else None

    def _is_short(self, line: CashLine) -> bool:
        return line.cumulative.expected < -1e-9 * max(abs(self.lines[0].invested), 1.0)


def cash_flow(run: Run, against: Run | None = None) -> Cash | None:
    """With `against`, another design on the same data, what this one adds to that one's cash."""
    weights = scenario_weights(run)
    runs = [(run, 1.0)] + ([(against, -1.0)] if against else [])
    if any(not (r.plan and r.design) or scenario_weights(r) != weights for r, _ in runs):
        return None
    periods = [None, *run.chain.names("periods")]
    operating, invested = ({name: [0.0] * len(periods) for name in weights} for _ in range(2))
    place, stand_ins = {period: at for at, period in enumerate(periods)}, []
    for each, sign in runs:
        _add_operation(operating, each, sign, place)
        stand_ins.append(_add_investment(invested, each, sign, place))
    cumulative = {
        name: list(accumulate(a - b for a, b in zip(operating[name], invested[name], strict=True)))
        for name in weights
    }

    def spread(flows: Flows, at: int) -> Spread:
        return Spread.of({name: flows[name][at] for name in weights}, weights)

    lines = [
        CashLine(
            period,
            spread(operating, at).expected,
            spread(invested, at).expected,
            spread(cumulative, at),
        )
        for at, period in enumerate(periods)
    ]
    chance = sum(weight for name, weight in weights.items() if cumulative[name][-1] > -1e-6)
    return Cash(lines, chance, any(stand_ins))


def _add_operation(flows: Flows, run: Run, sign: float, place: Mapping[str | None, int]) -> None:
    assert run.plan
    for account, scenario, period, amount in plan_entries(run.plan):
        flows[scenario][place[period]] += sign * (amount if account == "revenue" else -amount)


def _add_investment(flows: Flows, run: Run, sign: float, place: Mapping[str | None, int]) -> bool:
    """Also says whether any depreciation stood in for an investment."""
    assert run.design
    built = {fold(name): top for name, top in run.design.plants.items()}
    levels = run.chain.records("capacity_levels")
    rows = [row for row in levels if 0 < (row["level"] or 0) <= built.get(fold(row["plant"]), 0)]
    at_start = sum(map(_outlay, rows))
    options = {
        (fold(row["plant"]), row["level"], fold(row["period"])): row
        for row in run.chain.records("expansions")
    }
    for result in run.scenarios:
        once = result.accounts.fixed_costs + result.accounts.closing if result.accounts else 0.0
        flows[result.scenario][0] += sign * (at_start + once)
        for plant, level, period in result.expansions:
            rows.append(options[fold(plant), level, fold(period)])
            flows[result.scenario][place[period]] += sign * _outlay(rows[-1])
    return any(row["investment"] is None and row["depreciation"] for row in rows)


def _outlay(row: Mapping[str, Any]) -> float:
    """A level with a charge and no investment is not free: the charge is taken as paid."""
    return (row["depreciation"] or 0.0) if row["investment"] is None else row["investment"]
