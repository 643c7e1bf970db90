"""How one design differs from another, in a few words."""

from typing import NamedTuple

from domain.comparisons.differences import design_differences
from domain.data.chain import fold
from domain.results.design import Design
from domain.wording import count, listing


class SiteChanges(NamedTuple):
    opened: list[str]
    closed: list[str]
    enlarged: list[str]
    shrunk: list[str]


def site_changes(before: Design, after: Design, but: str = "") -> SiteChanges:
    old, new = ({fold(n): level for n, level in d.plants.items()} for d in (before, after))
    changes = SiteChanges([], [], [], [])
    for key, name in {fold(name): name for name in (*before.plants, *after.plants)}.items():
        was, now = old.get(key, 0), new.get(key, 0)
        if was != now and key != fold(but):
            resized = changes.enlarged if now > was else changes.shrunk
            (resized if was and now else changes.opened if now else changes.closed).append(name)
    return changes


def change_in_words(before: Design, after: Design) -> str:
    """As in “add Lyon; drop Porto”. Empty where they are the same."""
    verbs = ("add", "drop", "enlarge", "shrink")
    named = zip(verbs, site_changes(before, after), strict=True)
    if said := "; ".join(f"{verb} {listing(names, 3)}" for verb, names in named if names):
        return "open nothing" if after.opens_nothing else said
    rows = design_differences(before, after)
    if items := [row.name for row in rows if row.kind == "item"]:
        return f"other sources of {listing(items, 2)}"
    return f"another site for {count(len(rows), 'market')}" if rows else ""
