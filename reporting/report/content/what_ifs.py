"""Why this design, what would change it, and the variants side by side."""

from collections.abc import Iterator, Sequence

from domain.comparisons import close_calls
from domain.comparisons import differences as compare
from domain.comparisons.curves import Curve, curve_of
from domain.comparisons.study import VariantRun
from domain.comparisons.sweeps import overview_sentences, sweeps_of
from domain.results.aim import Aim
from domain.wording import count, listing
from reporting.report.blocks import Block, ChartBlock, Spread, TableBlock, Text
from reporting.report.charts import what_ifs as charts
from reporting.report.charts.money import bridge
from reporting.report.content.subject import Subject
from reporting.style import shorten
from reporting.tables import what_ifs as tables
from reporting.tables.curves import curve_table
from reporting.tables.design import decisions_table
from reporting.tables.side_by_side import overview_table, variants_title

_MOST_COLUMNS = 6


def calls(subject: Subject) -> Iterator[Spread]:
    run, found = subject.run, subject.calls
    if not found:
        return
    title, *rest = close_calls.summary(run, found)
    table = tables.close_call_table(found, run).without("Verdict")
    notes = [Text(sentence, "note") for sentence in rest]
    if note := tables.open_gap_note(found):
        notes.append(Text(note, "note"))
    yield Spread(
        title.removesuffix("."),
        left=[ChartBlock("Each decision reversed", charts.close_calls(found))],
        right=[
            TableBlock(
                "The best design with that decision reversed", table, 24, keeps_to_its_page=True
            ),
            *notes,
        ],
        split=0.4,
    )


def sweeps(subject: Subject) -> Iterator[Spread]:
    found, swings = sweeps_of(subject.run), subject.swings
    if len(swings) > 1:
        title, changes = overview_sentences(swings)
        yield Spread(
            title.removesuffix("."),
            left=[ChartBlock("What each factor does", charts.swings(swings))],
            right=[
                TableBlock(f"Change in {subject.aim.expected.lower()}", tables.swing_table(swings)),
                Text(changes),
            ],
        )
    covered = [
        swing.sweep.parameter for swing in swings if swing.is_whole_sweep and len(swings) > 1
    ]
    for sweep in (each for each in found if each.parameter not in covered):
        if curve := curve_of(sweep):
            yield _curve_page(curve)
            continue
        table = TableBlock("At each value", tables.sweep_table(sweep), 30)
        said: list[Block] = [*(Text(each, "point") for each in sweep.sentences), table]
        if chart := charts.sweep(sweep):
            yield Spread(sweep.question, left=[ChartBlock("", chart, 200)], right=said)
        else:
            yield Spread(sweep.question, said)


def _curve_page(curve: Curve) -> Spread:
    said = [Text(each, "point") for each in curve.sentences]
    table = TableBlock("At each value", curve_table(curve), 30)
    if (chart := charts.sweep(curve.sweep)) is None:
        return Spread(curve.question, [*said, table])
    return Spread(curve.question, (), [ChartBlock("", chart, 160)], said, [table], split=0.58)


def variants(subject: Subject) -> Iterator[Spread]:
    if subject.study.variants:
        yield from side_by_side(subject.study.variants)


def side_by_side(entries: Sequence[VariantRun]) -> Iterator[Spread]:
    """Compares each run with the first."""
    aim = Aim.of(*(entry.chain for entry in entries))
    costed = [(name, run) for name, run, _ in entries if run and run.scenarios and run.design]
    top: list[Block] = [TableBlock("Side by side", overview_table(entries))]
    if len(costed) < 2:
        yield Spread(f"{count(len(entries) - 1, 'variant')} beside {entries[0].name}", top)
        return
    title = variants_title(costed)
    chart = ChartBlock("Against the first", charts.differences(costed, aim), 110)
    if len(costed) == 2:
        (first, before), (_, after) = costed
        if steps := compare.profit_bridge(before, after):
            chart = ChartBlock("Where the difference comes from", bridge(steps, first, aim), 110)
    shown = costed[:_MOST_COLUMNS]
    rows = compare.roadmaps_side_by_side([run.roadmap for _, run in shown])
    names = [shorten(each, 24) for each, _ in shown]
    differing = decisions_table(names, [row for row in rows if row.differs])
    decisions: list[Block] = [
        TableBlock("Decisions that differ", differing, 16, "which Compare lists", True)
    ]
    if not differing.rows:
        decisions = [Text("The designs are the same.")]
    if others := [each for each, _ in costed[_MOST_COLUMNS:]]:
        decisions.append(Text(f"Compare also shows {listing(others, 8)}.", "note"))
    yield Spread(title, top, [chart], decisions, split=0.5 if len(shown) < 4 else 0.36)
