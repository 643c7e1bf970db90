"""The pages of the stress test, and of the protection against some of its outages."""

from collections.abc import Iterator
from functools import partial

from domain.comparisons.outages import stressed_in
from domain.comparisons.study import Study
from reporting.diagrams.outages import outage_chart
from reporting.report.blocks import Block, ChartBlock, Spread, TableBlock, Text
from reporting.tables.stress import PROTECTION, STRESS, protection_table, stress_table
from reporting.text import stress as words


def stress_pages(study: Study) -> Iterator[Spread]:
    if (found := stressed_in(study)) is None or not (table := stress_table(found)).rows:
        return
    first, *others = words.findings(found)
    title, _, rest = first.partition(". Down for")
    points = [f"Down for{rest}"] if rest else []
    left: list[Block] = [Text(each, "point") for each in (*points, *others)]
    left += (Text(each, "note") for each in words.notes(found))
    chart = ChartBlock("", partial(outage_chart, found=found), 220)
    yield Spread(title.removesuffix("."), left=left, right=[chart], split=0.4, topic=STRESS)
    heading = f"Each site down for {words.outage_text(found.test)}"
    yield Spread(
        heading, [Text(words.LASTS, "note"), TableBlock("", table)], topic=STRESS, may_share=True
    )
    if said := words.protection_findings(found):
        top: list[Block] = [Text(each, "point") for each in said]
        top.append(Text(" ".join(words.protection_notes(found.test)), "note"))
        if (table := protection_table(found)).rows:
            top.append(TableBlock("", table))
        yield Spread(
            "What protection costs, and what it saves", top, topic=PROTECTION, may_share=True
        )
