"""Writes the scenarios, groups and branches of a tree of events, in place of those before."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set

from domain.data.branches import SEPARATOR
from domain.data.chain import BASE_SCENARIO, Chain, Row, fold
from domain.data.edits import delete_rows, free_name, with_cell
from domain.data.groups import groups_of
from domain.data.problems import InputError
from domain.data.references import definitions, referring
from domain.scenarios.combinations import Combination, Event
from domain.scenarios.event_tree import Tree, group_rows
from domain.scenarios.knowledge import combined_knowledge, with_known
from domain.wording import count, listing, upper_first

_MOST_NAMED = 3  # events in a scenario's name; its branch has them all


def write_tree(
    chain: Chain, old: Tree, new: Tree, combinations: Sequence[Combination]
) -> tuple[Chain, list[str]]:
    """The chain, and notes on what it lost. An event that goes takes its rows with it."""
    _require_readable(chain)
    if not (old.combined or new.events):
        return with_known(chain, new.known), []
    _require_plain_names(chain, old)
    leaving = {fold(each.name) for each in old.events if not new.event(each.name)}
    rows = [at for at, row in enumerate(chain.rows("groups")) if fold(row[0]) in leaving]
    chain = delete_rows(chain, "groups", rows) if rows else chain
    own = {(*map(fold, row),) for row in group_rows(old.events, old.combined)}
    kept = [row for row in chain.rows("groups") if (*map(fold, row),) not in own]
    chain = chain.with_rows("groups", kept)
    if new.events:
        taken = definitions(chain).keys() - old.combined.keys()
        taken |= {*map(fold, new.probabilities), *(fold(each.name) for each in new.events)}
        scenarios = dict(zip(_names(new.events, combinations, taken), combinations, strict=True))
        paths, known = combined_knowledge(new.paths, new.known, new.events, combinations)
    else:
        scenarios = {each.original: each for each in combinations}
        paths, known = [new.paths[name] for name in scenarios], new.known
    chain, notes = _following(chain, old, scenarios)
    table = [
        (name, float(f"{each.probability:.12g}"), SEPARATOR.join(path) or None)
        for (name, each), path in zip(scenarios.items(), paths, strict=True)
    ]
    chain = chain.with_rows("scenarios", () if table == [(BASE_SCENARIO, 1, None)] else table)
    if new.events:
        chain = chain.with_rows(
            "groups", [*chain.rows("groups"), *group_rows(new.events, scenarios)]
        )
    return with_known(chain, known), notes


def _require_readable(chain: Chain) -> None:
    """Other data may be unfinished, but a fault in what is rewritten here would be hidden."""
    from domain.checks.cells import cell_problems
    from domain.checks.futures import branch_problems
    from domain.checks.names import name_problems

    own = Chain({table: chain.rows(table) for table in ("periods", "scenarios")})
    problems = (*cell_problems(own), *name_problems(own), *branch_problems(own))
    if errors := [each for each in problems if each.is_error]:
        raise InputError(errors)


def _require_plain_names(chain: Chain, tree: Tree) -> None:
    """A scenario is about to become a group, which must hold no other."""
    groups, names = groups_of(chain), set(map(fold, chain.names("scenarios")))
    for name in (name for name in tree.probabilities if name in groups and fold(name) in names):
        if len(groups.covered(name, "scenarios") & names) > 1:
            raise InputError(f"{name} is both a scenario and a group of others. Rename one first.")


def _names(
    events: Sequence[Event], combinations: Sequence[Combination], reserved: Set[str]
) -> Iterator[str]:
    taken = set(reserved)
    none = f"without {'events' if events[1:] else events[0].name}"
    for each in combinations:
        name = f"with {listing(each.events, _MOST_NAMED)}" if each.events else none
        name = upper_first(name) if each.original == BASE_SCENARIO else f"{each.original} {name}"
        name = free_name(name, taken) if fold(name) in taken else name
        taken.add(fold(name))
        yield name


def _following(
    chain: Chain, old: Tree, scenarios: Mapping[str, Combination]
) -> tuple[Chain, list[str]]:
    """A row that was typed for one combined scenario goes to those that take its place."""
    earlier, heirs = {event.name for event in old.events}, defaultdict(list)
    for name, each in scenarios.items():
        heirs[each.original, frozenset(earlier.intersection(each.events))].append(name)
    lost = 0
    for table, at in referring({"scenarios"}) if old.combined else ():
        if old.combined.keys().isdisjoint(map(fold, {row[at] for row in chain.rows(table.name)})):
            continue
        rows: list[Row] = []
        for row in chain.rows(table.name):
            if was := old.combined.get(fold(row[at])):
                names = heirs[was.original, frozenset(was.events)]
                rows += [with_cell(row, at, name) for name in names]
                lost += not names
            else:
                rows.append(row)
        chain = chain.with_rows(table.name, rows)
    note = f"Deleted: {count(lost, 'row')} for combined scenarios that are no longer there."
    return chain, [note] if lost else []
