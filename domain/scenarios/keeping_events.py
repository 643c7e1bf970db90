"""Generating and reducing scenarios, in a way that keeps a chain's events."""

from dataclasses import replace

import numpy as np

from domain.data.chain import Chain, Row, fold
from domain.scenarios.combinations import NOISE, Combination, alternatives, least_count
from domain.scenarios.event_tree import ANY_EVENT, ONE_OF, ORIGINALS, Tree, read_tree
from domain.scenarios.event_writing import write_tree
from domain.scenarios.events import Changed, effects, recombined
from domain.scenarios.generate import generate
from domain.scenarios.knowledge import branch_counts, known_from, last_news, revealed_in
from domain.scenarios.lost_duties import lost_duties
from domain.scenarios.recipes import Recipe, Sample
from domain.scenarios.reduce import reduce_scenarios, with_only
from domain.wording import listing, percent

_EVENT_STREAM = 2  # the futures themselves are drawn from the streams 0 and 1


def without_events(chain: Chain) -> Chain:
    tree = read_tree(chain)
    return recombined(chain, tree, replace(tree, events=())).chain if tree.combined else chain


def regenerated(
    chain: Chain, recipe: Recipe, factors: bool = False, most: int | None = None
) -> Changed:
    """New scenarios, combined with the events that the old ones had."""
    tree, new = read_tree(chain), generate(without_events(chain), recipe, factors)
    notes: tuple[str, ...] = ()
    if tree.events:
        fresh = read_tree(new)
        new = _with_effects(new, chain, tree)
        new, notes, _ = recombined(new, fresh, replace(fresh, events=tree.events), most)
    lost = filter(None, [lost_duties(chain, new), lost_branches(chain)])
    return Changed(new, (*lost, *notes))


def lost_branches(chain: Chain) -> str:
    """What is known of new scenarios, if it was not all known of the old ones from the start."""
    tree, periods = read_tree(chain), chain.names("periods")
    if not (first := last_news(tree.paths, tree.known)):
        return ""
    if first == len(periods):
        return (
            "It is never known in time which of the new scenarios happens, so the same is built in "
            "all of them."
        )
    return f"It is known from {periods[first]}, and not before, which of the new scenarios happens."


def drawn(chain: Chain, recipe: Sample, factors: bool = False) -> Chain:
    """Equally likely futures, each of which has drawn the events by their chances."""
    tree, new = read_tree(chain), generate(without_events(chain), recipe, factors)
    fresh, futures = read_tree(new), []
    for number, (name, share) in enumerate(fresh.probabilities.items() if tree.events else ()):
        random, events = np.random.default_rng([recipe.seed, _EVENT_STREAM, number]), []
        for rivals in alternatives(tree.events):
            at = np.searchsorted(np.cumsum([each.chance for each in rivals]), random.random())
            events += [each.name for each in rivals[at : at + 1]]
        futures.append(Combination(name, tuple(events), share))
    happened = {name for future in futures for name in future.events}
    tree = replace(tree, events=tuple(each for each in tree.events if each.name in happened))
    if not tree.events:
        return new
    # To know a future is to know its events, so it is not known before the last of them.
    first = max(
        [revealed_in(fresh.known, 0), *(e.known for e in tree.events if e.chance < 1 - NOISE)]
    )
    wanted = replace(fresh, known=known_from(first, len(fresh.known)), events=tree.events)
    return write_tree(_with_effects(new, chain, tree), fresh, wanted, futures)[0]


def _with_effects(new: Chain, old: Chain, tree: Tree) -> Chain:
    rows: dict[str, list[Row]] = {}
    for table, at, _ in (place for event in tree.events for place in effects(old, event.name)):
        rows.setdefault(table, []).append(old.rows(table)[at or 0])
    for table, own in rows.items():
        new = new.with_rows(table, [*new.rows(table), *own])
    return new


def reduced(chain: Chain, most: int) -> Changed:
    """Combinations go first, then original scenarios. Events go only if there is no other way."""
    tree = read_tree(chain)
    splits = least_count({}, tree.events)
    if not tree.events or most >= len(chain.names("scenarios")):
        new = reduce_scenarios(chain, most) if not tree.events else chain
        notes = _lost_from_branches(chain, tree, read_tree(new))
    elif most >= least_count(tree.probabilities, tree.events):
        new, notes, _ = recombined(chain, tree, tree, most)
    elif most > splits:
        new, notes, _ = _with_fewer_originals(chain, tree, most, min(most - splits, most // 2 or 1))
    else:
        new = reduce_scenarios(_as_plain_scenarios(chain), most)
        notes = (_changed_chances(tree, new, splits + 1),)
    return Changed(new, (*filter(None, [lost_duties(chain, new)]), *notes))


def _with_fewer_originals(chain: Chain, tree: Tree, most: int, originals: int) -> Changed:
    fewer = read_tree(reduce_scenarios(without_events(chain), originals))
    # Those that go are first given no probability, so that no event goes with them.
    shares = {name: fewer.probabilities.get(name, 0.0) for name in tree.probabilities}
    new, notes, _ = recombined(chain, tree, replace(tree, probabilities=shares), most)
    parts = read_tree(new).combined
    kept = [name for name in new.names("scenarios") if shares[parts[fold(name)].original]]
    note = (
        f"The {len(shares):,} scenarios that the events are combined with are reduced to "
        f"{originals:,}: {listing(fewer.probabilities, 3)}."
    )
    return Changed(
        with_only(new, "scenarios", kept), (note, *_lost_from_branches(chain, tree, fewer), *notes)
    )


def _lost_from_branches(chain: Chain, old: Tree, new: Tree) -> tuple[str, ...]:
    """Of the first period that loses a branch of several scenarios."""
    counts = (branch_counts(tree.paths, old.known) for tree in (old, new))
    for period, before, after in zip(chain.names("periods"), *counts, strict=True):
        if after < before < len(old.paths):
            return (f"The study had {before:,} branches in {period}, and now has {after:,}.",)
    return ()


def _as_plain_scenarios(chain: Chain) -> Chain:
    """The scenarios and their groups stay, but are no longer marked as events."""
    marks = fold(ANY_EVENT), fold(ORIGINALS)
    rows = chain.rows("groups")
    kept = (r for r in rows if fold(r[0]) not in marks and not fold(r[0]).startswith(fold(ONE_OF)))
    return chain.with_rows("groups", kept)


def _changed_chances(tree: Tree, new: Chain, needed: int) -> str:
    shares = {fold(row[0]): float(row[1] or 0) for row in new.rows("scenarios")}
    changes = []
    for event in tree.events:
        parts = (part for part, each in tree.combined.items() if event.name in each.events)
        now = sum(shares.get(part, 0.0) for part in parts)
        if not now:
            changes.append(f"{event.name} is lost.")
        elif (chance := percent(now)) != percent(event.chance):
            changes.append(f"{event.name} has a chance of {chance}, not {percent(event.chance)}.")
    cause = f"It takes {needed:,} scenarios to keep the events, so these are now plain scenarios."
    return " ".join([cause, *changes])
