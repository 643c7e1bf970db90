"""The risk: the scenarios, the frontier, and what planning for uncertainty is worth."""

from collections.abc import Iterator
from functools import partial

from domain.comparisons.differences import design_differences
from domain.results import risk as figures
from domain.wording import percent, rounded, tail_name
from reporting import charts
from reporting.report.blocks import Block, Chart, Omission, Spread, Subheading, Table, Text
from reporting.report.content.recommendation import spread_sentence
from reporting.report.content.subject import Subject
from reporting.tables import measures as measure_wording
from reporting.tables import what_ifs as tables
from reporting.tables.table import ResultColumn, ResultTable, money_column


def risk(subject: Subject) -> Iterator[Spread | Omission]:
    run = subject.run
    if len(run.scenarios) < 2:
        yield Omission("There is one scenario, so there is no risk to show.")
        return
    if subject.operates or run.analysis:
        yield _scenarios(subject)
    if run.kind != "solve":
        return
    if not run.analysis:
        yield Omission("The gain over planning for the average was not measured.")
    elif sentences := measure_wording.sentences(run, rounded):
        yield _value(subject, sentences)
    if len(subject.study.frontier) > 1:
        yield _frontier(subject)
    elif not subject.study.is_traced:
        yield Omission("The risk frontier was not traced.")


def _scenarios(subject: Subject) -> Spread:
    run, aim, level = subject.run, subject.aim, subject.run.settings.cvar_level
    profits = {"rp": run.scenarios, **(run.analysis.profits if run.analysis else {})}
    series = {
        title: profits[key]
        for key, title in measure_wording.STATISTICS_TITLES.items()
        if key in profits
    }
    spreads = [figures.statistics(results, level) for results in series.values() if results]
    heading, results = f"{aim.title} in each scenario", run.scenarios
    if not subject.operates and "eev" in profits:
        heading, results = f"What the design for the average would {aim.earn}", profits["eev"]
    titles = {
        "mean": aim.expected,
        "best": "Best case",
        "cvar": tail_name(level),
        "worst": "Worst case",
    }
    rows = [
        [title, *(aim.figure(getattr(each, key)) for each in spreads)]
        for key, title in titles.items()
    ]
    if not aim.is_cost:
        rows.append(["Chance of a loss", *(percent(each.loss_probability) for each in spreads)])
    columns = [ResultColumn(""), *(money_column(title) for title, each in series.items() if each)]
    right: list[Block] = [
        Chart(
            aim.says("How low profit could be", "How high the cost could be"),
            partial(charts.distributions, series=series, aim=aim),
            140,
        ),
        Table("In figures", ResultTable(columns, rows, aim.currency)),
    ]
    if len(subject.study.frontier) == 1 and subject.study.is_traced:
        right.append(Text(tables.frontier_sentence(subject.study.frontier, aim, level), "note"))
    bars = partial(charts.profit_by_scenario, results=results, aim=aim)
    title = spread_sentence(spreads[0], aim).partition(". ")[0].removesuffix(".")
    return Spread(title, left=[Chart(heading, bars, most=130 + 30 * len(results))], right=right)


def _value(subject: Subject, sentences: list[str]) -> Spread:
    run, aim = subject.run, subject.aim
    assert run.analysis
    first, *rest = sentences
    left: list[Block] = [Subheading("What uncertainty is worth"), *(Text(s, "point") for s in rest)]
    if run.design and (other := run.analysis.ev_design):
        columns = [
            ResultColumn("Site or item"),
            ResultColumn("This design"),
            ResultColumn("Design for the average"),
        ]
        rows = [(row.name, *row.choices) for row in design_differences(run.design, other)]
        left += [
            Table(
                "Where the design for the average differs",
                ResultTable(columns, rows),
                16,
                keeps_to_its_page=True,
            )
        ] * bool(rows)
    names = measure_wording.STATISTICS_TITLES
    series = {names[key]: run.analysis.profits[key] for key in names if key in run.analysis.profits}
    chart = Chart("Scenario by scenario", partial(charts.profits_compared, series=series, aim=aim))
    chart = chart._replace(most=130 + 30 * len(run.scenarios))
    return Spread(first.removesuffix("."), left=left, right=[chart])


def _frontier(subject: Subject) -> Spread:
    run, aim, points = subject.run, subject.aim, subject.study.frontier
    level, words = run.settings.cvar_level, tables.frontier_words(points)
    dots = [(point.tail, point.mean, text) for point, text in zip(points, words, strict=True)]
    chosen = next((at for at, point in enumerate(points) if point.run.design == run.design), None)
    draw = partial(charts.frontier, points=dots, aim=aim, cvar_level=level, selected=chosen)
    right: list[Block] = [Table("The designs", tables.frontier_table(points, aim, level))]
    right += [Text(f"The recommended design is number {(chosen or 0) + 1}.")] * (chosen is not None)
    return Spread(
        tables.frontier_sentence(points, aim, level, rounded).removesuffix("."),
        left=[Chart("The expected result against the worst cases", draw)],
        right=right,
    )
