"""A roadmap as a tree. It forks only where scenarios begin to act differently."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from sys import maxsize
from typing import NamedTuple

from domain.data.branches import known_parts
from domain.data.chain import fold
from domain.results.roadmap import Roadmap, Step


class Fork(NamedTuple):
    """What some scenarios do in one column, and where they go from there."""

    column: int
    steps: tuple[Step, ...]
    scenarios: tuple[str, ...]
    condition: str  # that tells them from the other children of its parent; "" for an only child
    children: tuple["Fork", ...]


class RoadmapTree(NamedTuple):
    columns: list[tuple[str, ...]]  # the periods in which anything is done, one or more to each
    shared: dict[int, tuple[Step, ...]]  # by column, the steps that every scenario takes
    forks: tuple[Fork, ...]  # the other steps
    left_out: tuple[str, ...]  # scenarios that there was no room for
    later: list[str]  # and periods


class Room(NamedTuple):
    """The most that a tree may have. Periods count only if anything is done in them."""

    columns: int = maxsize
    periods: int = maxsize
    ends: int = maxsize


def roadmap_tree(roadmap: Roadmap, room: Room) -> RoadmapTree:
    """What there is no room for is left out: the latest periods, and the least likely ends."""
    periods = [*dict.fromkeys(step.period for step in roadmap.takers)]
    columns = _columns(roadmap, periods[: room.periods], room.columns)
    shown = periods[: sum(map(len, columns))]
    sure = {step for step, who in roadmap.takers.items() if len(who) == len(roadmap.chances)}
    alike = defaultdict(list)
    for scenario, steps in roadmap.steps.items():
        alike[tuple(step for step in steps if step.period in shown)].append(scenario)
    ranked = sorted(alike.values(), key=lambda scenarios: -roadmap.chance(scenarios))
    left_out = {name for scenarios in ranked[room.ends :] for name in scenarios}

    def rank(fork: Fork) -> tuple[bool, float]:
        return not (fork.steps or fork.children), -roadmap.chance(fork.scenarios)

    def grow(scenarios: Sequence[str], start: int) -> tuple[Fork, ...]:
        for column, own in enumerate(columns[start:], start):
            groups = defaultdict(list)
            for name in scenarios:
                steps = (s for s in roadmap.steps[name] if s.period in own and s not in sure)
                groups[tuple(steps)].append(name)
            if any(groups):
                forks = (
                    Fork(
                        column,
                        steps,
                        tuple(who),
                        roadmap.futures.condition(who, own[-1], scenarios),
                        grow(who, column + 1),
                    )
                    for steps, who in groups.items()
                    if not left_out.issuperset(who)
                )
                return tuple(sorted(forks, key=rank))
        return ()

    shared = {
        column: steps
        for column, own in enumerate(columns)
        if (steps := roadmap.in_order({step for step in sure if step.period in own}))
    }
    hidden = tuple(name for name in roadmap.chances if name in left_out)
    return RoadmapTree(columns, shared, grow([*roadmap.chances], 0), hidden, periods[len(shown) :])


def _columns(roadmap: Roadmap, periods: Sequence[str], most: int) -> list[tuple[str, ...]]:
    """Periods share a column only if they know the same, or a fork would seem to come too soon."""
    known, columns = known_parts(roadmap.chain), []
    spans = [tuple(own) for _, own in groupby(periods, lambda period: known[fold(period)])]
    for size in range(1, len(periods) + 1):
        columns = [span[at : at + size] for span in spans for at in range(0, len(span), size)]
        if len(columns) <= most:
            break
    return columns[:most]
