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

    def in_words(self, verbs: tuple[str, str, str, str]) -> str:
        """`verbs` has one verb for each field."""
        named = zip(verbs, self, strict=True)
        return "; ".join(f"{verb} {listing(names, 3)}" for verb, names in named if names)


def site_changes(before: Design, after: Design, skip: str = "") -> SiteChanges:
    old, new = ({fold(n): level for n, level in d.plants.items()} for d in (before, after))
    changes = SiteChanges([], [], [], [])
    for key, name in {fold(name): name for name in (*before.plants, *after.plants)}.items():
        was, now = old.get(key, 0), new.get(key, 0)
        if was != now and key != fold(skip):
            if was and now:
                (changes.enlarged if now > was else changes.shrunk).append(name)
            else:
                (changes.opened if now else changes.closed).append(name)
    return changes


def change_in_words(before: Design, after: Design) -> str:
    """For example “add Lyon; drop Porto”. It is empty if the designs are the same."""
    if text := site_changes(before, after).in_words(("add", "drop", "enlarge", "shrink")):
        return "open nothing" if after.opens_nothing else text
    rows = design_differences(before, after)
    if items := [row.name for row in rows if row.kind == "item"]:
        return f"other sources of {listing(items, 2)}"
    return f"another site for {count(len(rows), 'market')}" if rows else ""
