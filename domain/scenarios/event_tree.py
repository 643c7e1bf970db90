"""How events stand in a chain's tables, and reading them back from there.

The tables are their only record, so they follow Undo, variants, renaming and workbooks. An event
is the group of the scenarios that have it, and is listed in the group `ANY_EVENT`. Each original
scenario becomes the group of its parts, so that what the tables say of it still reaches them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from domain.data.branches import Path, has_branches, path_of
from domain.data.chain import BASE_SCENARIO, Chain, Row, fold
from domain.scenarios.combinations import Combination, Event
from domain.scenarios.knowledge import Known, as_part, known_of, original_knowledge, revealed_in

ANY_EVENT, ORIGINALS, ONE_OF = "Any event", "Scenarios before events", "One of: "


@dataclass(frozen=True)
class Tree:
    """A chain's events, and its scenarios as they are without them."""

    probabilities: Mapping[str, float]  # of each original scenario
    paths: Mapping[str, Path]
    known: Known  # how many parts of those paths each period knows
    events: tuple[Event, ...] = ()
    combined: Mapping[str, Combination] = field(default_factory=dict)  # by folded scenario

    def event(self, name: str) -> Event | None:
        return next((each for each in self.events if fold(each.name) == fold(name)), None)


def read_tree(chain: Chain) -> Tree:
    rows: dict[str, Row] = {}
    for row in (row for row in chain.rows("scenarios") if fold(row[0])):
        rows.setdefault(fold(row[0]), row)
    rows = rows or {BASE_SCENARIO: (BASE_SCENARIO, None, None)}
    members: dict[str, list[str]] = defaultdict(list)
    for group, member in chain.rows("groups"):
        members[fold(group)].append(str(member or "").strip())
    listed, weights = dict(_listed(members)), _weights(rows)
    original_of = {
        part: name
        for name in members[fold(ORIGINALS)]
        if fold(name) not in rows and name not in listed
        for part in map(fold, members[fold(name)])
        if part in rows
    }
    total = sum(weights[part] for part in original_of)
    having = {name: {*map(fold, members[fold(name)])} & original_of.keys() for name in listed}
    having = {name: parts for name, parts in having.items() if parts}
    paths = {name: path_of(row[2]) for name, row in rows.items()}
    positions = {
        name: _position(name, parts, {part: paths[part] for part in original_of}, chain)
        for name, parts in having.items()
    }
    known = known_of(chain)
    events = tuple(
        Event(
            name,
            _rounded(sum(weights[part] for part in parts) / (total or 1)),
            0 if (at := positions[name]) is None else revealed_in(known, at),
            listed[name],
        )
        for name, parts in having.items()
    )
    probabilities: dict[str, float] = defaultdict(float)
    own_paths: dict[str, Path] = {}
    for part, row in rows.items():
        name = original_of.get(part, str(row[0]).strip())
        probabilities[name] += weights[part]
        own_paths.setdefault(name, paths[part])
    if original_of:
        taken = {at for at in positions.values() if at is not None}
        own_paths, known = original_knowledge(own_paths, known, taken)
    combined = {
        part: Combination(name, tuple(e for e in having if part in having[e]), weights[part])
        for part, name in original_of.items()
    }
    shares = {name: _rounded(share) for name, share in probabilities.items()}
    return Tree(shares, own_paths, known, events, combined)


def group_rows(events: Sequence[Event], scenarios: Mapping[str, Combination]) -> list[Row]:
    """The rows of `groups` from which `read_tree` finds these events and original scenarios."""
    rows: list[Row] = []
    for event in events:
        rivals = ONE_OF + event.one_of if event.one_of else None
        rows += [(ANY_EVENT, rivals), (rivals, event.name)] if rivals else [(ANY_EVENT, event.name)]
    rows += [(ORIGINALS, each.original) for each in scenarios.values()]
    for event in events:
        rows += [
            (event.name, name) for name, each in scenarios.items() if event.name in each.events
        ]
    rows += [(each.original, name) for name, each in scenarios.items()]
    return list(dict.fromkeys(rows))


def _listed(members: Mapping[str, list[str]]) -> Iterator[tuple[str, str]]:
    """Each event's name, and that of its set of alternatives."""
    for name in members[fold(ANY_EVENT)]:
        if name.casefold().startswith(ONE_OF.casefold()):
            yield from ((each, name[len(ONE_OF) :]) for each in members[fold(name)])
        else:
            yield name, ""


def _weights(rows: Mapping[str, Row]) -> dict[str, float]:
    typed = {
        name: max(row[1], 0) if isinstance(row[1], int | float) else 0 for name, row in rows.items()
    }
    total = sum(typed.values())
    return {name: weight / total if total else 1 / len(rows) for name, weight in typed.items()}


def _position(name: str, having: set[str], paths: Mapping[str, Path], chain: Chain) -> int | None:
    """Which part of the branches tells of an event. Its group may have been renamed since."""
    own = [*map(fold, paths[min(having)])]
    telling = [
        at
        for at, text in enumerate(own)
        if having == {part for part, path in paths.items() if text in map(fold, path[at : at + 1])}
    ]
    named = [at for at in telling if own[at] == fold(as_part(name))]
    needs_one = len(having) < len(paths) and has_branches(chain)
    return next(reversed(named or (telling if needs_one else [])), None)


def _rounded(share: float) -> float:
    """Sums of probabilities come back to the figure that was typed."""
    return float(f"{share:.10g}")
