"""What a design does otherwise than another, as phrases that follow one another in a sentence."""

from collections import defaultdict

from domain.comparisons.design_changes import later_changes
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT
from domain.results.design import Design
from domain.results.run import Run
from domain.results.working_levels import working_moves
from domain.wording import count, listing

_MOVES = ("open", "enlarge", "shrink", "close")
_MOST_NAMED = 3


def all_changes(before: Run, after: Run) -> list[str]:
    chain, old, new = after.chain, before.roadmap.in_use(), after.roadmap.in_use()
    added = [item for item in new.sources if fold(item) not in map(fold, old.sources)]
    moved = sum(old.assignments.get(market) != site for market, site in new.assignments.items())
    said = site_changes(chain, after.roadmap.design, before.roadmap.design)
    said += [*later_changes(before.roadmap, after.roadmap), *source_changes(chain, new, old)]
    if added:
        said.append(f"add {listing(added, _MOST_NAMED)}")
    if moved:
        said.append(f"serve {count(moved, 'market')} from another site")
    made, planned = _expansions(before), _expansions(after)
    if planned and planned != made:
        said.append(expansion_phrase(after))
    growing = {plant for plant, *_ in planned}
    if spared := sorted({plant for plant, *_ in made} - growing & new.plants.keys()):
        said.append(f"do not expand {listing(spared, _MOST_NAMED)}")
    return said


def site_changes(chain: Chain, design: Design, start: Design | None = None) -> list[str]:
    sites: dict[str, list[str]] = defaultdict(list)
    for name, move in working_moves(chain, design, start).items():
        sites[move].append(name)
    return [f"{move} {listing(sites[move], _MOST_NAMED)}" for move in _MOVES if sites[move]]


def source_changes(chain: Chain, design: Design, start: Design) -> list[str]:
    """For the items that `start` lists. Depots are left out, since they are no origin."""
    depots = chain.sites(DEPOT)

    def origins(sites: tuple[str, ...]) -> dict[str, str]:
        return {fold(site): site for site in sites if fold(site) not in depots}

    chosen = {fold(item): origins(sites) for item, sites in design.sources.items()}
    items: dict[str, list[str]] = defaultdict(list)  # by what happens to them
    dropped, added = [], []
    for item, sites in start.sources.items():
        old, new = origins(sites), chosen.get(fold(item), {})
        if old and not new:
            dropped.append(item)
        elif new and not old:
            added.append(item)
        elif old.keys() != new.keys():
            items[_switch(old, new)].append(item)
    said = [f"take {listing(names, _MOST_NAMED)} {how}" for how, names in items.items()]
    if len(said) > _MOST_NAMED:
        names = [name for names in items.values() for name in names]
        said = [f"change the sources of {listing(names, _MOST_NAMED)}"]
    others = {"drop": dropped, "add": added}
    return said + [f"{verb} {listing(each, _MOST_NAMED)}" for verb, each in others.items() if each]


def _switch(old: dict[str, str], new: dict[str, str]) -> str:
    gained = listing((new[key] for key in new if key not in old), _MOST_NAMED)
    lost = listing((old[key] for key in old if key not in new), _MOST_NAMED)
    if gained and lost:
        return f"from {gained} instead of {lost}"
    return f"from {gained} too" if gained else f"no longer from {lost}"


def expansion_phrase(run: Run) -> str:
    """Empty if nothing is expanded."""
    if not (sites := sorted(run.roadmap.sites_that("expand"))):
        return ""
    is_sure = all(run.roadmap.chance_that(site, "expand") == 1 for site in sites)
    return f"expand {listing(sites, _MOST_NAMED)} later{'' if is_sure else ' if needed'}"


def _expansions(run: Run) -> set[tuple[str, int, str, tuple[str, ...]]]:
    steps = run.roadmap.takers.items()
    return {(s.plant, s.level, s.period, who) for s, who in steps if s.action == "expand"}
