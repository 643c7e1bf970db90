"""The workbook of a run: the decision, its measures, and the full plan, all as live numbers."""

import io
from collections.abc import Sequence
from math import ceil
from operator import attrgetter
from typing import Any

from xlsxwriter import Workbook

from domain import wording
from domain.comparisons.differences import side_by_side
from domain.comparisons.study import Study
from domain.data.chain import fold
from domain.data.kinds import SOURCE_KINDS
from domain.results import risk, summary
from domain.results.accounts import ACCOUNT_TITLES
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.periods import accounts_by_period, discount_factors
from domain.results.plan import Plan
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.results.today import moves
from reporting.tables import measures as measure_wording
from reporting.tables import run as run_tables
from reporting.tables.run import account_figures
from reporting.text import report_facts
from reporting.text.decisions import decision_sentences, headline, site_noun
from reporting.workbook.findings import add_findings
from reporting.workbook.sheets import Heading, Sheets, Value

_PROSE_WIDTH = 115
_STARTS_A_GROUP = ("Why", "What to do", "Value and risk", "Run")
_PLAN_STYLES = {"level": "whole"} | dict.fromkeys(
    ("quantity", "cost", "revenue", "capacity", "used", "demand", "sold"), "amount"
)


def report_bytes(study: Study) -> bytes:
    run, buffer = study.run, io.BytesIO()
    with Workbook(buffer, {"constant_memory": True}) as book:
        sheets = Sheets(book)
        _summary(sheets, run, study.stale)
        if run.design:
            _design(sheets, run, run.design)
        if run.scenarios:
            _scenarios(sheets, run)
            _periods(sheets, run)
            _risk(sheets, run)
        if run.analysis:
            _measures(sheets, run, run.analysis)
        add_findings(sheets, study)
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
    aim = Aim.of(run.chain)
    blended = aim.figure(run.objective) if run.settings.cvar_weight else None
    blocks: list[tuple[str, Sequence[Value]]] = [
        ("Decision", [headline(run)]),
        ("Status", [status_sentence(run), *report_facts.cautions(run, stale)]),
        (_in_money(aim.expected, run), [aim.figure(run.expected_profit)]),
        (_in_money("Objective with risk", run), [blended]),
        (_in_money("Bound", run), [aim.figure(run.bound)]),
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
    noun, move_of = site_noun(run.chain).capitalize(), moves(run.chain, design)
    headings = [Heading(noun), Heading("Level", "whole"), Heading("Capacity", "amount")]
    headings += [Heading(_in_money("Investment", run), "amount"), Heading("Makes", "prose")]
    plants: list[list[Any]] = [
        [each.plant, each.level, each.capacity, each.investment, ", ".join(each.products)]
        for each in summary.decision(run.chain, design).plants
    ]
    plants += [[name, 0, None, None, None] for name, move in move_of.items() if move == "close"]
    shown = run_tables.site_columns(run.chain, design)
    for title in [each for each in ("Kind", "Decision") if each in shown]:
        headings.append(Heading(title))
        plants = [[*cells, more] for cells, more in zip(plants, shown[title], strict=True)]
    sheets.table("Design", headings, plants)
    verbs = {key: kind.verbs[0] for key, (_, kind) in run.chain.sites(*SOURCE_KINDS).items()}
    sources = [
        (item, site, verbs.get(fold(site)))
        for item, sites in design.sources.items()
        for site in sites
    ]
    sheets.table("Sources", [Heading("Item"), Heading("Site"), Heading("Make or buy")], sources)
    assigned = list(design.assignments.items())
    sheets.table("Assignments", [Heading("Market"), Heading("Site")], assigned)


def _account_headings(run: Run, names: list[str]) -> list[Heading]:
    titles = [_in_money(Aim.of(run.chain).title, run), *(ACCOUNT_TITLES[each][0] for each in names)]
    return [Heading(title, "amount") for title in titles]


def _scenarios(sheets: Sheets, run: Run) -> None:
    aim, names = Aim.of(run.chain), summary.accounts_in_use(run)
    headings = [Heading("Scenario"), Heading("Probability", "share")]
    rows: list[Sequence[Value]] = [
        (r.scenario, r.probability, aim.figure(r.profit), *account_figures(r.accounts, names, aim))
        for r in run.scenarios
    ]
    sheets.table("Scenarios", [*headings, *_account_headings(run, names)], rows)
    added = [(r.scenario, r.probability, *each) for r in run.scenarios for each in r.expansions]
    site = Heading(site_noun(run.chain).capitalize())
    sheets.table(
        "Expansions", [*headings, site, Heading("Level", "whole"), Heading("Period")], added
    )


def _periods(sheets: Sheets, run: Run) -> None:
    """Expected and discounted. The factor leads from the plan's money, which is not, to these."""
    aim, names = Aim.of(run.chain), summary.accounts_in_use(run)
    factors = discount_factors(run.chain)
    rows: list[Sequence[Value]] = [
        (
            *(period or "At the start", factors[period] if period else 1.0),
            *(aim.figure(accounts.profit), *account_figures(accounts, names, aim)),
        )
        for period, accounts in accounts_by_period(run.chain, run.scenarios, run.plan).items()
    ]
    headings = [Heading("Period"), Heading("Discounted to", "share")]
    sheets.table("By period", [*headings, *_account_headings(run, names)], rows)


def _risk(sheets: Sheets, run: Run) -> None:
    aim, level = Aim.of(run.chain), run.settings.cvar_level
    found = {"rp": risk.statistics(run.scenarios, level)}
    found |= run.analysis.statistics if run.analysis else {}
    columns = {
        "mean": Heading(aim.expected, "amount"),
        "best": Heading("Best case", "amount"),
        "best_weight": Heading("Chance of the best", "share"),
        "worst": Heading("Worst case", "amount"),
        "worst_weight": Heading("Chance of the worst", "share"),
        "loss_probability": Heading("Chance of a loss", "share"),
        "variation": Heading("Variation", "amount"),
        "var": Heading(f"Edge of the worst {wording.percent(1 - level)} (VaR)", "amount"),
        "cvar": Heading(f"{wording.tail_name(level)} (CVaR)", "amount"),
    }
    if aim.is_cost:
        del columns["loss_probability"]

    def figure(key: str, field: str) -> Value:
        value = getattr(found[key], field)
        return aim.figure(value) if field in ("mean", "best", "worst", "var", "cvar") else value

    rows = [
        [title, *(figure(key, field) for field in columns)]
        for key, title in measure_wording.STATISTICS_TITLES.items()
        if key in found
    ]
    sheets.table("Risk", [Heading("Design"), *columns.values()], rows)


def _measures(sheets: Sheets, run: Run, found: Analysis) -> None:
    headings = [Heading("Measure"), Heading("Symbol"), Heading(_in_money("Value", run), "amount")]
    headings += [Heading("At least", "amount"), Heading("At most", "amount")]
    headings += [Heading("Against the best", "share"), Heading("Meaning", "prose")]
    aim, rows = Aim.of(run.chain), []
    for key in report_facts.MEASURE_ORDER:
        term, measure = measure_wording.terms(aim)[key], measure_wording.as_read(found, key, aim)
        percent = None if key in ("rp", "vss", "evpi") else aim.figure(found.percent(key))
        share = None if percent is None else percent / 100
        meaning = f"{term.meaning} {measure.reason}".strip()
        ends = measure.range or (None, None)
        rows.append([term.title, term.symbol, measure.value, *ends, share, meaning])
    sheets.table("Measures", headings, rows)
    if run.design and found.ev_design:
        titles = ("Site or item", "This design", "Design for the average", "Differs")
        choices = [
            (row.name, *row.choices, "yes" if row.differs else "no")
            for row in side_by_side([run.design, found.ev_design])
        ]
        sheets.table("Against the average", [*map(Heading, titles)], choices)


def _plan(sheets: Sheets, run: Run, plan: Plan) -> None:
    chances = summary.scenario_weights(run)
    for name, sheet in run_tables.plan_titles(run.chain).items():
        headings = [Heading("Scenario"), Heading("Probability", "share")]
        _, *columns = run_tables.plan_columns(run, name).items()
        for field, title in columns:
            title = _in_money(title, run) if field in ("cost", "revenue") else title
            title = "Site" if field == "site" else title
            headings.append(Heading(title, _PLAN_STYLES.get(field, "text")))
        pick = attrgetter(*(field for field, _ in columns))
        rows = [(row[0], chances.get(row[0]), *pick(row)) for row in getattr(plan, name)]
        sheets.table(sheet, headings, rows)
