"""Cumulative cash and payback. Unlike the objective, cash pays investment and is not discounted."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from domain.data.chain import fold
from domain.results.accounts import ACCOUNTS, AT_START, ScenarioResult, accounts_on
from domain.results.periods import expansion_records, plan_entries
from domain.results.run import Run
from domain.results.summary import scenario_weights

Flows = Mapping[str, list[float]]  # for each scenario: at the start, then in each period


class ScenarioRange(NamedTuple):
    """A figure's expected value, and its lowest and highest value over the scenarios."""

    expected: float
    low: float
    high: float

    @classmethod
    def of(cls, figures: Mapping[str, float], weights: Mapping[str, float]) -> "ScenarioRange":
        mean = sum(weights[scenario] * figure for scenario, figure in figures.items())
        return cls(mean, min(figures.values()), max(figures.values()))


class CashLine(NamedTuple):
    period: str | None  # None is the start
    operating: float  # expected
    invested: float  # expected; it includes the one-off costs of sources and of closing sites
    cumulative: ScenarioRange


class Cash(NamedTuple):
    lines: list[CashLine]
    chance_of_payback: float  # the probability that cumulative cash ends at or above zero
    uses_depreciation: bool  # some level has no investment, so its depreciation counts as paid

    @property
    def has_outlay(self) -> bool:
        return any(self._is_short(line) for line in self.lines)

    @property
    def payback(self) -> str | None:
        """The first period after which expected cumulative cash stays at or above zero."""
        short = [at for at, line in enumerate(self.lines) if self._is_short(line)]
        later = self.lines[short[-1] + 1 :] if short else []
        return later[0].period if later else None

    def _is_short(self, line: CashLine) -> bool:
        return line.cumulative.expected < -1e-9 * max(abs(self.lines[0].invested), 1.0)


def cash_flow(run: Run, against: Run | None = None) -> Cash | None:
    """The run's cash, less that of `against` if given. None unless both have comparable plans."""
    weights = scenario_weights(run)
    runs = [(run, 1.0)] + ([(against, -1.0)] if against else [])
    if any(not (r.plan and r.design) or scenario_weights(r) != weights for r, _ in runs):
        return None
    periods = [None, *run.chain.names("periods")]
    operating, invested = ({name: [0.0] * len(periods) for name in weights} for _ in range(2))
    place = {period: at for at, period in enumerate(periods)}
    uses_depreciation = False
    for each, sign in runs:
        assert each.plan
        for name, scenario, period, amount in plan_entries(each.plan):
            if ACCOUNTS[name].is_cash:
                operating[scenario][place[period]] += sign * ACCOUNTS[name].sign * amount
        levels, expansions = _levels_built(each), [*expansion_records(each.chain, each.scenarios)]
        for result in each.scenarios:
            at_start = sum(map(_outlay, levels)) + _one_off_costs(result)
            invested[result.scenario][0] += sign * at_start
        for scenario, period, row in expansions:
            invested[scenario][place[period]] += sign * _outlay(row)
            levels.append(row)
        uses_depreciation |= any(r["investment"] is None and r["depreciation"] for r in levels)
    cumulative = {
        name: list(accumulate(a - b for a, b in zip(operating[name], invested[name], strict=True)))
        for name in weights
    }

    def range_of(flows: Flows, at: int) -> ScenarioRange:
        return ScenarioRange.of({name: flows[name][at] for name in weights}, weights)

    lines = [
        CashLine(
            period,
            range_of(operating, at).expected,
            range_of(invested, at).expected,
            range_of(cumulative, at),
        )
        for at, period in enumerate(periods)
    ]
    chance = sum(weight for name, weight in weights.items() if cumulative[name][-1] > -1e-6)
    return Cash(lines, chance, uses_depreciation)


def _levels_built(run: Run) -> list[dict[str, Any]]:
    """The rows of `capacity_levels` that the design builds at the start."""
    assert run.design
    built = {fold(name): top for name, top in run.design.plants.items()}
    levels = run.chain.records("capacity_levels")
    return [row for row in levels if 0 < (row["level"] or 0) <= built.get(fold(row["plant"]), 0)]


def _one_off_costs(result: ScenarioResult) -> float:
    """The costs that are paid in cash at the start."""
    paid = [name for name, account in accounts_on(AT_START).items() if account.is_cash]
    return sum(getattr(result.accounts, name) for name in paid) if result.accounts else 0.0


def _outlay(row: Mapping[str, Any]) -> float:
    """A level's investment. Where that is blank, its depreciation counts as paid."""
    return (row["depreciation"] or 0.0) if row["investment"] is None else row["investment"]
