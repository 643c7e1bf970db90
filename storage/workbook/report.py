"""The workbook of a run: the decision, its measures, and the full plan, all as live numbers."""

import io
from collections.abc import Sequence
from math import ceil

from xlsxwriter import Workbook

from domain.compare import side_by_side
from domain.data.chain import fold
from domain.data.kinds import SOURCE_KINDS
from domain.results import risk, summary
from domain.results.accounts import ACCOUNT_TITLES
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.plan import PLAN_TABLES, Plan
from domain.results.run import Run
from domain.text import measure_wording, report_facts, wording
from domain.text.decisions import decision_sentences, headline
from domain.text.measure_wording import TERMS
from domain.text.statuses import status_sentence
from storage.workbook.report_tables import Heading, Sheets, Value

_PROSE_WIDTH = 115
_STARTS_A_GROUP = ("Why", "What to do", "Value and risk", "Run")
_PLAN_STYLES = {"level": "whole"} | dict.fromkeys(
    ("quantity", "cost", "revenue", "capacity", "used", "demand", "sold"), "amount"
)


def report_bytes(run: Run, stale: bool = False) -> bytes:
    buffer = io.BytesIO()
    with Workbook(buffer, {"constant_memory": True}) as book:
        sheets = Sheets(book)
        _summary(sheets, run, stale)
        if run.design:
            _design(sheets, run, run.design)
        if run.scenarios:
            _scenarios(sheets, run)
            _risk(sheets, run)
        if run.analysis:
            _measures(sheets, run, run.analysis)
        if run.plan:
            _plan(sheets, run, run.plan)
    return buffer.getvalue()


def _in_money(title: str, run: Run) -> str:
    return f"{title} ({run.chain.currency})" if run.chain.currency else title


def _summary(sheets: Sheets, run: Run, stale: bool) -> None:
    sheet = sheets.add("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, _PROSE_WIDTH)
    sheets.put(sheet, 0, 0, report_facts.name_of(run), "title")
    blended = run.objective if run.settings.cvar_weight else None
    blocks: list[tuple[str, Sequence[Value]]] = [
        ("Decision", [headline(run)]),
        ("Status", [status_sentence(run), *report_facts.cautions(run, stale)]),
        (_in_money("Expected profit", run), [run.expected_profit]),
        (_in_money("Objective with risk", run), [blended]),
        (_in_money("Bound", run), [run.bound]),
        ("Gap", [run.gap]),
        ("Why", [*report_facts.explanations(run)]),
        ("What to do", [*decision_sentences(run)]),
        ("Value and risk", [*measure_wording.sentences(run)]),
        *((title, [text]) for title, text in report_facts.provenance(run)),
    ]
    row = 2
    for title, values in blocks:
        for index, value in enumerate(each for each in values if each is not None):
            style = "summary share" if title == "Gap" else "summary amount"
            lines = 1
            if isinstance(value, str):
                style, lines = "prose", ceil(len(value) / _PROSE_WIDTH)
            if index == 0 and title in _STARTS_A_GROUP:
                row += 1
            sheet.set_row(row, min(15 * lines + 2, 400))
            sheets.put(sheet, row, 0, None if index else title, "strong")
            sheets.put(sheet, row, 1, value, style)
            row += 1


def _design(sheets: Sheets, run: Run, design: Design) -> None:
    headings = [Heading("Plant"), Heading("Level", "whole"), Heading("Capacity", "amount")]
    headings += [Heading(_in_money("Investment", run), "amount"), Heading("Makes", "prose")]
    plants = [
        (each.plant, each.level, each.capacity, each.investment, ", ".join(each.products))
        for each in summary.decision(run.chain, design).plants
    ]
    sheets.table("Design", headings, plants)
    verbs = {key: kind.verbs[0] for key, (_, kind) in run.chain.sites(*SOURCE_KINDS).items()}
    sources = [
        (item, site, verbs.get(fold(site)))
        for item, sites in design.sources.items()
        for site in sites
    ]
    sheets.table("Sources", [Heading("Item"), Heading("Site"), Heading("Make or buy")], sources)


def _scenarios(sheets: Sheets, run: Run) -> None:
    headings = [Heading("Scenario"), Heading("Probability", "share")]
    titles = [_in_money("Profit", run), *(each[0] for each in ACCOUNT_TITLES.values())]
    rows: list[list[Value]] = []
    for result in run.scenarios:
        lines = summary.account_lines(result.accounts) if result.accounts else []
        rows.append(
            [result.scenario, result.probability, result.profit, *(each for _, each in lines)]
        )
    sheets.table("Scenarios", [*headings, *(Heading(title, "amount") for title in titles)], rows)
    added = [(r.scenario, r.probability, *each) for r in run.scenarios for each in r.expansions]
    headings += [Heading("Plant"), Heading("Level", "whole"), Heading("Period")]
    sheets.table("Expansions", headings, added)


def _risk(sheets: Sheets, run: Run) -> None:
    level = run.settings.cvar_level
    found = {"rp": risk.statistics(run.scenarios, level)}
    found |= run.analysis.statistics if run.analysis else {}
    columns = {
        "mean": Heading("Expected profit", "amount"),
        "best": Heading("Best case", "amount"),
        "best_weight": Heading("Chance of the best", "share"),
        "worst": Heading("Worst case", "amount"),
        "worst_weight": Heading("Chance of the worst", "share"),
        "loss_probability": Heading("Chance of a loss", "share"),
        "variation": Heading("Variation", "amount"),
        "var": Heading(f"Edge of the worst {wording.percent(1 - level)} (VaR)", "amount"),
        "cvar": Heading(f"{wording.tail_name(level)} (CVaR)", "amount"),
    }
    rows = [
        [title, *(getattr(found[key], field) for field in columns)]
        for key, title in measure_wording.STATISTICS_TITLES.items()
        if key in found
    ]
    sheets.table("Risk", [Heading("Design"), *columns.values()], rows)


def _measures(sheets: Sheets, run: Run, found: Analysis) -> None:
    headings = [Heading("Measure"), Heading("Symbol"), Heading(_in_money("Value", run), "amount")]
    headings += [Heading("At least", "amount"), Heading("At most", "amount")]
    headings += [Heading("Against the best", "share"), Heading("Meaning", "prose")]
    rows = []
    for key in report_facts.MEASURE_ORDER:
        term, measure = TERMS[key], found.measure(key)
        percent = None if key in ("rp", "vss", "evpi") else found.percent(key)
        share = None if percent is None else percent / 100
        meaning = f"{term.meaning} {measure.reason}".strip()
        ends = measure.range or (None, None)
        rows.append([term.title, term.symbol, measure.value, *ends, share, meaning])
    sheets.table("Measures", headings, rows)
    if run.design and found.ev_design:
        titles = ("Plant or item", "This design", "Design for the average", "Differs")
        choices = [
            (row.name, *row.choices, "yes" if row.differs else "no")
            for row in side_by_side([run.design, found.ev_design])
        ]
        sheets.table("Against the average", [*map(Heading, titles)], choices)


def _plan(sheets: Sheets, run: Run, plan: Plan) -> None:
    chances = summary.scenario_weights(run)
    for name, kind in PLAN_TABLES.items():
        headings = [Heading("Scenario"), Heading("Probability", "share")]
        for field in kind._fields[1:]:
            title = field.capitalize()
            title = _in_money(title, run) if field in ("cost", "revenue") else title
            headings.append(Heading(title, _PLAN_STYLES.get(field, "text")))
        rows = [(row[0], chances.get(row[0]), *row[1:]) for row in getattr(plan, name)]
        sheets.table(name.capitalize(), headings, rows)
