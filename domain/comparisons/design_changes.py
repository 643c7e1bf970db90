"""How one design differs from another, in a few words."""

from collections import defaultdict
from typing import NamedTuple

from domain.comparisons.differences import design_differences
from domain.data.chain import fold
from domain.results.design import Design
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.wording import clauses, count, listing

_Verbs = tuple[str, str, str, str]


class SiteChanges(NamedTuple):
    opened: list[str]
    closed: list[str]
    enlarged: list[str]
    shrunk: list[str]

    def in_words(self, verbs: _Verbs) -> str:
        """`verbs` has one verb for each field."""
        named = zip(verbs, self, strict=True)
        return clauses(f"{verb} {listing(names, 3)}" for verb, names in named if names)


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


def later_changes(before: Roadmap, after: Roadmap, skip: str = "") -> list[str]:
    """What `after` opens and closes later otherwise than `before`.

    A later step that is given up is not named where the site's start differs, as that tells it.
    """
    sites: dict[str, list[str]] = defaultdict(list)
    starts = [{*map(fold, each.standing)} for each in (before, after)]
    for action in ("open", "close"):
        old, new = _schedules(before, action), _schedules(after, action)
        for key, (name, _) in (old | new).items():
            if key == fold(skip) or (key in old and key in new and old[key][1] == new[key][1]):
                continue
            if key not in old:
                is_sure = after.chance_that(name, action) == 1
                sites[f"{action} {{}} later{'' if is_sure else ' if needed'}"].append(name)
            elif key in new:
                sites[f"change when {{}} {action}s"].append(name)
            elif (key in starts[0]) == (key in starts[1]):
                sites[f"do not {action} {{}} later"].append(name)
    return [phrase.format(listing(names, 3)) for phrase, names in sites.items()]


def _schedules(roadmap: Roadmap, action: str) -> dict[str, tuple[str, set[tuple[str, str]]]]:
    """By folded name: the site, and the periods and scenarios in which it does that."""
    found: dict[str, tuple[str, set[tuple[str, str]]]] = {}
    for step, scenarios in roadmap.takers.items():
        if step.action == action:
            _, cases = found.setdefault(fold(step.plant), (step.plant, set()))
            is_sure = roadmap.chance(scenarios) == 1  # the runs may have other scenarios
            cases.update((fold(step.period), "" if is_sure else fold(name)) for name in scenarios)
    return found


def changes_of_sites(before: Run, after: Run, verbs: _Verbs, skip: str = "") -> str:
    """Those at the start, with these verbs, and then the later ones."""
    old, new = before.roadmap, after.roadmap
    now = site_changes(Design(old.standing), Design(new.standing), skip)
    if put_off := [site for site in now.closed if fold(site) in map(fold, new.sites_that("open"))]:
        now = now._replace(closed=[site for site in now.closed if site not in put_off])
    return clauses([now.in_words(verbs), *later_changes(old, new, skip)])


def change_in_words(before: Run, after: Run) -> str:
    """For example “add Lyon; drop Porto”. It is empty if the designs are the same."""
    if text := changes_of_sites(before, after, ("add", "drop", "enlarge", "shrink")):
        return "open nothing" if after.roadmap.design.opens_nothing else text
    rows = design_differences(before.roadmap.in_use(), after.roadmap.in_use())
    rows = [row for row in rows if row.kind != "plant"]
    if items := [row.name for row in rows if row.kind == "item"]:
        return f"other sources of {listing(items, 2)}"
    return f"another site for {count(len(rows), 'market')}" if rows else ""
