"""A roadmap as a tree. It forks only where scenarios begin to act differently."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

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


def roadmap_tree(roadmap: Roadmap, most_columns: int, most_ends: int) -> RoadmapTree:
    """Periods share columns if they are too many, and the least likely ends are left out."""
    periods = [*dict.fromkeys(step.period for step in roadmap.takers)]
    size = ceil(len(periods) / most_columns) or 1
    columns = [tuple(periods[at : at + size]) for at in range(0, len(periods), size)]
    sure = {step for step, who in roadmap.takers.items() if len(who) == len(roadmap.chances)}
    alike = defaultdict(list)
    for scenario, steps in roadmap.steps.items():
        alike[steps].append(scenario)
    ranked = sorted(alike.values(), key=lambda scenarios: -roadmap.chance(scenarios))
    left_out = {name for scenarios in ranked[most_ends:] for name in scenarios}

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
                return tuple(sorted(forks, key=lambda fork: -roadmap.chance(fork.scenarios)))
        return ()

    shared = {
        column: steps
        for column, own in enumerate(columns)
        if (steps := roadmap.in_order({step for step in sure if step.period in own}))
    }
    hidden = tuple(name for name in roadmap.chances if name in left_out)
    return RoadmapTree(columns, shared, grow([*roadmap.chances], 0), hidden)
