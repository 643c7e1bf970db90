"""Checks that no group holds itself, and that each one means something where it stands."""

from collections.abc import Iterator

from domain.checks.cycles import cycle_problems
from domain.checks.messages import report_values, shown
from domain.data.chain import Cell, Chain, fold
from domain.data.groups import Scope, groups_of
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES, Column
from domain.wording import listing

Use = tuple[Cell, Cell]  # a cell, and what its row applies to if it is the place of a factor
_MOST_NAMES_SHOWN = 3
_NOUNS = {"plants": "plant or depot"}


def group_problems(chain: Chain) -> Iterator[Problem]:
    if not groups_of(chain).names:
        return
    yield from _cycles(chain)
    for table in TABLES.values():
        for column in table.columns:
            if column.takes_groups and table.name != "groups":
                yield from _uses(chain, table.name, column)


def _cycles(chain: Chain) -> Iterator[Problem]:
    """A market Germany in the group Germany is no cycle."""
    groups = groups_of(chain)
    members = groups.scope("groups", "member")
    links = {
        (fold(group), fold(member)): row
        for row, (group, member) in enumerate(chain.rows("groups"))
        if member in groups and not (fold(group) == fold(member) and members.named(member))
    }
    return cycle_problems(chain, "groups", links, "holds")


def _uses(chain: Chain, table: str, column: Column) -> Iterator[Problem]:
    groups, cells = groups_of(chain), chain.column(table, column.name)
    if not (texts := {cell for cell in set(cells) if cell in groups}):
        return
    is_place = (table, column.name) == ("factors", "place")
    subjects = chain.column(table, "applies_to") if is_place else [None] * len(cells)
    uses = list(zip(cells, subjects, strict=True))
    found: dict[Use, Problem] = {}
    for text, subject in {use for use in uses if use[0] in texts}:
        scope = groups.scope(table, column.name, subject)
        if not scope.is_group(text):
            if left_out := scope.members(text) - scope.named(text):
                found[text, subject] = _hidden_by_a_name(scope, text, left_out)
        elif not scope.members(text) and FACTOR_PLACES.get(fold(subject)) != ():
            found[text, subject] = _of_no_use(chain, table, column, (text, subject))
    yield from report_values(chain, Place(table, None, column.name), uses, found, found.__getitem__)


def _hidden_by_a_name(scope: Scope, text: Cell, left_out: frozenset[str]) -> Problem:
    names = listing(sorted(shown(scope.names[each]) for each in left_out), _MOST_NAMES_SHOWN)
    return warning(
        None,
        f"{shown(text)} is both a name and a group. Here it means the name, so this row leaves "
        f"out {names}.",
        f"To mean the group, add a new group to groups with the member {shown(text)}, and use "
        "that. Otherwise rename one of the two.",
    )


def _of_no_use(chain: Chain, table: str, column: Column, use: Use) -> Problem:
    """It is no error: a tariff may list a country in which this study has no site yet."""
    text, subject = use
    nouns = [_NOUNS.get(each, column.item_kind or each[:-1]) for each in column.refers_to]
    if kinds := FACTOR_PLACES.get(fold(subject)):
        nouns = [kind.name for kind in kinds]
    remedy = "Add one to the group, name another, or delete the row."
    markets = groups_of(chain).scope("deliveries", "market").members(text)
    if markets and (table, column.name) == ("lanes", "destination"):
        remedy = "Transport to markets belongs in deliveries: move the row there."
    what = " or ".join(nouns)
    return warning(
        None, f"The group {shown(text)} holds no {what}, so this row has no effect.", remedy
    )
