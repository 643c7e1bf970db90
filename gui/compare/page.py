"""The Compare page: choose two runs or more, and see how they differ."""

from functools import partial

from PySide6.QtWidgets import QStackedLayout

from api.selection import best_run, recommended, stored_version, study_of
from domain.comparisons.study import names_of
from domain.data.chain import Chain
from domain.results.run import Run
from domain.results.statuses import run_title
from gui.compare.several import SeveralRuns
from gui.document import Document
from gui.files import exporting
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.results.run_picker import RunPicker
from gui.results.tabs.comparison import Comparison
from gui.widgets import EmptyState, LazyWidget, button, icon_button, label, menu_button, menu_text
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row, scrolling
from reporting.formats import PAGE_FORMATS
from reporting.report import write_comparison


class ComparePage(LazyWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.before: Run | None = None
        self.after: Run | None = None
        self._newest: Run | None = None
        self.others: list[Run] = []  # compared besides `before` and `after`
        self.empty = EmptyState(
            "compare-horizontal",
            "You need two runs to compare",
            "Change the data or add a variant, and solve again. You will see the decisions that "
            "differ, how the costs differ, and which data was changed.",
            button("Solve", document.solve_requested.emit, "play"),
        )
        self.first, self.second = RunPicker(document, "From run"), RunPicker(document, "To run")
        self.first.picked.connect(self._pick_before)
        self.second.picked.connect(self._pick_after)
        swap = icon_button("Swap the runs", self.swap, "swap-horizontal")
        self.comparison, self.several = Comparison(), SeveralRuns()
        more, self.menu = menu_button("More runs")
        self.menu.aboutToShow.connect(self._list_runs)
        export = button("Export…", self.export, "export-variant")
        pickers = Grow(self.first, 2), swap, Grow(self.second, 2)
        header = row(label("Compare", "title"), STRETCH, *pickers, more, export)
        body = scrolling(column(self.comparison, self.several))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(container(column(header, body, spacing=10, margins=PAGE_MARGINS)))
        self.follow(document.runs_changed, document.chain_changed)

    def refresh(self) -> None:
        runs = self._document.runs
        self._stack.setCurrentIndex(int(len(runs) > 1))
        self.before, self.after = self._stored(self.before), self._stored(self.after)
        self.others = [each for each in map(self._stored, self.others) if each]
        if len(runs) < 2:
            self.before = self.after = self._newest = None
            return
        if self._stored(self._newest) is not runs[-1] or self.after is None:
            self.before, self.after, self._newest = None, runs[-1], runs[-1]
        self.before = self.before or _reference(runs, self.after, self._document.base)
        self.others = [
            run for run in self.others if run is not self.before and run is not self.after
        ]
        self.first.show_run(self.before)
        self.second.show_run(self.after)
        self.comparison.setVisible(not self.others)
        self.several.setVisible(bool(self.others))
        (first, _), (second, _), *_ = named = self._named()
        if self.others:
            self.several.show_runs(named)
        else:
            self.comparison.show_runs(self.before, self.after, (first, second))

    def _named(self) -> list[tuple[str, Run]]:
        runs = [run for run in (self.before, self.after, *self.others) if run]
        return list(zip(names_of(runs, self._document.runs), runs, strict=True))

    def _list_runs(self) -> None:
        self.menu.clear()
        every = self.menu.addAction("Every variant", self.show_variants)
        every.setEnabled(len(self._variant_runs()) > 1)
        only_two = self.menu.addAction("Only these two", partial(self._set_others, []))
        only_two.setEnabled(bool(self.others))
        self.menu.addSeparator()
        for number, run in reversed([*enumerate(self._document.runs, 1)]):
            is_fixed = run is self.before or run is self.after
            title = menu_text(f"Run {number}: {run_title(run)[:80]}")
            entry = self.menu.addAction(title, partial(self.toggle, run))
            entry.setCheckable(True)
            entry.setChecked(is_fixed or any(run is each for each in self.others))
            entry.setEnabled(not is_fixed)

    def toggle(self, run: Run) -> None:
        rest = [each for each in self.others if each is not run]
        self._set_others(rest if len(rest) < len(self.others) else [*rest, run])

    def _set_others(self, runs: list[Run]) -> None:
        self.others = runs
        self.invalidate()

    def _variant_runs(self) -> list[Run]:
        """One run for each variant, chosen as in a report about the base data."""
        document = self._document
        anchor = recommended(document.runs, None, document.base) or document.run
        variants = study_of(document.project, anchor).variants if anchor else ()
        return [each.run for each in variants if each.run]

    def show_variants(self) -> None:
        self.before, self.after, *others = self._variant_runs()
        self._set_others(others)

    def export(self) -> None:
        self.catch_up()
        if not (self.before and self.after):
            self._document.notify("You need two runs to compare.")
            return
        suggestion = suggested_path(self._document, "comparison")
        if path := ask_where_to_save(self, "Export the comparison", suggestion, PAGE_FORMATS):
            write = partial(write_comparison, self._named(), path)
            exporting.export(self, self._document, path, write)

    def swap(self) -> None:
        self.before, self.after = self.after, self.before
        self.invalidate()

    def _stored(self, run: Run | None) -> Run | None:
        return stored_version(self._document.runs, run)

    def _pick_before(self, run: Run) -> None:
        self.before, self.after = run, self.before if run is self.after else self.after
        self.invalidate()

    def _pick_after(self, run: Run) -> None:
        self.before, self.after = self.after if run is self.before else self.before, run
        self.invalidate()


def _reference(runs: tuple[Run, ...], after: Run, base: Chain) -> Run:
    """A variant is compared with the best run of the base data, any other with the latest run."""
    others = [run for run in runs if run is not after]
    if after.variant is None:
        return others[-1]
    alike = best_run(others, base, None, after.settings)
    return alike or recommended(others, None, base) or others[-1]
