"""Cash by period, and payback. Cash is not discounted, and has nothing sunk or notional in it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, Literal, NamedTuple

from domain.data.chain import fold
from domain.finance.sunk import Sunk, sunk_in
from domain.results.accounts import ACCOUNTS, AT_START, accounts_on
from domain.results.periods import (
    PeriodTime,
    accounts_at_start,
    closing_costs,
    expansion_records,
    period_times,
    plan_entries,
)
from domain.results.run import Run
from domain.results.summary import scenario_weights, share_of_demand_served

_NOISE = 1e-9  # of all the money that moves in a scenario
_SAME_SHARE = 1e-4  # of demand
_Part = Literal["operating", "investment", "paid_depreciation", "one_off", "notional"]
_Payment = tuple[_Part, str, str | None, float]  # with its scenario, its period and its amount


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
    """Expected amounts. Money that comes in is positive."""

    period: str | None  # None is the start
    cash: float  # the sum of the next four
    operating: float
    investment: float
    paid_depreciation: float  # of the levels that have no investment figure
    one_off: float  # fixed costs of sources, and closing costs
    notional: float  # which is not cash
    cumulative: ScenarioRange
    chance_paid_back: float  # that cumulative cash is at or above zero from here on

    @property
    def paid_once(self) -> float:
        """What is shown as one-off costs, apart from the investment."""
        return self.one_off + self.paid_depreciation


class Cash(NamedTuple):
    lines: list[CashLine]
    times: Mapping[str, PeriodTime]
    # Against another run: the shares of demand that the two serve, if they differ.
    served: tuple[float, float] | None = None
    compared: float = 1.0  # the probability of the scenarios that the figures are for

    @property
    def has_outlay(self) -> bool:
        return any(line.cumulative.expected < 0 for line in self.lines)

    @property
    def payback_line(self) -> CashLine | None:
        """The first period after which expected cumulative cash stays at or above zero."""
        short = [at for at, line in enumerate(self.lines) if line.cumulative.expected < 0]
        later = self.lines[short[-1] + 1 :] if short else []
        return later[0] if later else None

    @property
    def payback(self) -> str | None:
        return self.payback_line.period if self.payback_line else None

    @property
    def chance_of_payback(self) -> float | None:
        """The probability of having paid back by the end of the payback period."""
        return self.payback_line.chance_paid_back if self.payback_line else None


def cash_flow(run: Run, against: Run | None = None) -> Cash | None:
    """The run's cash, less that of `against` if given. None unless both have comparable plans."""
    weights = scenario_weights(run)
    runs = [(run, 1.0)] + ([(against, -1.0)] if against else [])
    if any(not (r.plan and r.design) or scenario_weights(r) != weights for r, _ in runs):
        return None
    sunk, periods = sunk_in([each for each, _ in runs]), [None, *run.chain.names("periods")]
    parts: dict[str | None, dict[_Part, float]] = {period: defaultdict(float) for period in periods}
    net = {scenario: dict.fromkeys(periods, 0.0) for scenario in weights}
    noise = dict.fromkeys(weights, 0.0)
    for each, sign in runs:
        for part, scenario, period, amount in _payments(each, sunk):
            parts[period][part] += sign * weights[scenario] * amount
            if part != "notional":
                net[scenario][period] += sign * amount
                noise[scenario] += _NOISE * abs(amount)

    def expected(figures: Mapping[str, float]) -> float:
        mean = ScenarioRange.of(figures, weights).expected
        return _without_noise(mean, ScenarioRange.of(noise, weights).expected)

    sums = {
        scenario: [_without_noise(total, noise[scenario]) for total in accumulate(flows.values())]
        for scenario, flows in net.items()
    }
    lines = []
    for at, (period, own) in enumerate(parts.items()):
        so_far = {scenario: totals[at] for scenario, totals in sums.items()}
        paid_back = [weights[name] for name, totals in sums.items() if min(totals[at:]) >= 0]
        lines.append(
            CashLine(
                period,
                expected({scenario: flows[period] for scenario, flows in net.items()}),
                own["operating"],
                own["investment"],
                own["paid_depreciation"],
                own["one_off"],
                own["notional"],
                ScenarioRange.of(so_far, weights)._replace(expected=expected(so_far)),
                1.0 if len(paid_back) == len(weights) else sum(paid_back, 0.0),
            )
        )
    return Cash(lines, period_times(run.chain), _shares_served(run, against) if against else None)


def later_investment(run: Run) -> float:
    """What the later openings and expansions are expected to take, not discounted."""
    weights = scenario_weights(run)
    made = expansion_records(run.chain, run.scenarios)
    return sum(weights[scenario] * (row["investment"] or 0.0) for scenario, _, row in made)


def _shares_served(run: Run, against: Run) -> tuple[float, float] | None:
    own, other = share_of_demand_served(run), share_of_demand_served(against)
    if own is None or other is None or abs(own - other) < _SAME_SHARE:
        return None
    return own, other


def _without_noise(amount: float, noise: float) -> float:
    """Rounding errors must not decide a sign, because payback and the IRR hang on signs."""
    return amount if abs(amount) > noise else 0.0


def _payments(run: Run, sunk: Sunk) -> Iterator[_Payment]:
    assert run.plan and run.design
    for name, scenario, period, amount in plan_entries(run.plan):
        account = ACCOUNTS[name]
        if account.nature == "cash":
            yield "operating", scenario, period, account.sign * amount
        elif account.nature == "notional":
            yield "notional", scenario, period, account.sign * amount
    built = {fold(name): top for name, top in run.design.plants.items()}
    new_levels = [
        row
        for row in run.chain.records("capacity_levels")
        if sunk.level_of(row["plant"]) < (row["level"] or 0) <= built.get(fold(row["plant"]), 0)
    ]
    at_start = [name for name, account in accounts_on(AT_START).items() if account.nature == "cash"]
    paid_before = sunk.fixed_costs(run) if "fixed_costs" in at_start else 0.0
    has_accounts = all(result.accounts for result in run.scenarios) and run.scenarios
    first = accounts_at_start(run.chain, run.scenarios) if has_accounts else None
    for result in run.scenarios:
        for row in new_levels:
            yield _outlay(row, result.scenario, None)
        if first is not None:
            charged = sum(getattr(first, name) for name in at_start)
            yield (
                "one_off",
                result.scenario,
                None,
                _without_noise(paid_before - charged, _NOISE * abs(charged)),
            )
    for scenario, period, row in expansion_records(run.chain, run.scenarios):
        yield _outlay(row, scenario, period)
    for scenario, period, cost in closing_costs(run.chain, run.scenarios):
        yield "one_off", scenario, period, -cost


def _outlay(row: Mapping[str, Any], scenario: str, period: str | None) -> _Payment:
    """A level's investment. Where that is blank, its depreciation counts as paid."""
    if row["investment"] is None:
        return "paid_depreciation", scenario, period, -(row["depreciation"] or 0.0)
    return "investment", scenario, period, -row["investment"]
