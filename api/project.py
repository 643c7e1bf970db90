"""A project that a script or a notebook keeps open. It stores its runs, as a command does."""

from dataclasses import replace
from pathlib import Path

from api import (
    aggregate,
    calibrating,
    files,
    greenfield,
    places,
    reports,
    rules,
    scenarios,
    selection,
)
from api.chains import Chain, DecimalSign, FileName, as_chain, load, read, warn
from api.frames import TableRows
from api.results import OUTDATED, Run
from api.studies import KINDS, StudyMethods
from api.workspace import Workspace
from domain.results import run as plain
from domain.wording import count


class Project(Workspace, StudyMethods):
    """A study, its variants and its runs. It also sees what others store in its file meanwhile."""

    locate = places.locate
    check = files.check
    convert = files.convert
    calibrate = calibrating.calibrate
    add = rules.add
    scenarios = scenarios.scenarios
    greenfield = greenfield.greenfield
    aggregate = aggregate.aggregate
    report = reports.report
    diagram = reports.diagram

    def __init__(self, source: Chain) -> None:
        """Use `chainplan.open`."""
        super().__init__(source, stores=True)
        self._file_state = _state_of(self.file)

    def refresh(self) -> None:
        state = _state_of(self.file)
        if self.file and state and state != self._file_state:
            self.source, self._file_state = read(self.file), state
            self.contents = self.source.loaded.project
        elif self.source.loaded.project is not self.contents:  # it has runs that are not stored
            self.source = Chain(replace(self.source.loaded, project=self.contents), self.path)

    @property
    def path(self) -> Path | None:
        return self.source.path

    @property
    def chain(self) -> Chain:
        """The base data."""
        self.refresh()
        return self.source

    @property
    def variants(self) -> dict[str, Chain]:
        base = self.chain
        return {each.name: as_chain(base, each.name) for each in self.contents.variants}

    @property
    def runs(self) -> list[Run]:
        """Oldest first."""
        return files.runs(self)

    def best(self, variant: str | None = None, *, today: bool = False) -> Run | None:
        """The run that the window and the reports show for this data, or today's network."""
        chain = as_chain(self.chain, variant)
        runs = self.contents.runs
        if today:
            run = selection.best_run(runs, chain, chain.variant, plain.SolveSettings(), today=True)
        else:
            run = selection.recommended(runs, chain.variant, chain)
        if run is None:
            return None
        return Run.of(selection.with_findings(run, runs), outdated=not run.is_of(chain))

    def tables(self, variant: str | None = None) -> dict[str, TableRows]:
        """What the analyses have found about the best run."""
        if (best := self.best(variant)) is None:
            return {}
        if best.outdated:
            warn(OUTDATED)
        study = selection.study_of(self.contents, best)
        return {
            title: TableRows(each) for kind in KINDS for title, each in kind.tables(study).items()
        }

    def __repr__(self) -> str:
        runs, variants = len(self.runs), len(self.contents.variants)
        return f"Project({self.path}, {count(variants, 'variant')}, {count(runs, 'run')})"


def open(
    path: FileName, *, number_format: DecimalSign = None, encoding: str | None = None
) -> Project:
    """Open a project. The runs of a workbook or a folder are kept only in memory."""
    return Project(load(path, number_format=number_format, encoding=encoding))


def _state_of(path: Path | None) -> tuple[int, int, int] | None:
    """Every save replaces the file or changes its time. None if there is no such file."""
    try:
        found = path.stat() if path else None
    except OSError:
        return None
    return (found.st_ino, found.st_mtime_ns, found.st_size) if found else None
