"""The risk: the scenarios, the frontier, and what planning for uncertainty is worth."""

from collections.abc import Iterator

from domain.comparisons.differences import design_differences
from domain.results.risk import statistics
from domain.wording import rounded, tail_name
from reporting.report.blocks import (
    Block,
    ChartBlock,
    Omission,
    Spread,
    Subheading,
    TableBlock,
    Text,
)
from reporting.report.charts import risk as charts
from reporting.report.content.recommendation import spread_sentence
from reporting.report.content.subject import Subject
from reporting.tables import measures
from reporting.tables import what_ifs as tables
from reporting.tables.design import decisions_table


def risk(subject: Subject) -> Iterator[Spread | Omission]:
    run = subject.run
    if len(run.scenarios) < 2:
        yield Omission("There is one scenario, so there is no risk to show.")
        return
    if subject.is_operating or run.analysis:
        yield _scenarios(subject)
    if run.kind != "solve":
        return
    if sentences := measures.sentences(run, rounded):
        yield _value(subject, sentences)
    if len(subject.study.frontier) > 1:
        yield _frontier(subject)


def _scenarios(subject: Subject) -> Spread:
    run, aim, level = subject.run, subject.aim, subject.run.settings.cvar_level
    series = measures.results_by_design(run)
    heading, results = f"{aim.title} in each scenario", run.scenarios
    if not subject.is_operating and run.analysis and (average := run.analysis.profits.get("eev")):
        heading, results = f"What the design for the average would {aim.earn}", average
    shown = aim.expected, "Best case", tail_name(level), "Worst case", "Chance of a loss"
    right: list[Block] = [
        ChartBlock(
            aim.says("How low profit could be", "How high the cost could be"),
            charts.distributions(series, aim),
            140,
        ),
        TableBlock("In figures", measures.risk_table(run).only("Design", *shown).transposed()),
    ]
    if len(subject.study.frontier) == 1 and subject.study.is_traced:
        right.append(Text(tables.frontier_sentence(subject.study.frontier, aim, level), "note"))
    bars = charts.by_scenario(results, aim)
    title = (
        spread_sentence(statistics(run.scenarios, level), aim).partition(". ")[0].removesuffix(".")
    )
    return Spread(title, left=[ChartBlock(heading, bars)], right=right)


def _value(subject: Subject, sentences: list[str]) -> Spread:
    run, aim = subject.run, subject.aim
    assert run.analysis
    first, *rest = sentences
    left: list[Block] = [Subheading("What uncertainty is worth"), *(Text(s, "point") for s in rest)]
    if run.design and (other := run.analysis.ev_design):
        table = decisions_table(measures.DESIGN_TITLES, design_differences(run.design, other))
        if table.rows:
            title = "Where the design for the average differs"
            left.append(TableBlock(title, table, 16, keeps_to_its_page=True))
    series = measures.results_by_design(run)
    chart = ChartBlock("Scenario by scenario", charts.compared(series, aim))
    if not isinstance(left[-1], TableBlock):
        return Spread(first.removesuffix("."), [*left[1:], chart])
    return Spread(first.removesuffix("."), left=left, right=[chart])


def _frontier(subject: Subject) -> Spread:
    run, aim, points = subject.run, subject.aim, subject.study.frontier
    level = run.settings.cvar_level
    chosen = next((at for at, point in enumerate(points) if point.run.design == run.design), None)
    chart = charts.frontier(points, aim, level)
    right: list[Block] = [TableBlock("The designs", tables.frontier_table(points, aim, level))]
    if chosen is not None:
        right.append(Text(f"The recommended design is number {chosen + 1}."))
    return Spread(
        tables.frontier_sentence(points, aim, level, rounded).removesuffix("."),
        left=[ChartBlock("The expected result against the worst cases", chart)],
        right=right,
    )
