import random
from math import prod

import pytest

from domain.scenarios.combinations import Event, combine, full_count, least_count
from tests.support import seeds


def chance(combinations, *names):
    return sum(c.probability for c in combinations if {c.original, *c.events} >= {*names})


@pytest.mark.parametrize("seed", seeds(40, 40))
def test_every_chance_is_kept_in_any_number_of_scenarios(seed):
    draw = random.Random(seed)
    weights = [draw.choice([1, 1, 3, 50]) for _ in range(draw.randint(1, 8))]
    shares = {f"S{at}": weight / sum(weights) for at, weight in enumerate(weights)}
    events = [Event(f"E{at}", draw.choice([1, 0.9, 0.5, 0.05, 1e-4]), 0) for at in range(seed % 9)]
    rivals = draw.choice([(), (0.1, 0.2, 0.01), (0.5, 0.3, 0.2)])
    events += [Event(f"R{at}", each, 0, "set") for at, each in enumerate(rivals)]
    most = draw.choice([1, 15, 60])
    found = combine(shares, events, most)
    assert len({c[:2] for c in found}) == len(found) <= max(most, least_count(shares, events))
    for name, wanted in (*shares.items(), *(event[:2] for event in events)):
        assert chance(found, name) == pytest.approx(wanted, rel=1e-6)
    assert all(sum(name[0] == "R" for name in c.events) <= 1 for c in found)


def test_with_room_for_all_the_events_are_independent():
    shares, events = {"Low": 0.3, "High": 0.7}, [Event("A", 0.4, 0), Event("B", 0.05, 0)]
    found = combine(shares, events, 8)
    assert len(found) == full_count(shares, events) == 8
    for each in found:
        own = prod(e.chance if e.name in each.events else 1 - e.chance for e in events)
        assert each.probability == pytest.approx(shares[each.original] * own)


def test_a_reduced_set_keeps_events_nearly_independent():
    shares = dict.fromkeys("VWXYZ", 0.2)
    chances = 0.5, 0.4, 0.3, 0.25, 0.2, 0.1, 0.05, 0.05, 0.02, 0.01
    events = [Event(f"E{at}", each, 0) for at, each in enumerate(chances)]
    found, wanted = combine(shares, events, 60), shares | {e.name: e.chance for e in events}
    assert len(found) == 60
    for event in events:
        for name in wanted.keys() - {event.name}:
            together = chance(found, event.name, name)
            assert together == pytest.approx(event.chance * wanted[name], abs=0.03)
