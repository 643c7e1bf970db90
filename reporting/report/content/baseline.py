"""The baseline: how well the model agrees with what really moved."""

from collections.abc import Iterator

from domain.baseline.comparison import baseline_of
from domain.comparisons.study import Study
from reporting.report.blocks import ChartBlock, KeyFigure, KeyFigures, Spread, TableBlock, Text
from reporting.report.charts import money as charts
from reporting.tables.baseline import baseline_table
from reporting.text import baseline as words


def baseline_pages(study: Study) -> Iterator[Spread]:
    if study.as_is is None:
        return
    found = baseline_of(study.run.chain, study.as_is)
    chart = charts.baseline(found)
    yield Spread(
        words.verdict(found).removesuffix("."),
        [KeyFigures([KeyFigure(*each) for each in words.key_figures(found)])],
        [ChartBlock("By site", chart, 120)] if chart else [],
        [
            TableBlock("Modelled against actual", baseline_table(found), 12),
            Text(" ".join(words.baseline_notes(found)), "note"),
        ],
        split=0.33,
    )
