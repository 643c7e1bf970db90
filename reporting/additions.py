"""What the kinds of study hand to a report: their tables, and what was not worked out."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from domain.comparisons.study import Study
from reporting.tables.table import ResultTable


class Contribution(NamedTuple):
    """One kind's tables, each a sheet of the workbook. With a section they are pages too."""

    section: str
    tables: Callable[[Study], Mapping[str, ResultTable]]
    chart: Callable[[Any, Study], object] | None


class Additions(NamedTuple):
    contributions: Sequence[Contribution] = ()
    missing: Sequence[tuple[str, str]] = ()  # each a section and a title

    def tables(self, study: Study) -> list[tuple[str, ResultTable]]:
        return [pair for each in self.contributions for pair in each.tables(study).items()]


NO_ADDITIONS = Additions()
