"""Chooses the method and the engine for every problem, and says why. No other module does."""

from collections.abc import Sequence, Set
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from domain.resolving.resolved import ResolvedChain
from domain.results.run import MethodChoice, SolveSettings
from solver.formulation.changes import has_schedules
from solver.formulation.origins import count_loose_plants
from solver.formulation.size import fits_in_memory, model_bytes
from solver.processes.worker import cores
from solver.program.two_stage import TwoStageProgram
from solver.search.state import RivalPart

_FINER = 2.0**10  # a retry makes the engine's tolerances this many times tighter
_HUGE = 20_000  # second-stage variables in use, above which HiGHS costs a design much faster
_NOT_BINARY = (
    "The first stage is not all 0-1, so bfc cannot be exact: the extensive form was solved."
)
ONE_SCENARIO = (
    "With one scenario there is nothing to coordinate, so the engine's own search assigned the "
    "markets."
)

# Prices on the demands replace the matrix where sales outnumber the flows upstream. The matrix is
# better with many scenarios, unless one scenario's LP is large or many markets must be assigned.
_FEWEST_SALES, _FEWEST_SPLIT_SALES = 2000, 10_000
_SALES_PER_FLOW, _SALES_PER_FLOW_IF_NEEDED = 10, 3
_MOST_PRICED_SCENARIOS, _MOST_MATRIX_SALES, _MANY_ASSIGNMENTS = 10, 200_000, 50
_MANY_POOLS, _MANY_LOOSE_PLANTS, _FEWEST_TIMED_SALES = 10, 3, 5000
_WIDEST_PRICED_GAP, _SMALL_MODEL = 0.1, 40e6  # bytes
_DOUBLINGS_TO_WAIT, _HEADWAY = (
    5,
    0.8,
)  # two doublings of the nodes must shrink the gap to this share
_BY_PRICES = (
    "With this many markets, the bounds came from prices on the demands, with no LP. HiGHS solved "
    "the small LPs that cost each design."
)
_AFTER_PRICES = "The first design and bound came from prices on the demands."

# The rival is the engine's own search of the extensive form, which races the method asked for.
Rival = Literal["on its own core", "in turns"]
RIVAL_ENGINE = "highs"
_MAX_RIVAL_ENTRIES = 300_000  # it takes about 4 kB for each, and seldom wins on a larger matrix
_RIVAL_HELPED = "HiGHS searched the extensive form as well, and gave designs or bounds."
_RIVAL_PROVED = "HiGHS searched the extensive form beside {} on {}, and had the proof first."

# Each problem behind a measure or an explanation has its method and engine. None means the user's.
# HiGHS gets the many small ones, since it starts cold at least twice as fast as SCIP.
SideProblem = Literal[
    "one scenario", "mean-value design", "break-even", "feasibility", "conflict", "assignments"
]
_SIDE_PROBLEMS: dict[SideProblem, tuple[str, str | None]] = {
    "one scenario": ("bfc", "highs"),
    "mean-value design": ("bfc", None),
    "break-even": ("bfc", None),
    "feasibility": ("extensive", None),
    "conflict": ("extensive", "highs"),
    "assignments": ("extensive", "highs"),
}


class Attempt(NamedTuple):
    """One way to solve a problem."""

    settings: SolveSettings
    choice: MethodChoice
    is_design_given: bool
    precision: float = 1.0
    is_retry: bool = False
    rival: Rival | None = None

    def engine_for_design(self, variables_in_use: int) -> str:
        """Return the engine for a design or a second-stage LP. A retry keeps to its own."""
        return "highs" if variables_in_use > _HUGE and not self.is_retry else self.settings.engine

    def as_used(
        self, engines: Set[str], rival_part: RivalPart, cut_engines: Set[str]
    ) -> MethodChoice:
        """Return the choice, given the engines that really solved the attempt's subproblems."""
        method, engine, reason = self.choice
        if rival_part == "proved":
            return MethodChoice("extensive", RIVAL_ENGINE, _RIVAL_PROVED.format(method, engine))
        if rival_part == "helped":
            reason += f" {_RIVAL_HELPED}"
        if not cut_engines <= {engine}:
            reason += " HiGHS solved large LPs for the cuts, since it is faster there."
        if engines <= {engine}:
            return MethodChoice(method, engine, reason)
        reason += " HiGHS costed each very large design, since it is several times as fast there."
        if self.is_design_given and engine not in engines:
            engine = "highs"  # costing the design was all the work
        return MethodChoice(method, engine, reason)


def choose_attempts(
    program: TwoStageProgram,
    asked: SolveSettings,
    has_assignments: bool = False,
    is_design_given: bool = False,
    may_race: bool = False,
) -> list[Attempt]:
    """Return the way to solve a problem, and then the fallbacks in case its result is unreliable.

    `has_assignments` says that the first stage assigns single-sourced markets to sites.
    """
    first, reason = asked, "The settings ask for this method and engine."
    if asked.method != "extensive" and not program.has_binary_first_stage:
        first, reason = replace(asked, method="extensive"), _NOT_BINARY
    elif asked.method == "bfc" and has_assignments and program.scenario_count == 1:
        first, reason = replace(asked, method="extensive", cluster=None), ONE_SCENARIO
    if is_design_given:
        reason = "The design was given, so each scenario was solved alone, as bfc does."

    other = replace(first, engine="highs" if first.engine == "scip" else "scip")
    fallbacks = [(first, _FINER), (other, _FINER), (other, 1.0)]
    if program.has_binary_first_stage:
        other_method = "bfc-paper" if first.method == "bfc" else "bfc"
        fallbacks += [(replace(each, method=other_method), _FINER) for each in (first, other)]
    fallbacks += [(first, _FINER**2), (other, _FINER**2)]

    def choice(settings: SolveSettings, why: str) -> MethodChoice:
        return MethodChoice("bfc" if is_design_given else settings.method, settings.engine, why)

    rival = _rival(program, first) if may_race and asked.method == "bfc" else None
    attempts = [Attempt(first, choice(first, reason), is_design_given, rival=rival)]
    for settings, precision in fallbacks:
        used = choice(settings, reason)
        how = f"by {used.method} on {used.engine}"
        if used == attempts[0].choice:
            how = "with tighter tolerances"
        why = f"The first attempt gave no reliable result, so the problem was solved again {how}."
        if first != asked or is_design_given:
            why = f"{reason} {why}"
        used = used._replace(reason=why)
        attempts.append(Attempt(settings, used, is_design_given, precision, is_retry=True))
    return attempts


def prices_markets(data: ResolvedChain, settings: SolveSettings) -> bool:
    """Whether bfc bounds by prices on the demands, which pays where markets are most of a model."""
    sales, upstream = len(data.channels), 2 * len(data.sources) + len(data.lanes)
    if settings.method != "bfc" or (sales < _FEWEST_SALES and not _has_long_schedules(data)):
        return False
    if needs_prices(data):
        return sales >= _SALES_PER_FLOW_IF_NEEDED * upstream or not fits_in_memory(data)
    is_wide = sales >= max(_SALES_PER_FLOW * upstream, _FEWEST_SPLIT_SALES)
    return is_wide and len(data.scenarios) <= _MOST_PRICED_SCENARIOS


def keeps_pricing(data: ResolvedChain, gaps: Sequence[float]) -> bool:
    """Whether prices still close the gap faster than the matrix would.

    `gaps` has the gap at the root, and then each time that the count of nodes has doubled.
    """
    if not fits_in_memory(data):
        return True
    is_stuck = len(gaps) > _DOUBLINGS_TO_WAIT and not gaps[-1] < _HEADWAY * gaps[-3]
    if gaps[-1] == inf:
        return not is_stuck
    if needs_prices(data):
        return not (is_stuck and model_bytes(data) <= _SMALL_MODEL)
    return not is_stuck and gaps[-1] <= _WIDEST_PRICED_GAP


def needs_prices(data: ResolvedChain) -> bool:
    """The LP's bound is weak with many assignments, with many depots that pool their stock, and
    with large plants to choose behind the depots. With long schedules, the LP is slow."""
    assigned = sum(market.single_source for market in data.markets)
    pooled = sum(plant.is_depot and plant.stock_value > 0 for plant in data.plants)
    is_weak = assigned >= _MANY_ASSIGNMENTS or (pooled >= _MANY_POOLS and data.carrying.any())
    if is_weak or not _suits_the_matrix(data) or _has_long_schedules(data):
        return True
    is_few = len(data.scenarios) <= _MOST_PRICED_SCENARIOS
    return is_few and count_loose_plants(data) >= _MANY_LOOSE_PLANTS


def _has_long_schedules(data: ResolvedChain) -> bool:
    return len(data.channels) * len(data.periods) >= _FEWEST_TIMED_SALES and has_schedules(data)


def _suits_the_matrix(data: ResolvedChain) -> bool:
    return len(data.channels) * len(data.periods) <= _MOST_MATRIX_SALES and fits_in_memory(data)


def by_prices(asked: SolveSettings) -> MethodChoice:
    return MethodChoice(asked.method, "highs", _BY_PRICES)


def after_prices(choice: MethodChoice) -> MethodChoice:
    return choice._replace(reason=f"{choice.reason} {_AFTER_PRICES}")


def without_a_search(asked: SolveSettings) -> MethodChoice:
    reason = "The checks proved that no design is possible, so nothing was searched."
    return MethodChoice(asked.method, asked.engine, reason)


def _rival(program: TwoStageProgram, settings: SolveSettings) -> Rival | None:
    """Race on a core that the search leaves idle. With one scenario, share even a single core."""
    is_same = (settings.method, settings.engine) == ("extensive", RIVAL_ENGINE)
    if is_same or program.entry_count > _MAX_RIVAL_ENTRIES:
        return None
    busy = program.scenario_count if settings.method == "bfc" else 1
    if busy < (settings.workers or cores()):
        return "on its own core"
    return "in turns" if settings.method == "bfc" and busy == 1 else None


def for_side_problem(problem: SideProblem, settings: SolveSettings) -> SolveSettings:
    """Return the settings for a side problem, which always stays on this computer."""
    method, engine = _SIDE_PROBLEMS[problem]
    return replace(settings, method=method, engine=engine or settings.engine, cluster=None)
