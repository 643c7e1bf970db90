"""Generating scenarios, combining them with events, reducing them, and testing a design."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack

from api.chains import FileName, require_sound, warn, write_chain
from api.events import GivenEvent, listed, with_given_events
from api.jobs import Job
from api.options import GivenDesign, Options, as_design, refuse_unknown, settings_of
from api.studies import evaluate
from api.workspace import GivenChain, Workspace, workspace_of
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.forms.events import period_known
from domain.scenarios.event_notes import Reduction
from domain.scenarios.event_sentences import describe_events
from domain.scenarios.events import with_events, with_events_removed
from solver import api as solver
from storage.api import refuse_existing

if TYPE_CHECKING:
    from domain.scenarios.recipes import Grid, Recipe
    from domain.scenarios.trial import Trial

TEST_SAMPLE = 100


class SampleOptions(TypedDict, total=False):
    """Each is a field of `Sample`, which has its default."""

    seed: int
    growth: float
    demand_spread: float
    growth_spread: float
    product_spread: float
    price_spread: float
    cost_spread: float
    freight_spread: float
    price_correlation: float
    cost_correlation: float
    outage_probability: float
    outage_periods: int


class GridOptions(TypedDict, total=False):
    no_corners: bool
    demand_range: float
    cost_range: float
    demand_levels: Sequence[float]
    cost_levels: Sequence[float]
    demand_weights: Sequence[float]
    cost_weights: Sequence[float]
    freight_levels: Sequence[float]
    freight_weights: Sequence[float]


class ScenarioOptions(SampleOptions, GridOptions, Options, total=False):
    pass


def scenarios(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    grid: str | tuple[int, int] | bool | None = None,
    sample: int | None = None,
    reduce: int | None = None,
    test_design: GivenDesign | None = None,
    factors: bool = False,
    event: GivenEvent | Iterable[GivenEvent] = (),
    remove_event: str | Iterable[str] = (),
    scenarios_known: str | int | None = None,
    list_events: bool = False,
    force: bool = False,
    **options: Unpack[ScenarioOptions],
) -> Any:
    """Return a new study with a grid or a sample of scenarios, with events, or with fewer.

    It is also written to `output`. With `test_design`, the result is how that design does in new
    scenarios. With `list_events`, it is a dict for each of the study's events.

        chainplan.scenarios(chain, event={"outage": 0.5, "place": "Kassel", "chance": 0.05})
    """
    from domain.scenarios.recipes import Sample, to_remember

    refuse_unknown(options, ScenarioOptions)
    of_sample, of_grid = _given(options, SampleOptions), _given(options, GridOptions)
    _check_choice(grid, sample, reduce, test_design is not None, of_sample, of_grid)
    events = _Events(listed(event), [*map(str, listed(remove_event))], scenarios_known)
    if test_design is not None:
        if output is not None or reduce is not None:
            raise InputError("`test_design` writes no study. Leave out `output` and `reduce`.")
        if events.are_given or list_events:
            raise InputError("`test_design` uses the study's own events. Change them first.")
        flags = {"count": sample or TEST_SAMPLE, **of_sample}
        return _test(workspace_of(chain, options), test_design, flags, factors, options)
    recipe = Sample(sample, **of_sample) if sample else _grid(grid, of_grid)
    changes = bool(recipe or reduce or factors or events.are_given)
    if list_events:
        if changes or output is not None:
            raise InputError("`list_events` changes nothing, so give it alone.")
        return describe_events(workspace_of(chain, options).chain_for(options))
    if not changes:
        raise InputError(
            'Say what to do: `grid="5x5"`, `sample=N`, `event`, `reduce=N` or `test_design`.'
        )
    if output is not None:
        refuse_existing(Path(output), force)
    source = workspace_of(chain, options).chain_for(options)
    if recipe or factors or reduce:  # events alone can be added to unfinished data
        require_sound(source, may_be_too_large=recipe is None and reduce is not None)
    new = _changed(source, recipe, factors, events, reduce)
    remembered = to_remember(recipe) if recipe else {}
    if output is not None:
        write_chain(new, source, Path(output), force, remembered)
    return source.changed_to(new, remembered)


class _Events(NamedTuple):
    added: list[Any]
    removed: list[str]
    known: str | int | None  # when the scenarios that they are combined with become known

    @property
    def are_given(self) -> bool:
        return bool(self.added or self.removed) or self.known is not None


def _changed(
    chain: Chain, recipe: "Recipe | None", factors: bool, events: _Events, most: int | None
) -> Chain:
    from domain.scenarios.conversion import as_factors, has_generated_copies
    from domain.scenarios.keeping_events import reduced, regenerated

    known = None
    if events.known is not None:
        known = period_known(chain, "scenarios_known", str(events.known))
    steps: list[Callable[[Chain], Any]] = []
    if events.removed:
        steps.append(lambda now: with_events_removed(now, events.removed, most))
    if recipe:
        if known is not None:  # so that the new scenarios are not said to follow the old branches
            steps.append(lambda now: with_events(now, (), most, known))
        steps.append(lambda now: regenerated(now, recipe, factors, most))
    elif factors and (not (most or events.are_given) or has_generated_copies(chain)):
        chain = as_factors(chain)
    if events.added:
        steps.append(lambda now: with_given_events(now, events.added, most, known))
    elif known is not None:
        steps.append(lambda now: with_events(now, (), most, known))
    if most:
        steps.append(lambda now: reduced(now, most))
    notes: list[str] = []
    for step in steps:
        done = step(chain)
        if done.chain.rows("scenarios") != chain.rows("scenarios"):
            notes = [note for note in notes if not isinstance(note, Reduction)]
        chain, notes = done.chain, [*notes, *done.notes]
    for note in dict.fromkeys(notes):
        warn(note)
    return chain


def _given(options: Mapping[str, Any], kind: type) -> dict[str, Any]:
    values = {name: options.get(name) for name in kind.__annotations__}
    return {name: v for name, v in values.items() if v is not None and v is not False}


def _check_choice(
    grid: object,
    sample: int | None,
    reduce: int | None,
    is_test: bool,
    of_sample: Mapping[str, Any],
    of_grid: Mapping[str, Any],
) -> None:
    for name, size in (("sample", sample), ("reduce", reduce)):
        if size is not None and not (isinstance(size, Integral) and size >= 1):
            raise InputError(f"`{name}` must be a whole number, 1 or more, not {size!r}.")
    for name, value in {**of_sample, **of_grid}.items():
        is_list, is_whole = name.endswith(("levels", "weights")), name in ("seed", "outage_periods")
        numbers = value if is_list and isinstance(value, Iterable) else [None if is_list else value]
        if not all(isinstance(each, Integral if is_whole else Real) for each in numbers):
            kind = "a list of numbers" if is_list else "a whole number" if is_whole else "a number"
            raise InputError(f"`{name}` must be {kind}, not {value!r}.")
    if sample or is_test:
        if grid or of_grid:
            name = "grid" if grid else next(iter(of_grid))
            raise InputError(f"`{name}` is for a grid. Choose a grid or a sample.")
    elif unused := [name for name in of_sample if name != "seed"]:  # a seed does no harm
        raise InputError(f"`{unused[0]}` is for a sample. Add `sample=N`.")


def _shape(given: str | Sequence[int] | bool) -> tuple[int, int]:
    """From "9x3" or (9, 3). True is the usual size."""
    text = "x".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    if not (match := re.fullmatch(r"(\d+)[x×](\d+)", "5x5" if given is True else text.lower())):
        raise InputError(f"{given} is not a size such as 5x5.")
    return int(match[1]), int(match[2])


def _grid(shape: Any, given: Mapping[str, Any]) -> "Grid | None":
    from domain.scenarios.recipes import COST_RANGE, DEMAND_RANGE, Grid, spaced

    if not (shape or given):
        return None
    lists = {name: tuple(v) for name, v in given.items() if name.endswith(("levels", "weights"))}
    weighted = [len(lists.get(f"{side}_weights", ())) or 5 for side in ("demand", "cost")]
    demands, costs = _shape(shape or weighted)
    if "demand_levels" not in lists:
        lists["demand_levels"] = spaced(demands, given.get("demand_range", DEMAND_RANGE))
    if "cost_levels" not in lists:
        lists["cost_levels"] = spaced(costs, given.get("cost_range", COST_RANGE))
    return Grid(**lists, corners=not given.get("no_corners"))


def _test(
    workspace: Workspace,
    given: GivenDesign,
    flags: Mapping[str, Any],
    factors: bool,
    options: Mapping[str, Any],
) -> "Trial":
    """The sample has the spreads that the project remembers, unless others are given."""
    from domain.scenarios.keeping_events import without_events
    from domain.scenarios.recipes import Sample, recalled
    from domain.scenarios.trial import try_on_fresh_sample

    require_sound(chain := workspace.chain_for(options))
    design, settings = as_design(given), settings_of(_given(options, Options))
    recipe: Sample = replace(recalled(Sample, workspace.contents.remembered) or Sample(), **flags)
    with workspace.watching(Job(evaluate.KIND, chain), options) as (on_progress, stop):
        trial = try_on_fresh_sample(
            chain,
            recipe,
            lambda fresh: solver.evaluate(fresh, design, settings, on_progress, stop),
            factors or any(without_events(chain).column("factors", "scenario")),
        )
    evaluate.warn_if_idle(trial.run)
    return trial
