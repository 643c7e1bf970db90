"""The PDF of a run, for the people who sign: the decision, the diagrams, the value and the risk."""

import io
from dataclasses import replace
from functools import partial

from matplotlib.backends.backend_pdf import PdfPages

from domain.compare import design_differences
from domain.results import risk, summary
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.run import Run
from domain.text import measure_wording, report_facts, run_tables, wording
from domain.text.aim import Aim
from domain.text.decisions import expansion_sentences, headline
from domain.text.statuses import run_title, status_sentence
from domain.text.wording import listing, money, number, percent
from gui.figures import charts
from gui.figures.diagrams.diagram import build
from gui.figures.diagrams.view import NothingToDraw, View
from gui.figures.report.pages import MARGIN, Pages, fitting_zoom
from gui.figures.style import LIGHT, printable, shorten

_LEGIBLE_ZOOM = 0.6
_MOST_ROWS = 30  # in a table; the workbook has them all


def compose(run: Run, stale: bool = False) -> Pages:
    pages = Pages()
    _decision(pages, run, stale)
    _diagrams(pages, run)
    if run.design and run.scenarios:
        operates = not run.design.opens_nothing
        if operates or run.analysis:
            _value(pages, run)
        if len(run.scenarios) > 1 and (operates or run.analysis):
            _risk(pages, run)
        if operates and run.plan:
            _operation(pages, run)
    return pages


def pdf(run: Run, stale: bool = False) -> bytes:
    name, buffer = report_facts.name_of(run), io.BytesIO()
    footer = f"{shorten(name, 50)}  ·  {run_title(run)}  ·  {wording.local_time(run.created)}"
    with PdfPages(buffer, metadata={"Title": printable(name), "Creator": "ChainPlan"}) as document:
        for figure in compose(run, stale).figures(footer):
            document.savefig(figure)
    return buffer.getvalue()


def _decision(pages: Pages, run: Run, stale: bool) -> None:
    pages.new_page("The decision", wide=True)
    pages.text(headline(run), 15, LIGHT.blue, bold=True)
    pages.text(f"{report_facts.name_of(run)}. {status_sentence(run)}", colour=LIGHT.muted)
    for caution in report_facts.cautions(run, stale):
        pages.text(caution, colour=LIGHT.red, bold=True)
    if run.design and run.scenarios and not run.design.opens_nothing:
        pages.tiles(_key_figures(run, run.design))
    else:
        pages.y += 12
    pages.split()
    if run.explanation:
        pages.heading("Why")
        for sentence in report_facts.explanations(run)[:_MOST_ROWS]:
            pages.text(sentence)
    if run.design:
        _choices(pages, run, run.design)
    pages.heading("About this run", keep=60)
    for title, text in report_facts.provenance(run):
        pages.text(f"{title}: {text}", 8.5, LIGHT.muted)
        pages.y -= 4


def _key_figures(run: Run, design: Design) -> list[tuple[str, str]]:
    aim, level = Aim.of(run.chain), run.settings.cvar_level
    spread = risk.statistics(run.scenarios, level)
    figures = [(aim.expected, aim.money(run.expected_profit))]
    if investment := summary.decision(run.chain, design).investment:
        figures.append(("Investment at the start", money(investment, aim.currency)))
    if len(run.scenarios) > 1:
        if not aim.is_cost:
            figures.append(("Chance of a loss", percent(spread.loss_probability)))
        figures.append((wording.tail_name(level), aim.money(spread.cvar)))
    served = summary.share_of_demand_served(run)
    if served is not None and (aim.is_cost or len(run.scenarios) == 1):
        figures.append(("Demand served", percent(served)))
    return figures


def _table(pages: Pages, title: str, header: list[str], rows: list[list[str]], aligns: str) -> None:
    if rows:
        pages.heading(title, keep=18.0 * min(len(rows) + 1, 12))
        pages.table([header, *rows[:_MOST_ROWS]], aligns)
    if len(rows) > _MOST_ROWS:
        more = f"And {len(rows) - _MOST_ROWS:,} more, which the workbook report lists."
        pages.text(more, 8.5, LIGHT.muted)


def _choices(pages: Pages, run: Run, design: Design) -> None:
    chosen = summary.decision(run.chain, design)
    columns = run_tables.site_columns(run.chain, design, 12)
    columns.pop("Investment", None)
    columns["Capacity"] = ["" if each is None else number(each) for each in columns["Capacity"]]
    sites = [list(cells) for cells in zip(*columns.values(), strict=True)]
    _table(pages, run_tables.sites_title(run.chain), [*columns], sites, "l" * len(columns))
    if chosen.plants and (closed := run_tables.never_opened(run.chain, design)):
        pages.text(f"Not opened: {listing(closed, 8)}.", 8.5, LIGHT.muted)
    if later := expansion_sentences(run):
        pages.heading("What to add later, once the future is known")
        for sentence in later[:_MOST_ROWS]:
            pages.text(sentence)
    vendors = [[name, listing(items, 12)] for name, items in chosen.vendors.items()]
    serving = run_tables.serving_rows(run, 8) if summary.is_about_delivery(run.chain) else []
    if (vendors or serving) and pages.x == MARGIN:
        pages.next_column()
    rows = [[site, number(units), markets] for site, units, markets in serving]
    _table(pages, "Who serves whom", ["Site", "Units", "Markets"], rows, "lll")
    _table(pages, "Whom to buy from", ["Vendor", "Supplies"], vendors, "ll")


def _diagrams(pages: Pages, run: Run) -> None:
    """One too small to read is narrowed to the design, or left out unless it is the network."""
    for kind in ("network", "map", "flows", "bom"):
        if kind == "bom" and not run.chain.rows("bom"):
            continue
        for view in (View(kind), View(kind, design_only=True)):
            try:
                scene = build(run.chain, view, run).scene
            except NothingToDraw:
                break
            if fitting_zoom(scene) >= _LEGIBLE_ZOOM or view == View("network", design_only=True):
                pages.diagram(scene)
                break


def _value(pages: Pages, run: Run) -> None:
    aim = Aim.of(run.chain)
    pages.new_page(aim.says("The value", "The cost"))
    if run.design and not run.design.opens_nothing:
        draw = partial(charts.accounts, amounts=summary.expected_accounts(run), aim=aim)
        title = aim.says("From revenue to expected profit", "What the expected cost is made of")
        pages.chart(title, draw, 200)
    if run.analysis and len(run.scenarios) > 1:
        _measures(pages, run, run.analysis)
    elif len(run.scenarios) > 1 and run.kind == "solve":
        pages.next_column()
        pages.heading("Against planning for the average")
        pages.text(report_facts.NOT_ANALYSED, colour=LIGHT.muted)


def _measures(pages: Pages, run: Run, found: Analysis) -> None:
    aim = Aim.of(run.chain)
    terms, currency = measure_wording.terms(aim), aim.currency
    rows = [
        [f"{terms[key].title} ({terms[key].symbol})", measure_wording.measure_text(each, currency)]
        for key in report_facts.MEASURE_ORDER
        if (each := measure_wording.as_read(found, key, aim)).value is not None or each.range
    ]
    _table(pages, "The measures", ["Measure", aim.expected], rows, "lr")
    pages.next_column()
    pages.heading("What the design is worth")
    for sentence in measure_wording.sentences(run):
        pages.text(sentence)
    if run.design and found.ev_design:
        differences = design_differences(run.design, found.ev_design)
        header = ["", "This design", "Design for the average"]
        rows = [[row.name, *row.choices] for row in differences]
        _table(pages, "Where the design for the average differs", header, rows, "lll")


def _risk(pages: Pages, run: Run) -> None:
    aim, currency, level = Aim.of(run.chain), run.chain.currency, run.settings.cvar_level
    profits = {"rp": run.scenarios, **(run.analysis.profits if run.analysis else {})}
    titles = measure_wording.STATISTICS_TITLES
    series = {title: profits[key] for key, title in titles.items() if key in profits}
    pages.new_page("The risk")
    title, results = f"{aim.title} in each scenario", run.scenarios
    if run.design and run.design.opens_nothing and "eev" in profits:
        title, results = f"What the design for the average would {aim.earn}", profits["eev"]
    draw = partial(charts.profit_by_scenario, results=results, aim=aim)
    pages.chart(title, draw, min(110.0 + 24 * len(run.scenarios), 445))
    pages.next_column()
    spread = partial(charts.distributions, series=series, aim=aim)
    pages.chart(aim.says("How low profit could be", "How high the cost could be"), spread, 240)
    alone = Analysis(statistics={"rp": risk.statistics(run.scenarios, level)})
    analysed = run if run.analysis and run.analysis.statistics else replace(run, analysis=alone)
    header, *rows = measure_wording.statistics_rows(analysed)
    title = f"In figures ({currency})" if currency else "In figures"
    bare = [[row[0], *(_without(currency, cell) for cell in row[1:])] for row in rows]
    _table(pages, title, header, bare, "l" + "r" * (len(header) - 1))


def _without(currency: str, text: str) -> str:
    return text.replace(f" {currency}", "") if len(currency) > 1 else text


def _operation(pages: Pages, run: Run) -> None:
    pages.new_page("Period by period", wide=True)
    pages.chart("Expected use of capacity", partial(charts.capacity_use, run=run), 215)
    served = summary.share_of_demand_served(run)
    title = "Expected demand" + ("" if served is None else f": {percent(served)} is served")
    pages.chart(title, partial(charts.demand_served, run=run), 200)
