"""A design as tables: its sites, sources and assignments, and how it differs from others."""

from collections.abc import Iterable, Sequence

from domain.comparisons.differences import DecisionRow
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, SOURCE_KINDS
from domain.results.design import Design
from domain.results.summary import decision
from domain.results.today import moves, todays_design
from domain.wording import listing
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
    text_columns,
)
from reporting.text.decisions import site_noun


def design_table(chain: Chain, design: Design) -> ResultTable:
    """The open sites, then today's sites that close, which have level 0."""
    move_of, depots = moves(chain, design), dict(chain.sites(DEPOT).values())
    sites: list[Row] = [
        (site.plant, site.level, site.capacity, site.investment, ", ".join(site.products))
        for site in decision(chain, design).plants
    ]
    sites += [(name, 0, None, None, None) for name, move in move_of.items() if move == "close"]
    columns = [ResultColumn(site_noun(chain).capitalize()), ResultColumn("Level", "whole")]
    columns += [amount_column("Capacity"), money_column("Investment"), ResultColumn("Makes")]
    table, names = ResultTable(columns, sites, chain.currency), [site[0] for site in sites]
    if depots:
        kinds = ["Depot" if name in depots else "Plant" for name in names]
        table = table.with_column(ResultColumn("Kind"), kinds)
    if todays_design(chain):
        decisions = [move_of.get(name, "open").capitalize() for name in names]
        table = table.with_column(ResultColumn("Decision"), decisions)
    return table


def sites_table(chain: Chain, design: Design, most_items: int | None = None) -> ResultTable:
    """`design_table` for a screen or a page: in words, and without columns that say nothing."""
    sites, table = decision(chain, design).plants, design_table(chain, design)
    makes = "Makes or handles" if any(s.products and s.kind == DEPOT for s in sites) else "Makes"
    table = table.without("Level", "Makes")
    table = table.with_column(ResultColumn(makes), [listing(s.products, most_items) for s in sites])
    if any(site.top_level != 1 for site in sites):
        levels = [f"{site.level} of {site.top_level}" for site in sites]
        table = table.with_column(ResultColumn("Level"), levels)
    if not any(site.investment for site in sites):
        table = table.without("Investment")
    return table.only(
        table.columns[0].title, "Kind", "Decision", "Level", "Capacity", "Investment", makes
    )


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
