"""A design as tables: its sites, sources and assignments, and how it differs from others."""

from collections.abc import Iterable, Sequence

from domain.comparisons.differences import DecisionRow
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, SOURCE_KINDS
from domain.results.design import Design
from domain.results.roadmap import Roadmap
from domain.results.summary import decision
from domain.results.today import todays_design
from domain.results.working_levels import working_moves
from domain.wording import joined, listing, lower_first, upper_first
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
    text_columns,
)
from reporting.text.decisions import site_noun


def design_table(roadmap: Roadmap) -> ResultTable:
    """The open sites, then today's sites that close and the sites that open later, at level 0."""
    chain, design = roadmap.chain, roadmap.design
    move_of, depots = working_moves(chain, design), dict(chain.sites(DEPOT).values())
    chosen = decision(chain, design)
    sites: list[Row] = [
        (site.plant, site.level, site.capacity, site.investment, joined(site.products))
        for site in chosen.plants
    ]
    reserved = {site.plant: site.investment for site in chosen.reserved if site.investment}
    closed = [name for name, move in move_of.items() if move == "close"]
    others = dict.fromkeys([*closed, *roadmap.sites_that("open"), *reserved])
    sites += [(name, 0, None, reserved.get(name), None) for name in others]
    columns = [ResultColumn(site_noun(chain).capitalize()), ResultColumn("Level", "whole")]
    columns += [amount_column("Capacity"), money_column("Investment"), ResultColumn("Makes")]
    table, names = ResultTable(columns, sites, chain.currency), [site[0] for site in sites]
    if depots:
        kinds = ["Depot" if name in depots else "Plant" for name in names]
        table = table.with_column(ResultColumn("Kind"), kinds)
    later = [upper_first(roadmap.later_text(name)) for name in names]
    if todays_design(chain) or any(later):
        decisions = [move_of.get(name, "wait").capitalize() for name in names]
        table = table.with_column(ResultColumn("Decision"), decisions)
    return table.with_column(ResultColumn("Later"), later) if any(later) else table


def sites_table(roadmap: Roadmap, most_items: int | None = None) -> ResultTable:
    """`design_table` for a screen or a page: in words, and without columns that say nothing."""
    chosen, table = decision(roadmap.chain, roadmap.design), design_table(roadmap)
    sites = chosen.plants
    makes = "Makes or handles" if any(s.products and s.kind == DEPOT for s in sites) else "Makes"
    table = _with_later_in_decision(table.without("Level", "Makes"))
    items = len(roadmap.chain.rows("items"))
    made = [
        f"All {items:,} items" if len(s.products) == items > 2 else listing(s.products, most_items)
        for s in sites
    ]
    table = table.with_column(ResultColumn(makes), made)
    if any(site.top_level != 1 for site in sites):
        levels = [f"{site.level} of {site.top_level}" for site in sites]
        table = table.with_column(ResultColumn("Level"), levels)
    if not chosen.invested_in:
        table = table.without("Investment")
    return table.only(
        table.columns[0].title,
        "Kind",
        "Decision",
        "Level",
        "Capacity",
        "Investment",
        makes,
    )


def _with_later_in_decision(table: ResultTable) -> ResultTable:
    """One column in place of two: “Keep, closes in 2029”, or “Opens in 2029”."""
    if "Later" not in table.titles:
        return table
    decisions = [
        later if later and now == "Wait" else ", ".join(filter(None, (now, lower_first(later))))
        for now, later in table.only("Decision", "Later").rows
    ]
    return table.without("Decision", "Later").with_column(ResultColumn("Decision"), decisions)


def sources_table(chain: Chain, design: Design) -> ResultTable:
    verbs = {key: kind.verbs[0] for key, (_, kind) in chain.sites(*SOURCE_KINDS).items()}
    rows = [
        (item, site, verbs.get(fold(site)))
        for item, sites in design.sources.items()
        for site in sites
    ]
    return ResultTable(text_columns("Item", "Site", "Make or buy"), rows)


def assignments_table(design: Design) -> ResultTable:
    return ResultTable(text_columns("Market", "Site"), list(design.assignments.items()))


def decisions_table(names: Iterable[str], rows: Sequence[DecisionRow]) -> ResultTable:
    """A column for each named design. The decisions that they all share are greyed."""
    return ResultTable(
        text_columns("Site or item", *names),
        [(row.name, *row.choices) for row in rows],
        tones=["" if row.differs else "muted" for row in rows],
    )
