"""The design in detail, how it is run, and its diagrams."""

from collections.abc import Iterator

from domain.finance.reach import distance_bands
from domain.results import summary
from domain.wording import lower_first, percent
from reporting.diagrams.view import KINDS, NothingToDraw
from reporting.report.blocks import (
    Block,
    ChartBlock,
    Omission,
    PictureBlock,
    Spread,
    Subheading,
    TableBlock,
    Text,
    first_few,
)
from reporting.report.charts import operations as charts
from reporting.report.content.indicators import indicator_pages
from reporting.report.content.subject import Subject
from reporting.tables.design import sites_table
from reporting.tables.money import spend_by_vendor
from reporting.tables.operations import serving_table
from reporting.text.decisions import later_sentences, not_opened_sentence, sites_title
from reporting.text.roadmap import foresight_sentence

_MOST_ROWS, _MOST_EXPANSIONS = 30, 10
_MOST_BESIDE = 16  # rows; longer tables get pages of their own
_FEW_BOXES = 4  # two such diagrams share a page
_FEW_ROWS = 7  # which leave room for a chart


def design(subject: Subject) -> Iterator[Spread]:
    run = subject.run
    if not (subject.is_operating and run.design):
        return
    left: list[Block] = []
    if (sites := sites_table(run.roadmap, 3)).rows:
        left.append(TableBlock("The sites", sites, 2 * _MOST_ROWS))
    if not_opened := not_opened_sentence(run.roadmap):
        left.append(Text(not_opened, "note"))
    if not run.roadmap.has_timing and (later := later_sentences(run)):
        left.append(Subheading("What to add later, once the future is known"))
        left += first_few(later, _MOST_EXPANSIONS, "point")
        left += [Text(note, "note") for note in [foresight_sentence(run.roadmap)] if note]
    right: list[Block] = []
    if summary.is_about_delivery(run.chain) and (serving := serving_table(run, 4)).rows:
        right.append(TableBlock("Who serves whom", serving, _MOST_ROWS))
    if (spend := spend_by_vendor(run, 4)).rows:
        right.append(TableBlock("Whom to buy from", spend, _MOST_ROWS))
    split = 0.62 if run.roadmap.has_timing else 0.55  # its decisions take more words
    rows = [len(each.figures.rows) for each in (*left, *right) if isinstance(each, TableBlock)]
    chart = charts.volumes(run) if sum(rows) <= _FEW_ROWS else None
    if chart and not chart.categories[1:]:
        left, right, chart = [*left, *right], [], None
    bottom = [ChartBlock("What each site handles", chart, 110)] if chart else []
    if max(rows, default=0) > _MOST_BESIDE:
        yield Spread(sites_title(run.chain), left)
        for each in right:
            assert isinstance(each, TableBlock)
            yield Spread(each.title, [each._replace(title="")], may_share=True)
    else:
        yield Spread(sites_title(run.chain), left=left, right=right, bottom=bottom, split=split)
    if run.plan:
        yield _operation(subject)
    yield from indicator_pages(subject)


def _operation(subject: Subject) -> Spread:
    run = subject.run
    served, bands = summary.share_of_demand_served(run), distance_bands(run)
    title = (
        "How the design is run" if served is None else f"{percent(served)} of the demand is served"
    )
    right: list[Block] = []
    if len(run.chain.names("periods")) > 1 or not bands:
        right.append(ChartBlock("Expected demand", charts.demand_served(run), 110))
    if bands:
        right.append(ChartBlock("Demand by distance from its site", charts.distances(bands), 110))
        if most := next((band for band in bands if (band.within or 0) >= 0.75), None):
            title += f", {percent(most.within)} from within {most.title.rpartition('to ')[2]}"
    if (use := charts.capacity_use(run)) is None:
        return Spread(title, right)
    return Spread(title, left=[ChartBlock("Expected use of capacity", use)], right=right)


def diagrams(subject: Subject) -> Iterator[Spread | Omission]:
    run, paper = subject.run, subject.paper
    height, small = paper.bottom - paper.top - 22, dict[str, Spread]()
    for kind in ("map", "network", "flows", "bom"):
        has_parts, has_flows = bool(run.chain.rows("bom")), subject.is_operating and run.plan
        if (kind == "bom" and not has_parts) or (kind == "flows" and not has_flows):
            continue
        try:
            picture = subject.picture(kind, paper.across, height)
        except NothingToDraw as error:
            yield Omission(f"{KINDS[kind]}: {lower_first(error.title)}.")
        else:
            about = ": ".join(filter(None, (KINDS[kind], lower_first(picture.subtitle))))
            page = Spread(picture.subtitle if kind == "flows" else about, [PictureBlock(picture)])
            if kind in ("flows", "bom") and len(picture.scene.nodes) <= _FEW_BOXES:
                small[kind] = page
            else:
                yield page
    if len(small) < 2:
        yield from small.values()
        return
    shared: list[Block] = []
    for kind, page in small.items():
        picture = subject.picture(kind, paper.across, height / 2 - 16)
        shared += [Subheading(page.title), PictureBlock(picture)]
    yield Spread("The flows and the bill of materials", shared)
