"""Finds every problem in a chain in one pass. Errors stop a solve; warnings do not."""

from collections.abc import Mapping
from functools import lru_cache

from domain.checks.actuals import actual_network_problems, actual_row_problems
from domain.checks.blank_costs import blank_cost_problems
from domain.checks.blanks import blank_problems
from domain.checks.cells import cell_problems
from domain.checks.far_places import far_place_problems
from domain.checks.free_stock import free_stock_problems
from domain.checks.futures import anticipating_stock_problems, branch_problems
from domain.checks.groups import group_problems
from domain.checks.later_decisions import later_decision_problems
from domain.checks.names import name_problems
from domain.checks.network_rules import rule_cell_problems, rule_network_problems
from domain.checks.no_effect import no_effect_problems
from domain.checks.not_located import not_located_problems
from domain.checks.one_off_costs import one_off_cost_problems
from domain.checks.outliers import size_problems
from domain.checks.overruling import Overruled, changes_without_effect, overruled_cells
from domain.checks.period_lengths import period_length_problems
from domain.checks.structure import missing_tables, structure_problems
from domain.checks.today_and_time import today_and_time_problems
from domain.checks.unmet_demand import unmet_demand_problems
from domain.checks.unreachable import reach_problems
from domain.data.chain import Chain
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import PLACES, TABLES
from domain.data.variants import Variant, cells_set
from domain.resolving.cases import TABLES_OF_CASES
from domain.resolving.resolve import resolve
from domain.resolving.resolved import ResolvedChain
from domain.resolving.size import oversize

_TABLE_ORDER = {name: position for position, name in enumerate(TABLES)}
_DOUBTS = (
    blank_problems,
    blank_cost_problems,
    one_off_cost_problems,
    free_stock_problems,
    period_length_problems,
    anticipating_stock_problems,
)


def check(chain: Chain) -> list[Problem]:
    """All problems, with errors before warnings, and each sorted by table and row."""
    return list(_problems(chain))


def checked(chain: Chain) -> ResolvedChain:
    """The chain resolved into the model's parameters. Raises InputError with every error."""
    if errors := [problem for problem in _problems(chain) if problem.is_error]:
        raise InputError(errors)
    return resolve(chain)[0]


def overruled(chain: Chain) -> dict[Place, Overruled]:
    """The figures that more specific rows overrule. It is empty while the chain has errors."""
    is_sound = not any(problem.is_error for problem in _problems(chain))
    return overruled_cells(chain, resolve(chain)[0]) if is_sound else {}


def variant_problems(
    variant: Variant, base: Chain, chain: Chain, found: Mapping[Place, Overruled] | None = None
) -> list[Problem]:
    """Warn of a variant's changes that have little effect. `chain` has the variant applied."""
    found = overruled(chain) if found is None else found
    changed = cells_set(chain, variant.changes) if found else []
    idle = changes_without_effect(chain, changed, found, f"the variant {variant.name}")
    return [*variant.orphans(base), *idle]


@lru_cache(maxsize=2)
def _problems(chain: Chain) -> tuple[Problem, ...]:
    too_large = oversize(chain)
    problems = [*cell_problems(chain), *name_problems(chain), *group_problems(chain)]
    problems += [*structure_problems(chain), *rule_cell_problems(chain), *branch_problems(chain)]
    problems += actual_row_problems(chain)
    if too_large:
        return tuple(sorted([*too_large, *problems], key=_reading_order))
    refused = {problem.place for problem in problems if problem.is_error}
    problems += (problem for problem in size_problems(chain) if problem.place not in refused)
    problems += no_effect_problems(chain)
    problems += today_and_time_problems(chain)
    problems += not_located_problems(chain)
    data, contradictions = resolve(chain)
    problems += contradictions
    if not any(missing_tables(chain)):
        faulty = {p.place.table for p in problems if p.is_error and p.place}
        if not faulty.isdisjoint(("groups", "modes")):  # then rows may not cover what is meant
            faulty.update(TABLES_OF_CASES)
        problems += reach_problems(chain, data, faulty)
        problems += rule_network_problems(chain, data, faulty)
        if faulty.isdisjoint(("periods", "plants", "capacity_levels", "expansions")):
            problems += later_decision_problems(chain, data)
        doubts = (each for find in _DOUBTS for each in find(chain, data))
        problems += (each for each in doubts if each.table not in faulty)
        problems += far_place_problems(chain) if faulty.isdisjoint(PLACES) else ()
    if not any(problem.is_error for problem in problems):
        problems += unmet_demand_problems(chain, data)
        problems += actual_network_problems(chain, data)
    errors = [problem for problem in contradictions if problem.is_error]
    # Duplicates that disagree are already an error, so drop the warning about them.
    tied = {(p.place[:2], other[:2]) for p in errors if p.place for other in p.related}
    kept = (
        p
        for p in problems
        if p.is_error or not (p.place and p.related and (p.place[:2], p.related[0][:2]) in tied)
    )
    return tuple(sorted(kept, key=_reading_order))


def _reading_order(problem: Problem) -> tuple[bool, bool, int, int]:
    table, row, _ = problem.place or ("", None, None)
    if problem.is_fatal:  # these come first, and in their own order
        return True, False, 0, 0
    return not problem.is_error, True, _TABLE_ORDER.get(table, -1), -1 if row is None else row
