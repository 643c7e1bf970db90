"""A run: what was asked of the solver, how it is going, and what came back."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from math import isfinite
from typing import Any, Literal, NamedTuple, Protocol

from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.data.timing import uses_timing
from domain.results.accounts import Accounts, ScenarioResult
from domain.results.design import Design
from domain.results.equivalent_data import gives_same_results
from domain.results.footprint import emission_parts, inventory_of
from domain.results.indicators import EmissionParts, Indicators, Inventory, LimitStanding, Service
from domain.results.measures import Analysis, Waiting
from domain.results.periods import accounts_by_period
from domain.results.plan import Plan
from domain.results.risk import MeanAndTail, cvar
from domain.results.roadmap import Roadmap
from domain.results.rules_in_use import looks_beyond_money
from domain.results.stress import StressTest
from domain.results.what_if import WhatIf

Status = Literal["optimal", "time_limit", "stopped", "infeasible", "failed"]
METHODS = ("bfc", "bfc-paper", "extensive")
ENGINES = ("scip", "highs")


@dataclass(frozen=True)
class SolveSettings:
    method: str = "bfc"
    engine: str = "scip"
    gap: float = 1e-4
    time_limit: float | None = None  # seconds
    workers: int | None = None  # None: the cores that this process may use
    cvar_weight: float = 0.0
    cvar_level: float = 0.9
    cluster: str | None = None  # the address of a Dask scheduler

    @property
    def risk(self) -> tuple[float, float]:
        """The attitude to risk: the weight of CVaR, and its level."""
        return self.cvar_weight, self.cvar_level

    def has_objective_of(self, other: "SolveSettings") -> bool:
        """Whether both maximise the same thing. Without a weight, the level plays no part."""
        return self.risk == other.risk or not (self.cvar_weight or other.cvar_weight)


class MethodChoice(NamedTuple):
    """The method and engine that really solved a run, and why."""

    method: str
    engine: str
    reason: str


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return abs(bound - objective) / max(abs(objective), 1.0)


@dataclass(frozen=True)
class Progress:
    """The state of a solve. The bound is valid, and the design exactly costed, at every moment."""

    seconds: float = 0.0
    stage: str = ""  # what is going on, in the planner's words
    nodes: int = 0
    open_nodes: int = 0
    objective: float | None = None
    bound: float | None = None
    fraction: float | None = None  # an estimate of the share of the work that is done
    design: Design | None = None
    scenarios: tuple[ScenarioResult, ...] = ()  # of `design`
    warnings: tuple[str, ...] = ()  # so far, such as of a cluster without workers
    is_of_steps: bool = False  # the work is no search, so it has no bound and no nodes

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


OnProgress = Callable[[Progress], None]


class StopSignal(Protocol):
    """A `threading.Event`, a `multiprocessing.Event`, or anything else that can say stop."""

    def is_set(self) -> bool: ...


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Run:
    status: Status
    chain: Chain  # the data that the solver saw, with any variant applied
    settings: SolveSettings = SolveSettings()
    objective: float | None = None
    bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    design: Design | None = None
    scenarios: tuple[ScenarioResult, ...] = ()
    plan: Plan | None = None
    kind: Literal["solve", "evaluate"] = "solve"  # for "evaluate", optimal speaks of the plans only
    explanation: tuple[Problem, ...] = ()  # why it is infeasible, or why nothing opens
    fails_in: tuple[str, ...] = ()  # the scenarios in which an evaluated design cannot be operated
    message: str = ""  # why it failed, or a note on the method
    analysis: Analysis | None = None
    variant: str | None = None
    label: str = ""
    created: str = field(default_factory=_now)
    purpose: Literal["", "frontier", "what_if", "as_is"] = ""  # of a run that is no recommendation
    what_ifs: tuple["Run", ...] = ()  # this run's alternatives and sweeps, without their plans
    what_if: WhatIf | None = None  # in one of those: how its data differs
    unchanged: float | None = None  # in a sweep: the objective there of the recommended design
    unchanged_parts: MeanAndTail | None = None  # and its expected profit and CVaR there
    # In a what-if, which keeps no plan: its accounts for the start (None) and for each period.
    period_accounts: Mapping[str | None, Accounts] | None = None
    solved_with: MethodChoice | None = None  # None in runs that were stored before format 4
    id: str | None = None  # given when a project keeps it; never changed and never used again
    # Today's network, costed free of `force`, counts and budgets. It may break the study's limits.
    stands_today: bool = False
    # Where today's network fails in some scenarios: its results in the others, reweighted.
    where_operable: "Run | None" = None
    kept_indicators: Indicators | None = None  # in a what-if, in place of its plan
    stress: tuple[StressTest, ...] = ()  # of its plan; the one that was asked for last comes last
    waiting: Waiting | None = None  # where it was worked out without a whole analysis

    @property
    def is_as_is(self) -> bool:
        """Whether it costs the network as it runs. Then it `stands_today` too."""
        return self.purpose == "as_is"

    def is_of(self, chain: Chain | None) -> bool:
        """Whether its results hold for this data."""
        return chain is not None and gives_same_results(self.chain, chain, self.is_as_is)

    def shares_data_with(self, other: "Run") -> bool:
        return self.is_of(other.chain) or other.is_of(self.chain)

    def is_settled_within(self, gap: float) -> bool:
        """Whether more searching could add nothing."""
        return self.status == "infeasible" or self.is_proved_within(gap)

    def is_proved_within(self, gap: float) -> bool:
        if self.status != "optimal" or self.kind != "solve":
            return False
        return self.settings.gap <= gap or (self.gap is not None and self.gap <= gap)

    @property
    def accounts_by_period(self) -> Mapping[str | None, Accounts]:
        """Expected and discounted. None is the start. Empty if the run never had a plan."""
        return self.period_accounts or accounts_by_period(self.chain, self.scenarios, self.plan)

    @cached_property
    def roadmap(self) -> Roadmap:
        return Roadmap(self.chain, self.design or Design(), self.scenarios)

    @property
    def emissions(self) -> float | None:
        """Expected kg over the horizon."""
        results = self.scenarios
        return sum(each.probability * each.emissions for each in results) if results else None

    @cached_property
    def service(self) -> Service | None:
        from domain.results.service import service_of  # NumPy is loaded on first use

        if self.plan is None:
            return self._kept.service
        return service_of(self.chain, self._weights, self.plan)

    @cached_property
    def emission_parts(self) -> EmissionParts | None:
        if self.plan is None or not self.emissions:
            return self._kept.emission_parts
        return emission_parts(self._weights, self.plan)

    @cached_property
    def inventory(self) -> Inventory | None:
        if self.plan is None:
            return self._kept.inventory
        return inventory_of(self.chain, self._weights, self.plan)

    @cached_property
    def limits(self) -> tuple[LimitStanding, ...]:
        if self.plan is None or not self.chain.rows("limits"):
            return self._kept.limits
        from domain.results.limit_standings import limit_standings

        return limit_standings(self.chain, self._weights, self.plan, not self.stands_today)

    @property
    def indicators(self) -> Indicators:
        """It reads all of the plan's deliveries, so ask for one part where that is enough."""
        return Indicators(self.service, self.emission_parts, self.inventory, self.limits)

    @property
    def _kept(self) -> Indicators:
        return self.kept_indicators or Indicators()

    @property
    def _weights(self) -> dict[str, float]:
        return {result.scenario: result.probability for result in self.scenarios}

    def with_operable_part(self, part: "Run") -> "Run":
        """This infeasible evaluation, with the results of the scenarios in which it operates."""
        kept = ("objective", "bound", "design", "scenarios", "plan")
        results = {name: getattr(part, name) for name in kept}
        bare = Run(part.status, self.chain, self.settings, created=self.created, **results)
        bare = replace(bare, kind="evaluate", purpose=self.purpose, stands_today=self.stands_today)
        return replace(self, design=part.design, where_operable=bare)

    def without_plan(self) -> "Run":
        """Plans are large, so a what-if keeps only its indicators and the accounts by period."""
        if self.plan is None:
            return self
        accounts, indicators = self.accounts_by_period, self.indicators
        kept: dict[str, Any] = {"period_accounts": accounts, "kept_indicators": indicators}
        return replace(self, plan=None, stress=(), **kept)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def expected_profit(self) -> float | None:
        if self.objective is None or not self.settings.cvar_weight:
            return self.objective
        return sum(result.probability * result.profit for result in self.scenarios)

    @property
    def expected_cost(self) -> float | None:
        """None but in a cost study."""
        profit = self.expected_profit
        return 0.0 - profit if self.chain.is_cost_study and profit is not None else None

    def to_dict(self) -> dict[str, Any]:
        """The document that `solve`, `evaluate`, `analyze` and `runs` print."""
        # The window keeps a design that could not be costed, to be corrected. It is no result.
        design = None if self.objective is None else self.design
        document: dict[str, Any] = {
            "status": self.status,
            "objective": self.objective,
            "expected_profit": self.expected_profit,
            "cvar": cvar(self.scenarios, self.settings.cvar_level) if self.scenarios else None,
            "bound": self.bound,
            "gap": self.gap,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "design": design.to_dict() if design else None,
            "scenarios": [result.to_dict() for result in self.scenarios],
            "periods": [
                {"period": period, "accounts": accounts._asdict(), "profit": accounts.profit}
                for period, accounts in self.accounts_by_period.items()
            ],
            "emissions": self.emissions,
            "limits": [each._asdict() for each in self.limits],
            "kind": self.kind,
            "variant": self.variant,
            "created": self.created,
            "settings": asdict(self.settings),
        }
        if self.chain.is_cost_study:
            document["expected_cost"] = self.expected_cost
        if design and (uses_timing(self.chain) or self.roadmap.takers):
            document["roadmap"] = self.roadmap.to_dict()
        if looks_beyond_money(self.chain):
            document |= self.indicators.to_dict()
        if self.explanation or self.status == "infeasible":
            document["explanation"] = [problem.describe() for problem in self.explanation]
        if self.kind == "evaluate":
            document["fails_in"] = list(self.fails_in)
        if self.is_as_is:
            document["as_is"] = True
        if part := self.where_operable:
            shown: tuple[str, ...] = (
                "status",
                "objective",
                "design",
                "scenarios",
                "periods",
                "emissions",
            )
            shown += Indicators._fields
            document["where_operable"] = {k: v for k, v in part.to_dict().items() if k in shown}
        if self.id:
            document["id"] = self.id
        if self.solved_with:
            document["solved_with"] = self.solved_with._asdict()
        if self.message:
            document["message"] = self.message
        if self.what_if and self.what_if.is_of_a_sweep:
            document |= {"value": self.what_if.value, "unchanged": self.unchanged}
            mean, tail = self.unchanged_parts or (None, None)
            document |= {"unchanged_expected_profit": mean, "unchanged_cvar": tail}
        if waiting := self.waiting or (self.analysis and self.analysis.waiting):
            document["waiting"] = waiting.to_dict()
        if self.analysis:
            document |= self.analysis.to_dict()
        return finite(document)

    def __repr__(self) -> str:
        """Without the plan, which would flood a notebook."""
        return f"Run({self.status}, objective={self.objective}, gap={self.gap}, {self.design})"


def finite(value: Any) -> Any:
    """As JSON holds it: lists for tuples, and None for a number that does not exist."""
    if isinstance(value, dict):
        return {key: finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [finite(each) for each in value]
    return None if isinstance(value, float) and not isfinite(value) else value
