"""The workbook of a run: a summary, then a sheet for each table, all as unrounded numbers."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import ceil

from xlsxwriter import Workbook

from domain.comparisons.differences import roadmaps_side_by_side
from domain.comparisons.outages import stressed_in
from domain.comparisons.study import Study
from domain.finance.business_case import business_case
from domain.finance.margins import margins_of
from domain.finance.reach import distance_bands
from domain.results.aim import SCORE, Aim
from domain.results.periods import discount_rate
from domain.results.risk import cvar
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.wording import tail_name
from reporting.tables import accounts, design, measures, money, operations, plan
from reporting.tables.indicators import indicator_tables
from reporting.tables.roadmap import roadmap_tables
from reporting.tables.table import ResultColumn, ResultTable, titled
from reporting.text import business_case as words
from reporting.text import report_facts
from reporting.text.decisions import decision_sentences, headline
from reporting.text.indicators import indicator_sentences
from reporting.text.limits import limits_sentence
from reporting.text.roadmap import knowledge_note, waiting_sentences
from reporting.text.stress import findings, protection_findings
from reporting.text.stress import notes as stress_notes
from reporting.workbook.writer import Value, WorkbookWriter

NamedTable = tuple[str, ResultTable]
_PROSE_WIDTH = 115
_CHANCE_IN_PART = "Its chance, where compared"
_SHARES = (
    *("Gap", "Discount rate", "IRR"),
    *("Chance of payback by then", _CHANCE_IN_PART, "Probability compared"),
)
_STARTS_A_GROUP = (
    "Against today",
    "Why",
    "What to do",
    "Beside the money",
    "Value and risk",
    "Only as totals",
    "Run",
)


def report_workbook(
    study: Study, more_tables: Iterable[NamedTable] = ()
) -> tuple[bytes, list[str]]:
    """The file, and a sentence on each table of the plan that it has only the totals of.

    Each of `more_tables` gets a sheet, before those of the plan.
    """
    run, buffer = study.run, io.BytesIO()
    sheets = plan.plan_sheets(run)
    plans, notes = (sheet[:2] for sheet in sheets), [sheet.note for sheet in sheets if sheet.note]
    with Workbook(buffer, {"constant_memory": True}) as book:
        writer = WorkbookWriter(book)
        _write_summary(writer, study, notes)
        for name, table in chain(_run_tables(run), _study_tables(study), more_tables, plans):
            writer.add_table(name, table)
    return buffer.getvalue(), notes


def _run_tables(run: Run) -> Iterator[NamedTable]:
    if run.design:
        yield "Design", design.design_table(run.roadmap)
        yield from roadmap_tables(run).items()
        yield "Sources", design.sources_table(run.chain, run.design)
        yield "Assignments", design.assignments_table(run.design)
    yield "Scenarios", accounts.scenario_ledger(run)
    yield "Expansions", operations.expansions_by_scenario(run)
    yield "By period", accounts.period_ledger(run)
    yield "Risk", replace(measures.risk_table(run, with_symbols=True), currency="")
    yield "Measures", measures.measures_table(run)
    if run.design and (average := measures.average_roadmap(run)):
        rows = roadmaps_side_by_side([run.roadmap, average])
        differs = ["yes" if row.differs else "no" for row in rows]
        table = design.decisions_table(measures.DESIGN_TITLES, rows)
        yield "Against the average", table.with_column(ResultColumn("Differs"), differs)


def _study_tables(study: Study) -> Iterator[NamedTable]:
    run, aim = study.run, Aim.of(study.run.chain)
    if run.plan and run.design and not run.design.opens_nothing:
        yield "Cash", money.cash_by_period(run)
        if margins := margins_of(run):
            for by in margins.lines:
                yield f"By {by}", money.margin_table(margins, by, aim)
        yield "By vendor", money.spend_by_vendor(run)
        yield "By distance", operations.distance_table(distance_bands(run))
    yield from indicator_tables(run, study.today).items()


def _against_today(study: Study) -> Iterator[tuple[str, Sequence[Value]]]:
    if (case := business_case(study.run, study.today, study.as_is)) is None:
        yield "Against today", [(study.today and words.caveats(study.today)) or None]
        return
    aim = Aim.of(study.run.chain)
    yield "Against today", [*words.case_sentences(case)]
    yield titled(words.saving_name(aim), aim.currency), [case.saving]
    yield titled("Of that, notional", aim.currency), [case.saving_in("notional") or None]
    if split := case.split:
        yield titled("Running today better", aim.currency), [split.running_better]
        yield titled("Against as it runs", aim.currency), [split.total]
    if case.cash:
        yield "Payback", [case.cash.payback]
        chance = _CHANCE_IN_PART if case.compared.fails_in else "Chance of payback by then"
        yield chance, [case.cash.chance_of_payback]
        yield "Probability compared", [case.cash.compared if case.compared.fails_in else None]
        yield titled("NPV of cash", aim.currency), [case.npv]
        yield "IRR", [case.irr.rate]


def _write_summary(writer: WorkbookWriter, study: Study, notes: Sequence[str]) -> None:
    run, sheet = study.run, writer.add_sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, _PROSE_WIDTH)
    writer.put(sheet, 0, 0, report_facts.name_of(run), "title")
    aim = Aim.of(run.chain)
    weight, level = run.settings.risk
    tail = cvar(run.scenarios, level) if weight and run.scenarios else None
    tested = stressed_in(study)
    blocks: list[tuple[str, Sequence[Value]]] = [
        ("Decision", [headline(run)]),
        ("Status", [status_sentence(run), *report_facts.cautions(run, study.stale)]),
        (titled(aim.expected, aim.currency), [aim.figure(run.expected_profit)]),
        (titled(tail_name(level), aim.currency), [aim.figure(tail)]),
        (titled(SCORE, "not money"), [aim.figure(run.objective) if weight else None]),
        (titled("Bound", "of the score" if weight else aim.currency), [aim.figure(run.bound)]),
        ("Gap", [run.gap]),
        ("Discount rate", [discount_rate(run.chain)]),
        *_against_today(study),
        ("Why", [*report_facts.explanations(run)]),
        (
            "What to do",
            [*decision_sentences(run), knowledge_note(run) or None, *waiting_sentences(run)],
        ),
        ("Beside the money", [*indicator_sentences(run), limits_sentence(run) or None]),
        ("Value and risk", [*measures.sentences(run)]),
        ("Stress test", [*findings(tested), *stress_notes(tested)] if tested else []),
        ("Protection", [*protection_findings(tested)] if tested else []),
        ("Only as totals", notes),
        *((title, [text]) for title, text in report_facts.provenance(run)),
    ]
    row = 2
    for title, values in blocks:
        for index, value in enumerate(each for each in values if each is not None):
            style = "summary share" if title in _SHARES else "summary amount"
            lines = 1
            if isinstance(value, str):
                style, lines = "prose", ceil(len(value) / _PROSE_WIDTH)
            if index == 0 and title in _STARTS_A_GROUP:
                row += 1
            sheet.set_row(row, min(15 * lines + 2, 400))
            writer.put(sheet, row, 0, None if index else title, "strong")
            writer.put(sheet, row, 1, value, style)
            row += 1
