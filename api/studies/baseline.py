"""The baseline: the model set against what really moved, by site and in all."""

from collections.abc import Callable, Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Unpack

from api import pictures
from api.frames import TableRows
from api.jobs import Job, JobResult, StudyKind
from api.options import Options
from api.results import Run
from api.studies import evaluate
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.results import run as plain
from reporting.tables.table import ResultTable
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import run_lines

if TYPE_CHECKING:  # these load NumPy, so each function imports what it needs
    from domain.baseline import comparison
    from domain.baseline.freight import Agreement

_TITLE = "Baseline"


class Baseline:
    """Modelled against actual volume and freight. A figure that does not exist is None."""

    def __init__(self, result: JobResult) -> None:
        self._found = found = _compared(result)
        self.as_is = Run.of(result.best)
        self.sites = list(map(_record, found.sites))
        self.deliveries, self.transfers = _record(found.deliveries), _record(found.transfers)
        self.total = _record(found.total)
        self.agrees: bool | None = found.fit.total.agrees if found.fit.total.actual else None
        self.sentences = _sentences(found)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the command."""
        keys = "sites", "deliveries", "transfers", "total", "agrees", "sentences"
        return {"as_is": self.as_is.to_dict()} | {key: getattr(self, key) for key in keys}

    def tables(self) -> dict[str, TableRows]:
        return {_TITLE: TableRows(_table(self._found))}

    def chart(self, kind: str = "freight", *, dark: bool = False) -> pictures.Picture:
        """Each site's `freight` or `volume`."""
        from reporting import charts

        if kind not in ("freight", "volume"):
            raise InputError(f"There is no chart {kind}. The charts are freight and volume.")
        found = self._found
        return pictures.chart(found.chain, dark, charts.baseline, found, kind == "volume")

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        said = "".join(f"<p>{escape(sentence)}</p>" for sentence in self.sentences)
        return said + self.tables()[_TITLE]._repr_html_()


def baseline(chain: GivenChain, **options: Unpack[Options]) -> Baseline:
    """Compare the model with the table `actuals`: volume and freight, by site and in total.

    It costs the network as it runs, unless a project has already stored that run.
    """
    return Baseline(workspace_of(chain, options).study(KIND, options))


def _combine(job: Job, runs: Sequence[plain.Run], perform: Callable[[Job], JobResult]) -> JobResult:
    return evaluate.stored_or_new_as_is(job, runs, perform)._replace(job=job)


def _compared(result: JobResult) -> "comparison.Baseline":
    from domain.baseline.comparison import baseline_of

    return baseline_of(result.job.chain, result.best)


def _record(line: "comparison.Line") -> dict[str, Any]:
    def parts(figures: "Agreement | None") -> tuple[float | None, ...]:
        return (*figures, figures.difference) if figures else (None, None, None)

    keys: tuple[str, ...] = "volume_modelled", "volume_difference"
    keys += "freight_paid", "freight_modelled", "freight_difference"
    figures = zip(keys, (*parts(line.volume)[1:], *parts(line.freight)), strict=True)
    return {"name": line.name, "volume_actual": line.shipped, **dict(figures)}


def _sentences(found: "comparison.Baseline") -> list[str]:
    from reporting.text import baseline as words

    said = words.verdict(found), words.sites_sentence(found.fit), *words.baseline_notes(found)
    return list(filter(None, said))


def _table(found: "comparison.Baseline") -> ResultTable:
    from reporting.tables.baseline import baseline_table

    return baseline_table(found)


def _lines(result: JobResult) -> Iterator[str]:
    found = _compared(result)
    verdict, *notes = _sentences(found)
    yield from [verdict, "", *table_lines(_table(found)), "", *notes]
    if found.fit.total.actual and not found.fit.total.agrees:
        yield "The command calibrate brings the rates to what was paid."
    if not result.best.scenarios:
        yield from ["", *run_lines(result.best)]


def _tables(study: Study) -> dict[str, ResultTable]:
    if study.as_is is None:
        return {}
    from domain.baseline.comparison import baseline_of

    return {_TITLE: _table(baseline_of(study.run.chain, study.as_is))}


KIND = StudyKind(
    name="baseline",
    purpose="compare the model's volume and freight with what really happened",
    activity="Checking the baseline",
    tab="Today's network",
    work=None,
    combine=_combine,
    document=lambda result: Baseline(result).to_dict(),
    tables=_tables,
    missing=lambda study, settings: (),  # evaluate asks for the network as it runs
    lines=_lines,
)
