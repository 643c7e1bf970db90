"""The design in detail, how it is run, and its diagrams."""

from collections.abc import Iterator
from functools import partial

from domain.finance.reach import distance_bands
from domain.finance.spend import vendor_spend
from domain.results import summary
from domain.wording import listing, lower_first, percent
from reporting import charts
from reporting.diagrams.view import KINDS, NothingToDraw
from reporting.report.blocks import Block, Chart, Omission, Picture, Spread, Subheading, Table, Text
from reporting.report.content.subject import Subject
from reporting.tables import money as statements
from reporting.tables import run as run_tables
from reporting.tables.table import ResultColumn, ResultTable
from reporting.text.decisions import expansion_sentences

_MOST_ROWS, _MOST_EXPANSIONS = 30, 10


def design(subject: Subject) -> Iterator[Spread]:
    run = subject.run
    if not (subject.operates and run.design):
        return
    columns = run_tables.site_columns(run.chain, run.design, 6)
    kinds = {
        "Capacity": ResultColumn("Capacity", "amount"),
        "Investment": ResultColumn("Investment", "money"),
    }
    head_list = [kinds.get(title, ResultColumn(title)) for title in columns]
    sites = ResultTable(head_list, list(zip(*columns.values(), strict=True)), run.chain.currency)
    left: list[Block] = [Table("The sites", sites, _MOST_ROWS)] * bool(sites.rows)
    if closed := run_tables.never_opened(run.chain, run.design):
        left.append(Text(f"Not opened: {listing(closed, 12)}.", "note"))
    if later := expansion_sentences(run):
        left.append(Subheading("What to add later, once the future is known"))
        left += [Text(sentence, "point") for sentence in later[:_MOST_EXPANSIONS]]
        if more := len(later[_MOST_EXPANSIONS:]):
            left.append(Text(f"And {more:,} more, which the workbook report lists.", "note"))
    right: list[Block] = []
    if summary.is_about_delivery(run.chain) and (serving := run_tables.serving_rows(run, 4)):
        head_list = [ResultColumn("Site"), ResultColumn("Units", "amount"), ResultColumn("Markets")]
        right.append(Table("Who serves whom", ResultTable(head_list, serving), _MOST_ROWS))
    if spend := vendor_spend(run):
        table = statements.spend_table(spend, run.chain.currency, 4)
        right.append(Table("Whom to buy from", table, _MOST_ROWS))
    yield Spread(run_tables.sites_title(run.chain), left=left, right=right, split=0.55)
    if run.plan:
        yield _operation(subject)


def _operation(subject: Subject) -> Spread:
    run = subject.run
    served, bands = summary.share_of_demand_served(run), distance_bands(run)
    title = (
        "How the design is run" if served is None else f"{percent(served)} of the demand is served"
    )
    right: list[Block] = []
    if len(run.chain.names("periods")) > 1 or not bands:
        right.append(Chart("Expected demand", partial(charts.demand_served, run=run), 130, 400))
    if bands:
        right.append(
            Chart("Demand by distance from its site", partial(charts.distances, bands=bands), 130)
        )
        middle = next((band for band in bands if (band.within or 0) >= 0.75), None)
        title += (
            f", {percent(middle.within)} from within {middle.title.rpartition('to ')[2]}"
            if middle
            else ""
        )
    use = Chart("Expected use of capacity", partial(charts.capacity_use, run=run), most=400)
    return Spread(title, left=[use], right=right)


def diagrams(subject: Subject) -> Iterator[Spread | Omission]:
    run, paper = subject.run, subject.paper
    for kind in ("map", "network", "flows", "bom"):
        has_parts, has_flows = bool(run.chain.rows("bom")), subject.operates and run.plan
        if (kind == "bom" and not has_parts) or (kind == "flows" and not has_flows):
            continue
        try:
            picture = subject.picture(kind, paper.across, paper.bottom - paper.top - 22)
        except NothingToDraw as lack:
            yield Omission(f"{KINDS[kind]}: {lower_first(lack.title)}.")
        else:
            about = ": ".join(filter(None, (KINDS[kind], lower_first(picture.subtitle))))
            yield Spread(picture.subtitle if kind == "flows" else about, [Picture(picture)])
