"""Adds, replaces and removes events. Their effects are rows of `factors` and `duties`."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from domain.data.chain import Chain, Row, fold
from domain.data.edits import Rename, delete_rows, dependants, free_name, rename, with_cell
from domain.data.problems import InputError, Place
from domain.data.references import definitions, referring
from domain.data.tables import TABLES
from domain.scenarios.combinations import (
    NOISE,
    Event,
    alternatives,
    combine,
    full_count,
    least_count,
)
from domain.scenarios.event_notes import reduction_notes, typed_probability_notes
from domain.scenarios.event_tree import Tree, read_tree
from domain.scenarios.event_writing import write_tree
from domain.scenarios.knowledge import known_from
from domain.wording import exact, listing

USUAL_MOST = 60  # scenarios
MOST_EVENTS = 200
OUTSIDE = "Outside "  # starts the name of the group that a tariff gets if it has no destination


class NewEvent(NamedTuple):
    """It replaces the event that `replaces` names, or else one that has the same effect's keys."""

    event: Event
    table: str
    row: Row  # with a blank scenario
    is_named: bool = False  # the user chose the name, so it replaces the event of that name
    replaces: str = ""


class Changed(NamedTuple):
    chain: Chain
    notes: tuple[str, ...] = ()  # what was replaced, reduced or lost
    names: tuple[str, ...] = ()  # of the new events


def with_events(
    chain: Chain,
    added: Sequence[NewEvent] = (),
    most: int | None = None,
    scenarios_known: int | None = None,
) -> Changed:
    """Combine all events anew, into at most `most` scenarios if that can keep every chance.

    `scenarios_known` is the period from which the original scenarios are known.
    """
    before, tree, notes, names = chain, read_tree(chain), list[str](), list[str]()
    events = list(tree.events)
    for new in added:
        old = _replaced(chain, tree, new, set(names))
        event = new.event._replace(name=_name(chain, events, new, old, set(names)))
        if old and old.name != event.name:
            chain = rename(chain, Rename("groups", old.name, event.name))
            tree = _renamed(tree, old.name, event.name)
        if old and not new.replaces:
            notes.append(f"This replaces the event {old.name}. To keep both, give it another name.")
        chain = _with_effect(chain, event.name, new)
        events = [event if each == old else each for each in events] if old else [*events, event]
        names.append(event.name)
    known = tree.known if scenarios_known is None else known_from(scenarios_known, len(tree.known))
    changed = recombined(chain, tree, replace(tree, events=tuple(events), known=known), most)
    return Changed(_tidied(before, changed.chain), (*notes, *changed.notes), tuple(names))


def with_events_removed(chain: Chain, names: Sequence[str], most: int | None = None) -> Changed:
    """Every row that holds only where such an event happens goes too."""
    tree = read_tree(chain)
    leaving = [_known_event(tree, name) for name in names]
    staying = replace(tree, events=tuple(each for each in tree.events if each not in leaving))
    changed = recombined(chain, tree, staying, most)
    return changed._replace(chain=_tidied(chain, changed.chain))


def _tidied(before: Chain, after: Chain) -> Chain:
    """Delete the group that was made for a tariff, once no row names it."""
    ends = set(before.column("duties", "destination")) - {*after.column("duties", "destination")}
    for group in (str(each) for each in ends if str(each).startswith(OUTSIDE)):
        rows = [at for at, row in enumerate(after.rows("groups")) if row[0] == group]
        if not dependants(after, "groups", rows):
            after = delete_rows(after, "groups", rows)
    return after


def recombined(chain: Chain, old: Tree, new: Tree, most: int | None = None) -> Changed:
    """`old` is what the chain has now."""
    _require_possible(new.events)
    new = replace(new, events=tuple(e for rivals in alternatives(new.events) for e in rivals))
    combinations = combine(new.probabilities, new.events, most or usual_most(old, new))
    chain, lost = write_tree(chain, old, new, combinations)
    notes = (*typed_probability_notes(old), *reduction_notes(new, combinations), *lost)
    return Changed(chain, notes)


def usual_most(old: Tree, new: Tree) -> int:
    """Scenarios that were reduced stay as many as they are."""
    present = sum(each.probability > 0 for each in old.combined.values())
    is_reduced = 0 < present < full_count(old.probabilities, old.events)
    usual = present if is_reduced else max(present, USUAL_MOST, 2 * len(new.probabilities))
    return max(usual, least_count(new.probabilities, new.events))


def _known_event(tree: Tree, name: str) -> Event:
    if event := tree.event(name):
        return event
    names = [event.name for event in tree.events]
    remedy = f"The events are {listing(names, 10)}." if names else "The study has none."
    if close := get_close_matches(name, names, 1):
        remedy = f"Did you mean {close[0]}?"
    raise InputError(f"There is no event “{name}”. {remedy}")


def effects(chain: Chain, name: str) -> list[Place]:
    """The rows that hold just where this event happens. The first is the one that it came with."""
    return list(_effects(chain, fold(name)))


def _effects(chain: Chain, name: str) -> Iterator[Place]:
    others = (table.name for table, _ in referring({"scenarios"}) if table.name != "groups")
    for table in dict.fromkeys(("factors", "duties", *others)):
        cells = chain.column(table, "scenario")
        if spellings := {cell for cell in set(cells) if fold(cell) == name}:
            yield from (Place(table, at) for at, cell in enumerate(cells) if cell in spellings)


def _subject(table: str, row: Row) -> tuple[object, ...]:
    """What a row changes, where and when. A rise and a fall are different events."""
    cells = row[: TABLES[table].position("scenario")]
    keys = (OUTSIDE if str(cell).startswith(OUTSIDE) else cell for cell in cells)
    rises = table == "factors" and isinstance(row[-1], int | float) and row[-1] > 1
    return table, *map(fold, keys), rises


def _replaced(chain: Chain, tree: Tree, new: NewEvent, just_added: Set[str]) -> Event | None:
    earlier = [event for event in tree.events if event.name not in just_added]
    if new.replaces or new.is_named:
        return next(
            (e for e in earlier if fold(e.name) == fold(new.replaces or new.event.name)), None
        )
    for event in earlier:
        for table, at, _ in effects(chain, event.name)[:1]:
            if _subject(table, chain.rows(table)[at or 0]) == _subject(new.table, new.row):
                return event
    return None


def _name(
    chain: Chain, events: Sequence[Event], new: NewEvent, old: Event | None, just_added: Set[str]
) -> str:
    if old and not (new.is_named or new.replaces):
        return old.name
    taken = {*definitions(chain), *(fold(each.name) for each in events)}
    taken -= {fold(old.name)} if old else set()
    name = new.event.name
    if new.is_named and fold(name) in taken:
        whose = "Another event" if fold(name) in map(fold, just_added) else "Something in the study"
        raise InputError(f"{whose} is already called {name}. Give the event another `name`.")
    return free_name(name, taken) if fold(name) in taken else name


def _renamed(tree: Tree, old: str, new: str) -> Tree:
    events = tuple(each._replace(name=new) if each.name == old else each for each in tree.events)
    combined = {
        key: each._replace(events=tuple(new if name == old else name for name in each.events))
        for key, each in tree.combined.items()
    }
    return replace(tree, events=events, combined=combined)


def _with_effect(chain: Chain, name: str, new: NewEvent) -> Chain:
    """The row takes the place of the event's first. Rows that were tied to it later stay."""
    row = with_cell(new.row, TABLES[new.table].position("scenario"), name)
    for table, at, _ in effects(chain, name)[:1]:
        rows = list(chain.rows(table))
        was = rows.pop(at or 0)
        if table == new.table:
            is_valued = table == "duties" and row[-1] is None  # no form asks for a customs value
            rows.insert(at or 0, (*row[:-1], was[-1]) if is_valued else row)
            return chain.with_rows(table, rows)
        chain = chain.with_rows(table, rows)
    return chain.with_rows(new.table, [*chain.rows(new.table), row])


def _require_possible(events: Sequence[Event]) -> None:
    if len(events) > MOST_EVENTS:
        raise InputError(f"A study can have at most {MOST_EVENTS} events. Remove some.")
    for rivals in alternatives(events):
        if (total := sum(event.chance for event in rivals)) > 1 + NOISE:
            raise InputError(
                f"Only one of {listing((e.name for e in rivals), 4)} can happen, but their chances "
                f"add up to {exact(round(100 * total, 6))}%. Lower them to 100% or less."
            )
