"""The charts of uncertainty: the result in each scenario, its distribution, and the frontier."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, cycle

from domain.comparisons.frontier import FrontierPoint
from domain.results.accounts import ScenarioResult
from domain.results.aim import Aim
from domain.results.risk import is_loss
from domain.wording import compact, tail_name
from reporting.report.charts.chart import Chart, Series
from reporting.report.charts.operations import SERIES_COLOURS
from reporting.tables.table import titled

Results = Sequence[ScenarioResult]
MOST_NAMED = 16  # scenarios


def by_scenario(results: Results, aim: Aim, most_named: int = MOST_NAMED) -> Chart:
    """The worst comes first."""
    ranked = sorted(results, key=lambda result: result.profit)
    values = [aim.figure(result.profit) for result in ranked]
    inks = ["red" if is_loss(each) and not aim.is_cost else "blue" for each in values]
    series = Series(titled(aim.title, aim.currency), values, colours=inks)
    return over_scenarios([result.scenario for result in ranked], series, most_named)


def over_scenarios(names: Sequence[str], series: Series, most_named: int) -> Chart:
    """From the worst to the best. Many scenarios are numbered in place of their names."""
    if len(names) > most_named:
        across = f"{len(names):,} scenarios, from worst to best"
        return Chart("columns", _numbered(names), [series], series.name, across)
    labels = [compact(value or 0.0) for value in series.values]
    return Chart("bars", names, [series._replace(labels=labels)], series.name)


def _numbered(names: Sequence[str]) -> list[str]:
    return [str(at + 1) for at in range(len(names))]


def compared(designs: Mapping[str, Results], aim: Aim) -> Chart:
    """Each design in each scenario, ranked by the first design."""
    ranked = (r for each in designs.values() for r in sorted(each, key=lambda r: r.profit))
    names, series = [*dict.fromkeys(result.scenario for result in ranked)], []
    is_few = len(names) * len(designs) <= MOST_NAMED + 4
    for (title, results), colour in zip(designs.items(), cycle(SERIES_COLOURS)):
        own = {result.scenario: aim.figure(result.profit) for result in results}
        values = [own.get(name) for name in names]
        labels = ["" if each is None else compact(each) for each in values] if is_few else []
        series.append(Series(title, values, colour, "bar" if is_few else "dots", labels))
    title = titled(aim.title, aim.currency)
    if is_few:
        return Chart("bars", names, series, title, has_legend=True)
    across = f"{len(names):,} scenarios, from worst to best"
    return Chart("columns", _numbered(names), series, title, across, has_legend=True)


def distributions(designs: Mapping[str, Results], aim: Aim) -> Chart:
    """For each design, the chance that its profit, or its cost, is no more than each amount."""
    series = []
    for (title, results), colour in zip(designs.items(), cycle(SERIES_COLOURS)):
        ranked = sorted((aim.figure(result.profit), result.probability) for result in results)
        chances = [0.0, *accumulate(chance for _, chance in ranked)]
        xs = [amount for amount, _ in ranked for _ in range(2)]
        steps = [min(chances[at + up], 1.0) for at in range(len(ranked)) for up in (0, 1)]
        series.append(Series(title, steps, colour, "line", xs=xs))
    titles = "Chance of this or less", titled(aim.title, aim.currency)
    return Chart("scatter", (), series, *titles, is_share=True, has_legend=True)


def frontier(points: Sequence[FrontierPoint], aim: Aim, level: float) -> Chart:
    """The designs are numbered as in their table."""
    series = Series(
        aim.expected,
        [aim.figure(point.mean) for point in points],
        mark="line",
        labels=[f"No. {at + 1}" for at in range(len(points))],
        xs=[aim.figure(point.tail) for point in points],
    )
    across = f"{titled(tail_name(level), aim.currency)}: safer to the {aim.says('right', 'left')}"
    return Chart("scatter", (), [series], titled(aim.expected, aim.currency), across)
