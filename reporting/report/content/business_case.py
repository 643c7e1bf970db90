"""The business case: the saving against today by account, and then its cash."""

from collections.abc import Iterator

from domain.finance.business_case import BusinessCase
from domain.results.aim import Aim
from reporting.report.blocks import (
    Block,
    ChartBlock,
    KeyFigure,
    KeyFigures,
    Omission,
    Spread,
    TableBlock,
    Text,
)
from reporting.report.charts import money as charts
from reporting.tables.business_case import bridge_table, npv_table, split_tables
from reporting.tables.money import cash_table
from reporting.text import business_case as words
from reporting.text.money import cash_note
from reporting.text.saving_split import split_figures, split_notes, split_sentence

_SPLIT_NOTE = (
    "As it runs, each place is supplied in last year's shares. Today at its best has the same "
    "sites, with the best flows. Cash, payback and NPV are against today at its best."
)


def split_pages(case: BusinessCase) -> Iterator[Spread | Omission]:
    notes = split_notes(case)
    if case.split is None:
        yield from map(Omission, notes)
        return
    chart = charts.saving_split(case.split, Aim.of(case.best.chain))
    yield Spread(
        split_sentence(case).removesuffix("."),
        [
            KeyFigures([KeyFigure(*each) for each in split_figures(case)]),
            *(Text(note, "point") for note in notes),
        ],
        [ChartBlock("Where it comes from", chart, 120)],
        [
            *(TableBlock(title, table) for title, table in split_tables(case).items()),
            Text(_SPLIT_NOTE, "note"),
        ],
        split=0.35,
    )


def business_case_pages(case: BusinessCase) -> Iterator[Spread | Omission]:
    aim = Aim.of(case.best.chain)
    name = words.saving_name(aim)
    top: list[Block] = [KeyFigures([KeyFigure(*each) for each in words.key_figures(case)])]
    said = [words.changes_sentence(case), words.range_sentence(case)]
    said += [*words.reading_sentences(case), words.like_for_like_sentence(case)]
    said.append(words.caveats(case.today))
    top += [Text(text, "point") for text in said if text]
    yield Spread(
        words.saving_sentence(case).removesuffix("."),
        top,
        [ChartBlock("Where it comes from", charts.saving(case), 120)],
        [TableBlock(f"{name} by account", bridge_table(case))],
        split=0.42,
    )
    if case.cash is None:
        yield Omission(words.NO_PLAN)
        return
    title, *rest = words.cash_sentences(case)
    chart = charts.cash(case.cash, aim.currency)
    yield Spread(
        title.removesuffix("."),
        [Text(" ".join(rest))] if rest else [],
        [ChartBlock("Cumulative cash", chart, 150), Text(cash_note(case.cash, case.best), "note")],
        [
            TableBlock("Expected cash", cash_table(case.cash, aim.currency)),
            TableBlock(f"From the {name.lower()} to the NPV", npv_table(case)),
            Text(words.npv_note(case), "note"),
        ],
        split=0.38,
    )
