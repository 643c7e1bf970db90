"""Combines events with each other and with the scenarios, within a given number of results.

Each event splits every scenario in two. If that would give too many, it splits only some, and
the others have it or lack it as a whole. Either way, every event keeps its chance and every
original scenario its probability. Only how often two of them come together can change.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod
from typing import NamedTuple

from domain.data.chain import fold

NOISE = 1e-9  # a smaller share is a rounding error
_MOST_SHIFT = 0.5  # of a scenario's share in one step, so that balancing never ends a split


class Event(NamedTuple):
    name: str
    chance: float
    known: int  # the position of the first period that knows it; past the last, none does
    one_of: str = ""  # events that have the same text here never come together


class Combination(NamedTuple):
    original: str  # the scenario that it is a part of
    events: tuple[str, ...]  # those that happen
    probability: float


def alternatives(events: Sequence[Event]) -> list[list[Event]]:
    """The events in sets, of each of which at most one happens."""
    sets: dict[tuple[str, str], list[Event]] = defaultdict(list)
    for event in events:
        sets[fold(event.one_of), "" if event.one_of else event.name].append(event)
    return list(sets.values())


def _outcomes(events: Sequence[Event]) -> int:
    has_none = sum(event.chance for event in events) < 1 - NOISE
    return sum(event.chance > 0 for event in events) + has_none


def full_count(probabilities: Mapping[str, float], events: Sequence[Event]) -> int:
    """How many combinations can happen."""
    return sum(map(bool, probabilities.values())) * prod(map(_outcomes, alternatives(events)))


def least_count(probabilities: Mapping[str, float], events: Sequence[Event]) -> int:
    """How many it takes to keep every chance and probability."""
    splits = sum(_outcomes(each) - 1 for each in alternatives(events))
    return sum(map(bool, probabilities.values())) + splits


def combine(
    probabilities: Mapping[str, float], events: Sequence[Event], most: int
) -> list[Combination]:
    """At most `most` combinations can happen, or `least_count` if that is more."""
    found = [Combination(name, (), share) for name, share in probabilities.items() if share]
    is_full = full_count(probabilities, events) <= most
    waiting = least_count(probabilities, events) - len(found)
    # Rare events come last, when there are light scenarios that can have them as a whole.
    for rivals in sorted(alternatives(events), key=lambda each: -max(e.chance for e in each)):
        done: list[Combination] = []
        left = 1.0
        for event in (each for each in rivals if each.chance):
            shares = [1.0] * len(found)
            if event.chance < left - NOISE:
                splits = len(found) if is_full else _splits(most - len(found) - len(done), waiting)
                shares = _Shares(found, event.chance / left).with_splits(splits)
                waiting -= 1
            done += _parts(found, shares, (event.name,))
            found, left = _parts(found, [1 - each for each in shares], ()), left - event.chance
        found += done
    # What cannot happen stays in the tables, with the probability 0.
    found += [Combination(name, (), 0.0) for name, share in probabilities.items() if not share]
    found += [Combination(found[0].original, (e.name,), 0.0) for e in events if not e.chance]
    return _in_order(found, list(probabilities), [event.name for event in events])


def _splits(room: int, waiting: int) -> int:
    """Early events get more than their share, as there are few scenarios yet to balance them."""
    return max(min(3 * room // (2 * waiting), room - waiting + 1), 1)


def _parts(
    whole: Sequence[Combination], shares: Sequence[float], events: tuple[str, ...]
) -> list[Combination]:
    return [
        Combination(each.original, (*each.events, *events), each.probability * share)
        for each, share in zip(whole, shares, strict=True)
        if share > NOISE
    ]


def _in_order(
    found: list[Combination], originals: list[str], names: list[str]
) -> list[Combination]:
    position = {name: at for at, name in enumerate(originals)}
    found = [each._replace(events=tuple(sorted(each.events, key=names.index))) for each in found]
    return sorted(
        found, key=lambda c: (position[c.original], len(c.events), [*map(names.index, c.events)])
    )


class _Shares:
    """The share of each scenario in which a new event happens.

    All start at its chance. Those that matter least are rounded to 0 or 1, and the others are
    shifted so that the event stays as likely as it should be beside each scenario and event.
    """

    def __init__(self, scenarios: Sequence[Combination], chance: float) -> None:
        self._weights, self._chance = [each.probability for each in scenarios], chance
        self._shares = [chance] * len(scenarios)
        self._split = set(range(len(scenarios)))
        having: dict[tuple[str, bool | None], list[int]] = defaultdict(list)
        names = dict.fromkeys(name for each in scenarios for name in each.events)
        for at, each in enumerate(scenarios):
            for name in names:
                having[name, name in each.events].append(at)
            having[each.original, None].append(at)
        self._alike = list(having.values())

    def with_splits(self, count: int) -> list[float]:
        everyone = range(len(self._shares))
        while (excess := len(self._split) - count) > 0:
            self._round(excess // 4 + 1)
            for members in self._alike * 2:
                self._shift(members, _MOST_SHIFT)
            self._shift(everyone, 1.0)
        return self._shares

    def _round(self, count: int) -> None:
        weights, shares, split = self._weights, self._shares, sorted(self._split)
        room = sum(weights[at] for at in split)
        whole = sum(weights[at] * shares[at] for at in range(len(shares)) if at not in self._split)
        needed = self._chance * sum(weights) - whole
        # The heaviest stays split, so that it can always make up the event's chance.
        split.remove(max(split, key=lambda at: round(weights[at], 9)))
        split.sort(key=lambda at: round(weights[at] * min(shares[at], 1 - shares[at]), 9))
        for at in split[:count]:
            room -= weights[at]
            happens = needed > room or (shares[at] > 0.5 + NOISE and needed >= weights[at])
            shares[at] = float(happens)
            needed -= weights[at] * happens
            self._split.remove(at)

    def _shift(self, members: Sequence[int], most: float) -> None:
        weights, shares = self._weights, self._shares
        excess = sum(weights[at] * (shares[at] - self._chance) for at in members)
        split, goal = [at for at in members if at in self._split], float(excess < 0)
        if room := sum(weights[at] * abs(goal - shares[at]) for at in split):
            step = min(abs(excess) / room, most)
            for at in split:
                shares[at] += step * (goal - shares[at])
