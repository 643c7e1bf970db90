"""Checks that each name is defined once, is known where it is used, and is of the right kind."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import cache, partial
from itertools import compress, islice, product

from domain.checks.messages import folded, is_empty, keys_text, report_values, shown
from domain.data.chain import BASE_SCENARIO, Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import (
    DEPOT,
    FACTOR_PLACES,
    ITEM_KINDS,
    SITE_KINDS,
    SOURCE_KINDS,
    suppliers_of,
)
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.rule_tables import NAME_TABLES
from domain.data.tables import PLACES, SITES, TABLES, Column, Table
from domain.wording import listing

_MEANT_AS_BLANK = ("*", "-", "all", "any", "each", "na", "n/a", "nan", "null", "none")
_WAYS_TO_GROUP = {
    **dict.fromkeys(PLACES, "country, region or group"),
    "items": "family or group",
}
_NO_DIGITS = str.maketrans("", "", "0123456789")
_MOST_NAMES_COMPARED = 1000  # when guessing what a typo means


def name_problems(chain: Chain) -> Iterator[Problem]:
    known = {
        table.name: {fold(name): name for name in chain.names(table.name)}
        for table in TABLES.values()
        if table.name in NAME_TABLES
    }
    known["scenarios"] = known["scenarios"] or {BASE_SCENARIO: BASE_SCENARIO}
    kinds = {fold(row[0]): fold(row[1]) for row in reversed(chain.rows("items"))}
    for table in TABLES.values():
        for column in table.columns:
            if column.refers_to and chain.rows(table.name):
                yield from _references(chain, table, column, known, kinds)
        if not table.all_rows_apply:
            yield from capped(_duplicates(chain, table))
    yield from capped(_shared_site_names(chain))
    yield from capped(_sources_at_the_wrong_site(chain, kinds))
    yield from _overrides_without_a_source(chain)
    yield from _factors_at_the_wrong_place(chain)


def _references(
    chain: Chain,
    table: Table,
    column: Column,
    known: Mapping[str, Mapping[str, str]],
    kinds: Mapping[str, str],
) -> Iterator[Problem]:
    allowed = {key: name for owner in column.refers_to for key, name in known[owner].items()}
    cells = chain.column(table.name, column.name)
    groups = groups_of(chain)
    scope = groups.scope(table.name, column.name)
    named = {cell for cell in set(cells) if fold(cell) and not scope.is_group(cell)}
    unknown_names = {cell for cell in named if fold(cell) not in allowed}
    if column.is_either:  # a name in the wrong one of the two columns has its own message
        ends = [known[key.refers_to[0]] for key in table.keys if key.is_either]
        unknown_names = {c for c in unknown_names if not any(fold(c) in names for names in ends)}
    usable = filter(scope.covered, groups.names if unknown_names else ())
    guesses = {key: groups.names[key] for key in usable} | allowed
    place = Place(table.name, None, column.name)
    owners = " or ".join(column.refers_to)
    closest = cache(partial(_closest, allowed=guesses))
    may_be_blank = column.takes_groups and not column.required

    def find_fix(cell: Cell, places: list[Place]) -> Fix | None:
        if (may_be_blank or column.is_either) and fold(cell) in _MEANT_AS_BLANK:
            return Fix.writing("Leave it blank", places, None)
        if cell in groups:
            return None
        if guess := closest(fold(cell)):
            return Fix.writing(f"Use {shown(guess)}", places, guess)
        owner, *others = (TABLES[name] for name in column.refers_to)
        if others or any(fold(cell) in names for names in known.values()):
            return None
        end = Place(owner.name, len(chain.rows(owner.name)), owner.column_names[0])
        return Fix.writing(f"Add it to {owner.title}", [end], cell)

    def unknown(cell: Cell) -> Problem:
        if cell in groups:
            message = f"{shown(cell)} is a group, and this cell takes a single name."
            return Problem(None, message, "Type a row for each of its members.")
        elsewhere = [owner for owner, names in known.items() if fold(cell) in names]
        guess = closest(fold(cell))
        remedy = f"Did you mean {guess}? If not, add" if guess else "Correct the name, or add"
        if may_be_blank and fold(cell) in _MEANT_AS_BLANK:
            blank = f"each {column.name}" if column.key else "all"
            remedy = f"For {blank}, leave the cell blank. Otherwise add"
        if table.name == "groups":
            message = (
                f"“{shown(cell)}” is not an item, site, market, period, scenario, mode or group."
            )
            return Problem(None, message, f"{remedy} it to its table.")
        remedy, aside = f"{remedy} it to {owners}.", ""
        if elsewhere:
            aside = f", but in {elsewhere[0]}"
        elif column.takes_groups and (groups.names or table.since >= TABLES["groups"].since):
            aside = ", and it is not a group"
            remedy = (
                f"{remedy[:-1]}, or make it a {_WAYS_TO_GROUP.get(column.refers_to[0], 'group')}."
            )
        if (table.name, column.name, elsewhere[:1]) == ("lanes", "destination", ["markets"]):
            remedy = "Transport to a market belongs in deliveries: move the row there."
        return Problem(None, f"“{shown(cell)}” is not in {owners}{aside}.", remedy)

    def raw(cell: Cell) -> Problem:
        message = f"{shown(cell)} is a raw material, and this cell takes a product."
        return Problem(None, message, "Name a product, or change its kind in items.")

    yield from report_values(chain, place, cells, unknown_names, unknown, find_fix)
    if column.item_kind:
        materials = {cell for cell in named if kinds.get(fold(cell)) == "raw"}
        yield from report_values(chain, place, cells, materials, raw)


def _closest(name: str, allowed: Mapping[str, str]) -> str | None:
    candidates = list(allowed)
    if len(candidates) > _MOST_NAMES_COMPARED:
        alike = (each for each in allowed if each[:3] == name[:3] or each[-3:] == name[-3:])
        candidates = list(islice(alike, _MOST_NAMES_COMPARED // 10))
    letters = name.translate(_NO_DIGITS)  # 2029 is not a typo for 2028
    others = [each for each in candidates if each.translate(_NO_DIGITS) != letters]
    near = get_close_matches(name[:100], others, 1, 0.65)  # too strict to take North for South
    return allowed[near[0]] if near else None


def _duplicates(chain: Chain, table: Table) -> Iterator[Problem]:
    rows, width = chain.rows(table.name), len(table.keys)
    columns = (folded(chain.column(table.name, key.name)) for key in table.keys)
    keys = list(zip(*columns, strict=True))
    if len(set(keys)) == len(keys):
        return
    is_needed = [not column.may_be_blank for column in table.keys]
    first_with: dict[tuple[str, ...], int] = {}
    for index, key in enumerate(keys):
        if is_empty(rows[index]) or not (table.has_wildcards or all(compress(key, is_needed))):
            continue
        first = first_with.setdefault(key, index)
        if first == index:
            continue
        place, other = (Place(table.name, row, table.keys[0].name) for row in (index, first))
        if table.name == "groups":
            message = f"An earlier row already puts {shown(rows[index][1])} in this group."
            yield warning(place, message, "Delete the row.", other, fix=Fix.deleting([place]))
        elif table.name == "rate_cards" and rows[index][width:] != rows[first][width:]:
            message = "An earlier row has the same mode, distance and weight, and another price."
            remedy = "Put the whole price in one row, or change a distance or a weight."
            yield Problem(place, message, remedy, related=(other,))
        elif not table.has_wildcards:
            name = keys_text(chain, table.name, index)
            remedy = "Delete one of the two rows, or change it."
            message = f"{name} is a duplicate of an earlier row."
            yield Problem(place, message, remedy, related=(other,))
        elif any(
            one is not None and two is not None
            for one, two in zip(rows[index][width:], rows[first][width:], strict=True)
        ):
            # If the two rows disagree on a value that is used, resolving reports an error.
            names = listing(key.name for key in table.keys)
            message = f"An earlier row has the same {names}. Duplicates are not added up."
            yield warning(place, message, "Delete one of the two rows.", other)


def _shared_site_names(chain: Chain) -> Iterator[Problem]:
    first: dict[str, Place] = {}
    for table in SITES:
        for index, (name, *_) in enumerate(chain.rows(table)):
            place = Place(table, index, TABLES[table].column_names[0])
            if fold(name) and (other := first.setdefault(fold(name), place)).table != table:
                message = (
                    f"{shown(name)} is the name of both a {other.column} and a {place.column}."
                )
                yield Problem(place, message, "Rename one of them.", related=(other,))


def _sources_at_the_wrong_site(chain: Chain, kinds: Mapping[str, str]) -> Iterator[Problem]:
    sites = chain.sites(*SOURCE_KINDS)
    fitting = {kind: chain.sites(*suppliers_of(kind)) for kind in ITEM_KINDS}
    for index, (item, site, *_) in enumerate(chain.rows("sources")):
        kind = kinds.get(fold(item), "")
        if kind in fitting and fold(site) in sites and fold(site) not in fitting[kind]:
            wrong, right = sites[fold(site)][1], suppliers_of(kind)[0]
            yield Problem(
                Place("sources", index, "site"),
                f"{shown(item)} is a {ITEM_KINDS[kind]}, but {shown(site)} is a {wrong.name}.",
                f"{right.verbs[0]} it {right.preposition} a {right.name}, "
                f"or change its kind to {wrong.supplies[0]} in items.",
            )


def _overrides_without_a_source(chain: Chain) -> Iterator[Problem]:
    sources = {(fold(row[0]), fold(row[1])) for row in chain.rows("sources")}
    # A depot with no row in sources passes on every item.
    passing_all = chain.sites(DEPOT).keys() - {site for _, site in sources}
    scopes = [groups_of(chain).scope("source_costs", key) for key in ("item", "site")]

    def is_idle(item: Cell, site: Cell) -> bool:
        items, sites = scopes[0].covered(item), scopes[1].covered(site)
        is_known = bool(items and sites)
        return (
            is_known and sites.isdisjoint(passing_all) and sources.isdisjoint(product(items, sites))
        )

    pairs = [row[:2] for row in chain.rows("source_costs")]
    idle = {pair for pair in set(pairs) if is_idle(*pair)}

    def describe(pair: tuple[Cell, Cell]) -> Problem:
        item, site = map(shown, pair)
        message = f"{site} is not a source of {item}, so this row has no effect."
        return warning(None, message, "Add it to sources, or delete the row.")

    yield from report_values(chain, Place("source_costs", None, "site"), pairs, idle, describe)


def _factors_at_the_wrong_place(chain: Chain) -> Iterator[Problem]:
    if not chain.rows("factors"):
        return
    anywhere = chain.sites(*SITE_KINDS.values())
    fitting = {subject: chain.sites(*kinds) for subject, kinds in FACTOR_PLACES.items()}
    pairs = list(zip(*(chain.column("factors", c) for c in ("applies_to", "place")), strict=True))
    idle = {
        (subject, place)
        for subject, place in set(pairs)
        if FACTOR_PLACES.get(fold(subject))
        and fold(place) in anywhere
        and fold(place) not in fitting[fold(subject)]
        and place not in groups_of(chain)
    }

    def describe(pair: tuple[Cell, Cell]) -> Problem:
        subject, (name, kind) = fold(pair[0]), anywhere[fold(pair[1])]
        right = " or ".join(each.name for each in FACTOR_PLACES[subject])
        message = f"{name} is a {kind.name}, so this factor on {subject} has no effect."
        return warning(None, message, f"Name a {right}, or leave the place blank.")

    yield from report_values(chain, Place("factors", None, "place"), pairs, idle, describe)
