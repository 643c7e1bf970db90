"""The open project: its data, undo history, problems and runs. Pages share it and nothing else."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from api.selection import recommended, stored_version
from domain.data import edits
from domain.data.chain import Chain
from domain.data.edits import Rename
from domain.data.outline import Outline, filled_in
from domain.data.problems import Place, Problem
from domain.data.variants import Rekeyed, Variant, new_variant_name
from domain.project import Project, with_id
from domain.results.run import Run
from gui.snapshot import Snapshot
from gui.work.checking import Checker

if TYPE_CHECKING:
    from domain.checks import Overruled

_UNDO_STEPS = 500


class Contents(NamedTuple):
    """Everything that a save writes. Unlike a `Project`, it is quick to make."""

    snapshot: Snapshot
    runs: tuple[Run, ...]
    remembered: Mapping[str, Any]

    @property
    def project(self) -> Project:
        return Project(self.snapshot.base, self.snapshot.variants, self.runs, self.remembered)


class Document(QObject):
    chain_changed = Signal()
    runs_changed = Signal()
    run_changed = Signal()
    variants_changed = Signal()  # their names, or which is active
    variant_renamed = Signal(str, str)
    problems_changed = Signal()
    project_replaced = Signal()  # another project was opened; sent before the signals above
    file_changed = Signal()  # `path`, `name` or `is_modified` may differ
    reveal_requested = Signal(object)  # a Place
    page_requested = Signal(str)  # data, diagrams, baseline, solve, results or compare
    solve_requested = Signal()
    map_requested = Signal()
    question_asked = Signal(str)  # a key of QUESTIONS
    variant_requested = Signal()  # the user asked for a new variant
    notified = Signal(str)
    selection_summed = Signal(str)  # the sum of the cells selected on the Data page
    file_announced = Signal(object)  # a Path

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)
        self._checker = Checker(self)
        self._checker.finished.connect(self.problems_changed)
        self.load(project)

    def load(
        self,
        project: Project | None,
        path: Path | None = None,
        modified: bool = False,
        name: str = "",
    ) -> None:
        """None closes the project. `name` is used until the chain or its file has one."""
        self.is_open, project = project is not None, project or Project()
        self.path, self._default_name = path, name or "Untitled"
        self._snapshot = Snapshot(project.chain, project.chain, project.variants)
        self._runs, self.remembered = tuple(map(with_id, project.runs)), project.remembered
        vars(self).pop("_run", None)
        self._saved = None if modified else self.contents
        self.undo_stack.clear()
        self._checker.restart(self._snapshot)
        self.project_replaced.emit()
        self.variants_changed.emit()
        self.chain_changed.emit()
        self.problems_changed.emit()
        self.runs_changed.emit()
        self.run_changed.emit()
        self.file_changed.emit()

    @property
    def contents(self) -> Contents:
        return Contents(self._snapshot, self._runs, self.remembered)

    @property
    def project(self) -> Project:
        return self.contents.project

    @property
    def name(self) -> str:
        return self._snapshot.base.name or (self.path.stem if self.path else self._default_name)

    @property
    def is_modified(self) -> bool:
        return (
            self._saved is None
            or self._saved.snapshot.revision is not self._snapshot.revision
            or self._saved.runs is not self._runs
            or self._saved.remembered != self.remembered
        )

    def remember(self, topics: Mapping[str, Any]) -> None:
        """Keep choices in the project, to offer them again. This cannot be undone."""
        self.remembered = {**self.remembered, **topics}
        self.file_changed.emit()

    def mark_saved(self, contents: Contents, path: Path) -> None:
        self._saved, self.path = contents, path
        self.file_changed.emit()

    # The data

    @property
    def chain(self) -> Chain:
        """What is shown, edited and solved: the base, with the active variant applied."""
        return self._snapshot.chain

    @property
    def base(self) -> Chain:
        return self._snapshot.base

    @property
    def outline(self) -> Outline | None:
        return Outline.recalled(self.remembered)

    def edit(
        self, text: str, chain: Chain, renames: Sequence[Rename] = (), cells_of: str | None = None
    ) -> None:
        """Replace the shown data, as one undo step.

        `renames` are already made in `chain`, and are also applied to the base and all variants.
        If the step edits cells in place, `cells_of` names their table.
        """
        if chain == self.chain:
            return
        if outline := self.outline:
            chain = filled_in(outline, self.chain, chain)
        start = self._snapshot
        for rename in renames:
            if start.active is None or edits.can_rename(start.base, rename):
                base = edits.rename(start.base, rename) if start.active else chain
                adjusted = [each.making_way(start.base, rename) for each in start.variants]
                for variant in (each for each in adjusted if each not in start.variants):
                    self.notify(f"The {rename.new} that {variant.name} added was renamed.")
                variants = tuple(each.following_rename(*rename) for each in adjusted)
                start = Snapshot(base, chain, variants, start.active)
        self._push(text, start.edited(chain, cells_of))

    def replace_data(self, text: str, base: Chain, variants: tuple[Variant, ...]) -> None:
        """Replace the base and all variants, as one undo step."""
        self._push(text, Snapshot(base, base).with_variants(variants, self.variant))

    def apply_fix(self, problem: Problem) -> None:
        """Do nothing if the data has changed so that the problem is gone."""
        if problem.fix and problem in self.check_now():
            table = problem.fix.cells[0][0].table if problem.fix.cells else None
            self.edit(problem.fix.label, edits.fixed(self.chain, problem.fix), cells_of=table)
            self.notify(f"Done: {problem.fix.label}. Undo takes it back.")

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The result of the last check. It runs in the background and may be an edit behind."""
        return self._checker.findings.problems

    @property
    def overruled(self) -> Mapping[Place, "Overruled"]:
        return self._checker.findings.overruled

    def problems_of(self, variant: str | None) -> tuple[Problem, ...]:
        """The variant's changes that have lost their row or are overruled."""
        return self._checker.findings.of_variants.get(variant or "", ())

    @property
    def rekeyed(self) -> Rekeyed:
        return self._snapshot.rekeyed

    @property
    def is_checked(self) -> bool:
        return self._checker.is_current

    def check_now(self) -> tuple[Problem, ...]:
        """Wait for the problems of the present data."""
        self._checker.finish()
        return self.problems

    def reveal(self, place: Place) -> None:
        """Go to a table, row or cell on the Data page."""
        self.reveal_requested.emit(place)

    def notify(self, text: str) -> None:
        """Show a message in the status bar."""
        self.notified.emit(text)

    def announce_file(self, path: Path, advice: str = "") -> None:
        """Say that a file was exported, and offer to open it."""
        self.notify(f"Exported {path}. {advice}".strip())
        self.file_announced.emit(path)

    # Variants

    @property
    def variant(self) -> str | None:
        """The name of the active variant; None for the base."""
        return self._snapshot.active

    @property
    def variant_names(self) -> list[str]:
        return [variant.name for variant in self._snapshot.known_variants]

    def chain_of(self, variant: str | None) -> Chain | None:
        return self._snapshot.chain_of(variant)

    def set_variant(self, name: str | None) -> None:
        if name != self.variant and (name is None or name in self.variant_names):
            self._restore(self._snapshot.showing(name))

    def add_variant(self, name: str) -> None:
        """Add and show a variant that starts as the data now shown."""
        name, variants = new_variant_name(name, self.variant_names), self._snapshot.variants
        changes = next((each.changes for each in variants if each.name == self.variant), ())
        added = self._snapshot.with_variants((*variants, Variant(name, changes)), name)
        self._push(f"New variant {name}", added)

    def put_variant(self, name: str, chain: Chain) -> None:
        """Add a variant with this data, and keep showing what is shown."""
        variants = self.project.with_chain(chain, name).variants
        self._push(f"New variant {name}", self._snapshot.with_variants(variants, self.variant))

    def rename_variant(self, old: str, new: str) -> None:
        new = new_variant_name(new, set(self.variant_names) - {old})
        variants = tuple(
            replace(each, name=new) if each.name == old else each
            for each in self._snapshot.variants
        )
        active = new if self.variant == old else self.variant
        renamed = self._snapshot.with_variants(variants, active)
        self._push(f"Rename variant {old}", renamed, (old, new))

    def delete_variant(self, name: str) -> None:
        variants = tuple(each for each in self._snapshot.variants if each.name != name)
        active = None if self.variant == name else self.variant
        self._push(f"Delete variant {name}", self._snapshot.with_variants(variants, active))

    # Runs

    @property
    def runs(self) -> tuple[Run, ...]:
        return self._runs

    @cached_property
    def _run(self) -> Run | None:
        """At first the best one. It is found on first use, since that reads the runs' data."""
        best = recommended(self._runs, self.variant, self.chain)
        return best or next(reversed(self._runs), None)

    @property
    def run(self) -> Run | None:
        """The run being shown."""
        return self._run

    def update_runs(self, change: Callable[[tuple[Run, ...]], tuple[Run, ...]]) -> None:
        """The run being shown stays, in its new version. If it is gone, the latest is shown."""
        if (runs := change(self._runs)) is self._runs:
            return
        was_shown = self._run
        self._runs = runs
        self._run = stored_version(runs, was_shown) or next(reversed(runs), None)
        self.runs_changed.emit()
        if self._run is not was_shown:
            self.run_changed.emit()
        self.file_changed.emit()

    def add_run(self, run: Run) -> Run:
        """Store and show a run, and return it with its id."""
        run = with_id(run)
        self.update_runs(lambda runs: (*runs, run))
        self.show_run(run)
        return run

    def replace_run(self, old: Run, new: Run) -> None:
        self.update_runs(lambda runs: tuple(new if run.id == old.id else run for run in runs))

    def remove_run(self, run: Run) -> None:
        self.update_runs(lambda runs: tuple(each for each in runs if each.id != run.id))

    def show_run(self, run: Run | None) -> None:
        if run is not self._run:
            self._run = run
            self.run_changed.emit()

    def is_stale(self, run: Run) -> bool:
        """Whether the data of the run's variant has changed since, or is gone."""
        return not run.is_of(self.chain_of(run.variant))

    # Undo

    def _push(self, text: str, after: Snapshot, renamed: tuple[str, str] | None = None) -> None:
        self.undo_stack.push(_Step(self, text, after, renamed))

    def _restore(self, snapshot: Snapshot) -> None:
        was = self.variant, self.variant_names
        self._snapshot = snapshot
        self._checker.request(snapshot)
        if was != (self.variant, self.variant_names):
            self.variants_changed.emit()
        if was[0] != self.variant and self._run and self._run.variant != self.variant:
            self.show_run(recommended(self._runs, self.variant, self.chain) or self._run)
        self.chain_changed.emit()
        self.file_changed.emit()

    def _relabel(self, old: str, new: str, other_runs: Set[str | None]) -> None:
        for run in self._runs:
            if run.variant == old and run.id not in other_runs:
                self.replace_run(run, replace(run, variant=new))
        self.variant_renamed.emit(old, new)


class _Step(QUndoCommand):
    """Snapshots share their untouched tables and rows, so a step is small."""

    def __init__(
        self, document: Document, text: str, after: Snapshot, renamed: tuple[str, str] | None
    ) -> None:
        super().__init__(" ".join(text.split()))
        self._document, self._renamed = document, renamed
        self._before, self._after = document._snapshot, after
        # A deleted variant may have left runs under the new name, which an undo must leave there.
        self._other_runs = {
            r.id for r in document.runs if renamed and r.variant == renamed[1] != renamed[0]
        }

    def redo(self) -> None:
        self._document._restore(self._after)
        if self._renamed:
            self._document._relabel(*self._renamed, self._other_runs)

    def undo(self) -> None:
        self._document._restore(self._before)
        if self._renamed:
            self._document._relabel(self._renamed[1], self._renamed[0], self._other_runs)
