"""What the design achieves beside its money, and where it stands on the study's limits."""

from collections.abc import Iterator, Sequence

from domain.comparisons.limit_savings import saving_sentences
from domain.comparisons.study import VariantRun
from domain.wording import upper_first
from reporting.report.blocks import Block, KeyFigure, KeyFigures, Spread, TableBlock, Text
from reporting.report.content.subject import Subject
from reporting.tables import indicators as tables
from reporting.tables.limit_savings import with_savings
from reporting.tables.limits import limits_note, limits_table
from reporting.text.indicators import indicator_figures, topics
from reporting.text.limits import limits_sentence

_MOST_COLUMNS = 5


def indicator_pages(subject: Subject) -> Iterator[Spread]:
    run, today = subject.run, subject.study.today
    if figures := indicator_figures(run):
        result = subject.aim.expected, subject.aim.rounded(run.expected_profit), subject.horizon
        tiles = [KeyFigure(*each) for each in (result, *figures)]
        service, emissions = _service(subject), _emissions(subject)
        yield Spread(topics(run), [KeyFigures(tiles)], service or emissions, service and emissions)
        if case := subject.case:
            named = {upper_first(subject.study.today_name): case.compared.today}
            table = tables.indicators_table(named | {"The design": case.compared.best})
            where = ", where that can be operated" if case.compared.fails_in else ""
            title = f"Beside {subject.study.today_name}{where}"
            yield Spread(title, [TableBlock("", table)], may_share=True)
    if (limits := limits_table(run, today)).rows:
        notes = [Text(note, "note")] if (note := limits_note(run, today)) else []
        savings = [Text(each, "point") for each in saving_sentences(run)]
        table_block = TableBlock("", with_savings(limits, run))
        yield Spread(
            limits_sentence(run).removesuffix("."), [table_block, *savings, *notes], may_share=True
        )


def compared(entries: Sequence[VariantRun]) -> Iterator[Spread]:
    costed = [(name, run) for name, run, _ in entries if run and run.scenarios]
    for first in range(1, len(costed), _MOST_COLUMNS - 1):  # each page has the first run
        named = dict([costed[0], *costed[first : first + _MOST_COLUMNS - 1]])
        if (table := tables.indicators_table(named)).rows:
            yield Spread(
                f"{topics(*named.values())}, side by side", [TableBlock("", table)], may_share=True
            )


def _service(subject: Subject) -> list[Block]:
    table = tables.service_table(subject.run)
    return [TableBlock("Service", table)] if table.rows else []


def _emissions(subject: Subject) -> list[Block]:
    run = subject.run
    titled = (
        ("Emissions", tables.emissions_table(run)),
        ("On the routes", tables.emissions_by_mode(run)),
    )
    return [TableBlock(title, table) for title, table in titled if table.rows]
