"""Says what combining events has changed."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations as pairs_of
from math import isclose

from domain.data.chain import fold
from domain.scenarios.combinations import Combination, combine, full_count
from domain.scenarios.event_tree import Tree
from domain.wording import count, percent

_NOTICED = 5e-4  # a smaller change of a probability is not worth a sentence


class Reduction(str):
    """A note that holds only until the scenarios are combined anew."""


def reduction_notes(tree: Tree, combinations: Sequence[Combination]) -> list[str]:
    full = full_count(tree.probabilities, tree.events)
    kept = sum(each.probability > 0 for each in combinations)
    if kept >= full:
        return []
    together: dict[frozenset[str], float] = defaultdict(float)
    for each in combinations:
        for pair in pairs_of((each.original, *each.events), 2):
            together[frozenset(pair)] += each.probability
    of_events = {
        (one.name, other.name): one.chance * other.chance
        for one, other in pairs_of([each for each in tree.events if each.chance], 2)
        if not one.one_of or fold(one.one_of) != fold(other.one_of)
    }
    wanted = of_events | {
        (event.name, name): event.chance * share
        for event in tree.events
        for name, share in tree.probabilities.items()
    }
    also = ", and every scenario its probability" if len(tree.probabilities) > 1 else ""
    note = f"The {full:,} combinations are reduced to {kept:,}. Every event keeps its chance{also}."
    worst = max(wanted, key=lambda pair: abs(together[frozenset(pair)] - wanted[pair]))
    now = together[frozenset(worst)]
    if abs(now - wanted[worst]) >= _NOTICED and (now or worst not in of_events):
        note += (
            f" The largest change is that {worst[0]} and {worst[1]} come together with a chance "
            f"of {percent(now, 1)}, instead of {percent(wanted[worst], 1)}."
        )
    if never := [pair for pair in of_events if not together[frozenset(pair)]]:
        likeliest = max(never, key=of_events.__getitem__)
        others = f", nor do {count(len(never) - 1, 'other pair')}" if never[1:] else ""
        note += (
            f" {likeliest[0]} and {likeliest[1]} no longer come together "
            f"(chance {percent(of_events[likeliest])}){others}."
        )
    return [Reduction(note)]


def typed_probability_notes(tree: Tree) -> list[str]:
    """If the user has made an event likelier in some scenario, combining anew undoes that."""
    present = {(e.original, e.events): e.probability for e in tree.combined.values()}
    originals = {name: tree.probabilities[name] for name, _ in present}
    if not any(originals.values()) or len(present) != full_count(originals, tree.events):
        return []
    if all(
        isclose(each.probability, present.get((each.original, each.events), 0), abs_tol=1e-6)
        for each in combine(originals, tree.events, len(present))
    ):
        return []
    return [
        "The probabilities that were typed for the combined scenarios are replaced: each event "
        "keeps its overall chance, but is now as likely in one scenario as in another."
    ]
