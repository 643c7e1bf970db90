"""Today's network beside the proposed one: on the map, or else by what each site carries."""

from collections.abc import Sequence
from functools import partial
from math import inf

from domain.data.chain import fold
from domain.data.kinds import BUILT_KINDS
from domain.results.roadmap import Action
from domain.results.summary import decision, share_of_demand_served
from domain.results.working_levels import working
from domain.wording import compact, listing, percent, upper_first
from reporting.diagrams.change_map import Side, draw_side, has_map
from reporting.report.blocks import (
    Block,
    ChartBlock,
    MapBlock,
    Spread,
    TableBlock,
    statements,
)
from reporting.report.charts.operations import use_by_site, volumes
from reporting.report.story.proposal import CHANGES, MOVES, Proposal, sentences, slide
from reporting.tables.table import ResultColumn, ResultTable, share_column, text_columns
from reporting.text.indicators import scales

_TOPIC = "The network"
_FEW_SITES = 5  # which leave room for more
_MOST_SITES, _MOST_NAMED, _MOST_DATED = 10, 10, 2


def network(proposal: Proposal) -> Spread:
    sides = _sides(proposal)
    if not has_map(proposal.chain, sides):
        case = None if proposal.is_as_today else proposal.case
        chart = volumes(case.compared.best, case.compared.today) if case else volumes(proposal.run)
        left: list[Block] = [ChartBlock("What each site handles", chart)] if chart else []
        return _with_table(proposal, left)
    palette, maps = proposal.subject.palette, []
    proposed = "Proposed at first" if proposal.roadmap.takers else "Proposed"
    for side, name in zip(sides[::-1], (proposed, "Today"), strict=False):
        standing = [site for site, state in side.sites.items() if state not in ("gone", "later")]
        title = f"{name}: {proposal.counted(standing) or 'no site'}"
        draw = partial(draw_side, proposal.chain, side, sides, palette)
        maps.append(MapBlock(title, f"A map. {title}. They are {listing(standing, 20)}.", draw))
    if len(maps) == 1:
        return _with_table(proposal, maps[:1])
    named = [statements(_named(proposal))]
    return slide(_TOPIC, _title(proposal), left=maps[1:], right=maps[:1], bottom=named)


def _named(proposal: Proposal) -> list[tuple[str, str]]:
    sites, roadmap = proposal.sites, proposal.roadmap

    def names(now: list[str], action: Action) -> str:
        later = roadmap.sites_that(action)
        if len(later) <= _MOST_DATED:
            said = [f"{site} {roadmap.later_text(site)}" for site in later]
        else:
            is_sure = all(roadmap.chance_that(site, action) == 1 for site in later)
            said = [f"Later{'' if is_sure else ', if needed'}: {listing(later, _MOST_NAMED // 2)}"]
        return sentences(listing(now, _MOST_NAMED), *said)

    resized = (f"{move} {listing(sites[move], 4)}" for move in CHANGES[1:3] if sites[move])
    return [
        ("Opens", names(sites["open"], "open")),
        ("Closes", names(sites["close"], "close")),
        ("Changes size", sentences(*map(upper_first, resized))),
    ]


def _sides(proposal: Proposal) -> list[Side]:
    """Today's, if it differs, and then the proposal's."""
    sites, roadmap = proposal.sites, proposal.roadmap
    after = dict.fromkeys(roadmap.standing, "kept") | dict.fromkeys(sites["close"], "gone")
    after |= dict.fromkeys(sites["open"] if proposal.before else (), "new")
    after |= {site: "later" for site in roadmap.sites_that("open") if site not in roadmap.standing}
    notes = {site: text for site in after if (text := roadmap.later_text(site))}
    proposed = Side(proposal.run, after, notes)
    if not proposal.before or not (sites["open"] or sites["close"] or notes):
        return [proposed]
    closing = {*map(fold, sites["close"])}
    standing = working(proposal.chain, proposal.before.plants)
    before = {site: "closing" if fold(site) in closing else "kept" for site in standing}
    return [Side(proposal.case.compared.today if proposal.case else None, before, {}), proposed]


def _title(proposal: Proposal) -> str:
    standing, case = proposal.roadmap.standing, proposal.case
    now = proposal.counted(standing) or "no site of its own"
    said = f"The network has {now}"
    if proposal.before:
        before = working(proposal.chain, proposal.before.plants)
        said = _counts(proposal, [*before], [*standing]) or f"The network stays at {now}"
    if any(step.action != "expand" for step in proposal.roadmap.takers):
        said += " at first"
    scale = scales(proposal.chain)[0]
    old, new = (case.compared.today, case.compared.best) if case else (None, proposal.run)
    if (reach := scale.reach(new)) is None:
        served = share_of_demand_served(proposal.run)
        return said if served is None else f"{said}, and serves {percent(served)} of demand"
    mean, then = scale.text(reach.mean), old and scale.reach(old)
    if then and scale.text(then.mean) != mean:
        way = "falls" if reach.mean < then.mean else "rises"
        return (
            f"{said}, and the mean delivery distance {way} from {scale.text(then.mean)} to {mean}"
        )
    return f"{said}, with a mean delivery distance of {mean}"


def _counts(proposal: Proposal, before: list[str], after: list[str]) -> str:
    """Empty if as many of each kind stand as before."""
    changes = []
    for kind in BUILT_KINDS:
        own = proposal.chain.sites(kind)
        old, new = (sum(fold(site) in own for site in each) for each in (before, after))
        if old != new:
            changes.append(f"from {old:,} to {new:,} {kind.name}{'' if new == 1 else 's'}")
    return f"The network goes {listing(changes)}" if changes else ""


def _with_table(proposal: Proposal, left: Sequence[Block]) -> Spread:
    table, title = _sites_table(proposal), _title(proposal)
    right: list[Block] = [
        TableBlock("The sites", table, _MOST_SITES, "which the workbook report lists", True)
    ]
    if len(table.rows) <= _FEW_SITES:
        right.append(statements(_around_the_sites(proposal)))
    if not table.rows:
        return slide(_TOPIC, title, [*left, *right[1:]])
    return slide(_TOPIC, title, left=left, right=right) if left else slide(_TOPIC, title, right)


def _around_the_sites(proposal: Proposal) -> list[tuple[str, str]]:
    chain, roadmap = proposal.chain, proposal.roadmap
    chosen = decision(chain, roadmap.in_use())
    unused = [site for site in chosen.closed if site not in proposal.sites["close"]]
    return [
        ("Makes", listing(chosen.end_products, 4)),
        ("Buys from", listing(chosen.vendors, 4)),
        ("Markets", listing(chain.names("markets"), 4)),
        ("Not chosen", listing(unused, 4)),
    ]


def _sites_table(proposal: Proposal) -> ResultTable:
    """The sites that change come first."""
    roadmap, used = proposal.roadmap, use_by_site(proposal.run)
    sizes = {each.plant: each.capacity for each in decision(proposal.chain, roadmap.design).plants}
    steps = {site: move for move in MOVES for site in proposal.sites[move]}
    rows = []
    for site in dict.fromkeys([*steps, *roadmap.sites_that("open")]):
        step = ", ".join(filter(None, (steps.get(site), roadmap.later_text(site))))
        capacity, use = used.get(fold(site), (0.0, 0.0))
        size = sizes.get(site, inf)
        share = use / capacity if 0 < capacity < inf else None
        rows.append((site, upper_first(step), size if size < inf else None, share))
    size_column = ResultColumn("Capacity", "amount", lambda n: "" if n is None else compact(n))
    columns = [*text_columns(proposal.noun.capitalize(), "Step"), size_column]
    used_column = share_column("Used")._replace(
        formatter=lambda s: "" if s is None else percent(s, 0)
    )
    return ResultTable([*columns, used_column], rows).without_empty()
