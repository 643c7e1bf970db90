"""The functions that handle files and solve nothing: example, check, convert and runs."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack, overload
from warnings import catch_warnings

from api.chains import Chain, FileName, InputWarning, problems_of, require_sound, warn, write_chain
from api.frames import TableRows
from api.history import history
from api.options import ReadingOptions, refuse_unknown
from api.results import Run
from api.workspace import GivenChain, workspace_of
from domain import examples
from domain.data.chain import fold
from domain.data.problems import InputError, Problem
from domain.examples import records as made_up_records
from domain.project import Project
from domain.wording import count
from reporting.tables.review import study_tables
from solver import api as solver
from storage import api as storage


class Problems(list[Problem]):
    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        super().__init__(problems)
        self.summary: dict[str, TableRows] = {}

    @property
    def ok(self) -> bool:
        return not any(problem.is_error for problem in self)

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, "problems": [problem.to_dict() for problem in self]}


@overload
def example(name: None = None) -> dict[str, str]: ...
@overload
def example(name: str, out: FileName | None = None, *, force: bool = False) -> Chain: ...
def example(
    name: str | None = None, out: FileName | None = None, *, force: bool = False
) -> Chain | dict[str, str]:
    """Return a made-up study, such as "tiny", and write it to `out`. With no name, list them.

    "records" writes made-up shipment files to the folder `out`, and returns the study they make.
    """
    if name is None:
        return {key: f"{e.title}. {e.description}" for key, e in examples.EXAMPLES.items()}
    if fold(name) == made_up_records.NAME:
        return _example_records(out, force)
    chain = Chain.of(examples.build(name))
    if out is not None:
        storage.save(Project(chain), Path(out), overwrite=force)
    return chain


def write_example_records(folder: Path, force: bool) -> list[Path]:
    """Gives the shipments, products, sites, customers and rates, in that order."""
    if storage.kind_to_write(folder) != "csv":
        raise InputError("The records are five CSV files. Name a folder for them, with no suffix.")
    files = {made_up_records.FILE_NAMES[k]: rows for k, rows in made_up_records.files().items()}
    storage.write_records(folder, files, force)
    return [folder / name for name in files]


def _example_records(out: FileName | None, force: bool) -> Chain:
    with TemporaryDirectory() as scratch, catch_warnings(action="ignore", category=InputWarning):
        lines, products, sites, customers, rates = write_example_records(
            Path(out or scratch), force
        )
        return history(lines, products=products, sites=sites, customers=customers, rates=rates)


def check(
    chain: GivenChain, *, summary: bool = False, **options: Unpack[ReadingOptions]
) -> Problems:
    """List every problem in the data, errors first. A study with no error can be solved."""
    refuse_unknown(options, ReadingOptions)
    data = workspace_of(chain, options).chain_for(options)
    problems = Problems(problems_of(data))
    if summary and problems.ok:
        products, periods = (TableRows(each.table) for each in study_tables(data).tables)
        problems.summary = {"products": products, "periods": periods}
    return problems


def convert(
    chain: GivenChain, out: FileName, *, force: bool = False, **options: Unpack[ReadingOptions]
) -> list[Path]:
    """Write a study in another format, or its model as .mps or .smps. Return the files written."""
    refuse_unknown(options, ReadingOptions)
    is_model = (path := Path(out)).suffix.lower() in (".mps", ".smps")
    kind = None if is_model else storage.kind_to_write(path)
    files = list(solver.files_of(path)) if is_model else [path]
    for file in files:
        storage.refuse_existing(file, force)
    workspace = workspace_of(chain, options)
    data = workspace.chain_for(options)
    if is_model:
        require_sound(data)
        storage.write_files(solver.model_files(data, path), force)
        return files
    for problem in data.numbered(data.notes):
        warn(problem.text)
    project = write_chain(data, data, path, force)
    if kind != "project" and (project.runs or project.variants):
        workspace.note("Only the base data is written: runs and variants stay in the project.")
    if errors := sum(problem.is_error for problem in problems_of(data)):
        warn(f"the data has {count(errors, 'error')}, which a check lists.")
    return files


def runs(project: GivenChain) -> list[Run]:
    """List the runs that a project has stored, oldest first."""
    if isinstance(project, str | Path) and storage.kind_of(project) != "project":
        raise InputError(
            f"{project} is not a project file, and only those store runs. "
            "Convert it to one, and solve that."
        )
    contents = workspace_of(project, {}).contents
    return [Run.of(run, outdated=contents.is_outdated(run)) for run in contents.runs]
