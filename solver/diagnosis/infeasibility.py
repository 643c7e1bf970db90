"""Explains why no design is feasible, or why a given design cannot be operated."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic

import numpy as np

from domain.checks.unreachable import reach_problems
from domain.data.chain import Chain, fold
from domain.data.problems import Problem
from domain.resolving.limit_terms import limit_of
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from domain.results.run import Run
from domain.wording import amount, count, listing
from solver.diagnosis.conflict import Conflict, find_conflict, find_conflict_of_limits, in_the_way
from solver.diagnosis.feasibility import FeasibilityTester, Shortfall
from solver.diagnosis.impossible_limits import broken_count, hard_limits, limit_statement, nearest
from solver.diagnosis.limits import (
    IN_LIMITS,
    MANY,
    Limit,
    can_be_widened,
    is_obligation,
    without_costs,
)
from solver.diagnosis.plain_causes import plain_causes, plain_causes_of
from solver.diagnosis.statements import item_in, sold_in, statement, when
from solver.diagnosis.too_few_sites import too_few_sites
from solver.formulation.designs import given_values
from solver.formulation.model import FirstStage, Model, first_stage
from solver.formulation.scenario_sets import only
from solver.program.clock import Clock, Interrupted
from solver.program.two_stage import Floats, add_up

SECONDS_FOR_A_CONFLICT = 20.0
_MAX_OF_A_KIND = 5
_MANY_MARKETS = 100  # with fewer, the search for a conflict is quick, and says more
_MAX_LINKS = 6
_MAX_STATEMENTS = 12
_LAST_RESORT = (
    "Clear the force cells, lower min_quantity and, in a study of cost, give demand a "
    "shortage_cost: then at least a design that opens nothing is possible."
)


def explain_infeasibility(
    run: Run, data: ResolvedChain, tester: FeasibilityTester
) -> tuple[Problem, ...]:
    suspects: Sequence[int] = range(len(data.scenarios))
    if run.kind == "evaluate" and run.design is not None:
        tester = replace(tester, design=partial(_given, run.design))
        model = first_stage(data)
        broken, counts = _broken_by_the_design(model, run.design, run.chain)
        if rules := len(broken) + len(counts):
            headline = Problem(None, f"This design breaks {count(rules, 'rule')}:")
            return (headline, *counts, *_statements(broken, data, run.chain))
        suspects = [s for s in suspects if data.scenarios[s] in run.fails_in] or suspects
        causes = plain_causes_of(run.design, model, run.chain)
    else:
        causes = plain_causes(run.chain, data, rounding=0.0)
    if not causes and len(data.markets) >= _MANY_MARKETS and hard_limits(data):
        with suppress(Interrupted):
            causes = too_few_sites(
                run, data, Clock(tester.deadline - monotonic(), tester.stop).check
            )
    return causes or explain_conflict(run, data, tester, suspects)


def explain_conflict(
    run: Run, data: ResolvedChain, tester: FeasibilityTester, suspects: Sequence[int]
) -> tuple[Problem, ...]:
    """Search for a few limits that cannot all be met in some of the `suspects` among scenarios."""
    last_resort = _LAST_RESORT
    if hard := hard_limits(data):
        found = find_conflict_of_limits(data, tester, suspects)
        if found and found.limits:
            return _about_limits(found, run, data, tester)
        if found is None:
            names = listing((f"“{each.name}”" for each in hard), _MAX_OF_A_KIND)
            last_resort = f"Give {names} a penalty, and solve to see what is missed. {last_resort}"
    if not can_be_widened(data):
        message = "The study is too large to search for the rows in conflict."
        return (Problem(None, message, last_resort),)
    conflict = find_conflict(data, tester, suspects)
    if conflict is None:
        message = "The rows in conflict were not found."
        if tester.is_over:
            message += f" {_why_ended(run, tester)}."
        return (Problem(None, message, last_resort),)
    problems = [
        _headline(conflict, data, tester.design is not None, _why_ended(run, tester)),
        *_statements(conflict.limits, conflict.data, run.chain),
    ]
    if tester.design is None and all(is_obligation(data, limit) for limit in conflict.limits):
        # No limit is in the way, so some data is missing. The checks can say what that is.
        missing = (each for each in reach_problems(run.chain, data) if "can never" in each.message)
        problems += [replace(problem, severity="error") for problem in missing][:_MAX_OF_A_KIND]
    return tuple(problems)


def _about_limits(
    conflict: Conflict, run: Run, whole: ResolvedChain, tester: FeasibilityTester
) -> tuple[Problem, ...]:
    data, is_given = conflict.data, tester.design is not None
    names = list(dict.fromkeys(f"“{data.limits[each.thing].name}”" for each in conflict.limits))
    subject = f"{'limits' if names[1:] else 'limit'} {listing(names, _MAX_OF_A_KIND)}"
    headline = (
        f"{'With this design, the' if is_given else 'The'} {subject} cannot "
        f"{('', 'both ', 'all ')[min(len(names), 3) - 1]}be kept{_where(conflict, whole)}."
    )
    if not conflict.complete:
        headline += f" {_why_ended(run, tester)}, so some may not be part of the conflict."
    problems = [Problem(None, headline, _what_to_change(is_given))]
    whole, is_few = without_costs(whole), len(conflict.limits) <= _MAX_OF_A_KIND
    part = only(whole, [whole.scenarios.index(name) for name in data.scenarios])
    for limit in conflict.limits[:_MAX_STATEMENTS]:
        near = nearest(whole, part, limit, tester) if is_few else None
        problems.append(limit_statement(limit, data, run.chain, near, is_given))
    return (*problems, *_statements(in_the_way(conflict, tester), conflict.data, run.chain))


def _why_ended(run: Run, tester: FeasibilityTester) -> str:
    if tester.stop and tester.stop.is_set():
        return "The search for them was stopped"
    limit = run.settings.time_limit
    if limit is not None and limit - run.seconds < SECONDS_FOR_A_CONFLICT:
        return "The time limit ended the search for them"
    return f"The search for them ends after {SECONDS_FOR_A_CONFLICT:g} seconds"


def _given(design: Design, model: Model) -> Floats:
    """Return the design's values, with assignments only for single-sourced markets."""
    single = {fold(market.name) for market in model.data.markets if market.single_source}
    kept = {market: site for market, site in design.assignments.items() if fold(market) in single}
    return given_values(model, replace(design, assignments=kept))


def _broken_by_the_design(
    model: FirstStage, design: Design, chain: Chain
) -> tuple[list[Limit], list[Problem]]:
    """Return the first-stage rules that the design violates, however its open choices are made.

    Those from `limits` come apart, and in words.
    """
    first, given = model.program, given_values(model, design)
    matrix = first.matrix
    sides = (np.where(np.isnan(given), side, given) for side in (first.lower, first.upper))
    ends = np.sort([matrix.values * side[matrix.columns] for side in sides], 0)
    least, most = (add_up(matrix.rows, terms, matrix.shape[0]) for terms in ends)
    slack = 1e-9 * np.maximum(np.abs(least), 1.0)
    rows = (most < first.row_lower - slack) | (least > first.row_upper + slack)
    broken, counts = [], defaultdict(list)
    for row in np.flatnonzero(rows).tolist():
        kind, thing, _ = model.rows[row]
        if kind in IN_LIMITS:
            limit, whom = limit_of(model.data, thing)
            counts[limit, kind].append((whom, round(abs(least[row]))))
        else:
            broken.append(Limit(kind, thing))
    # A product made at a closed plant also violates max_products, so do not report it twice.
    closed = {model.data.sources[each.thing].plant for each in broken if each.kind == "open_plant"}
    broken = [each for each in broken if each.kind != "max_products" or each.thing not in closed]
    return broken, [broken_count(*key, own, chain) for key, own in counts.items()]


def _where(conflict: Conflict, whole: ResolvedChain) -> str:
    names = conflict.data.scenarios
    if conflict.design_only or len(whole.scenarios) == 1:
        return ""
    if len(names) == 1:
        return f" in scenario {names[0]}"
    return f" by one design in the scenarios {listing(names, 5)}"


def _what_to_change(is_given: bool) -> str:
    return "Change the design, or one of these:" if is_given else "Change one of these:"


def _headline(conflict: Conflict, whole: ResolvedChain, given: bool, why_ended: str) -> Problem:
    where = _where(conflict, whole)
    subject = "With this design, the limits" if given else "The limits"
    sentences = [f"{subject} below cannot all be met{where}.", *_shortfall(conflict)]
    if not conflict.complete:
        sentences.append(f"{why_ended}, so some may not be part of the conflict.")
    remedy = "Change the design, or one of them:" if given else "Change one of them:"
    return Problem(None, " ".join(sentences), remedy)


def _shortfall(conflict: Conflict) -> Iterator[str]:
    if (found := conflict.shortfall) is None:
        return
    data, first = conflict.data, found.limits[0]
    if found.worst_case is None:
        yield f"The shortfall is {_size(found)}: {first.kind} would have to be that much higher."
    elif first.kind == "min_quantity" and len(found.limits) == 1:
        item, market = data.outlets[first.thing]
        asked = data.min_demand.values[first.scenario, first.thing, first.period]
        possible = asked - found.amount
        some = f"only {amount(possible)} of" if possible > 1e-9 * asked else "no"
        yield (
            f"The shortfall is {_size(found)}: {some} {data.items[item].name} can be "
            f"{sold_in(data)} {data.markets[market].name} in period {data.periods[first.period]}."
        )
    elif first.kind == "min_quantity" and data.is_cost_study:
        yield f"The shortfall against this demand is {_size(found)}."
    elif first.kind == "min_quantity" or found.cases > 1:
        yield f"The shortfall against these cases of {first.kind} is {_size(found)}."
    else:
        case = when(data, *found.worst_case)
        yield f"The shortfall against {first.kind} is {_size(found)}, {case}."
    if conflict.overall and conflict.overall.amount > 1.001 * found.amount:
        yield f"Over all products, markets and periods it is {_size(conflict.overall)}."


def _size(shortfall: Shortfall) -> str:
    return ("" if shortfall.proved else "up to ") + amount(shortfall.amount)


def _component_sentences(limits: Sequence[Limit], data: ResolvedChain) -> dict[int | None, str]:
    """Map each component of a product that must be made or sold to a sentence that says so."""
    components = defaultdict(list)
    for line in data.bom:
        components[line.product].append(line.component)
    found: dict[int | None, str] = {}
    for item in {item_in(limit, data) for limit in limits if is_obligation(data, limit)}:
        waiting = [] if item is None else [(item, part) for part in components[item]]
        while waiting:
            product, part = waiting.pop()
            if part not in found:
                found[part] = f"{data.items[product].name} needs {data.items[part].name}."
                waiting += [(product, smaller) for smaller in components[part]]
    return found


def _statements(limits: Sequence[Limit], data: ResolvedChain, chain: Chain) -> Iterator[Problem]:
    """Describe the limits. The more kinds there are, the fewer of each are listed."""
    by_kind = defaultdict(list)
    for limit in limits:
        by_kind[limit.kind].append(limit)
    connections = _component_sentences(limits, data)

    def describe(limit: Limit) -> Problem:
        problem = statement(limit, data, chain)
        connection = connections.pop(item_in(limit, data), "")
        return replace(problem, message=f"{connection} {problem.message}".strip())

    most = _MAX_OF_A_KIND
    while most > 1 and sum(min(len(each), most) for each in by_kind.values()) > _MAX_STATEMENTS:
        most -= 1
    for kind, alike in by_kind.items():
        described = [describe(limit) for limit in alike[: most + _MAX_LINKS]]
        if len(alike) <= most:
            yield from described
            continue
        *shown, last = described[:most]
        places = dict.fromkeys(each.place for each in described[most:] if each.place)
        related = tuple(place for place in places if place != last.place)
        yield from shown
        yield replace(
            last,
            message=f"{last.message} {_summary_of_the_rest(kind, alike, most, data)}",
            related=related,
        )


def _summary_of_the_rest(
    kind: str, alike: Sequence[Limit], listed: int, data: ResolvedChain
) -> str:
    """Sum up the limits that are not listed. If there are many, not all of them were tested."""
    name = "demand" if kind == "min_quantity" and data.is_cost_study else kind
    rest = len(alike) - listed
    verb = "may play" if len(alike) >= MANY else "play" if rest > 1 else "plays"
    more = f"{count(rest, 'more limit')} like it ({name}) {verb} a part"
    if kind == "min_quantity" and len({limit.scenario for limit in alike}) == 1:
        total = sum(data.min_demand.values[s, outlet, period] for _, outlet, s, period in alike)
    elif kind == "capacity" and (data.capacity_factor == 1).all():
        plants = {limit.thing for limit in alike}
        total = sum(level.capacity for level in data.levels if level.plant in plants)
    else:
        return f"{more}."
    return f"{more}: all {len(alike):,} come to {amount(total)}." if total < inf else f"{more}."
