"""The Compare page: choose two runs, and see how they differ."""

from PySide6.QtWidgets import QStackedLayout, QWidget

from domain.results.run import Run
from domain.text.statuses import run_title
from gui.document import Document
from gui.results.run_picker import RunPicker, run_name
from gui.results.tabs.comparison import Comparison
from gui.widgets import (
    PAGE_MARGINS,
    STRETCH,
    EmptyState,
    LazyWidget,
    button,
    column,
    icon_button,
    label,
    row,
    scrolling,
)

_LONGEST_NAME = 28


class ComparePage(LazyWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.before: Run | None = None
        self.after: Run | None = None
        self._newest: Run | None = None
        self.empty = EmptyState(
            "compare-horizontal",
            "It takes two runs to compare",
            "Change the data or add a variant, and solve again. You will see the decisions that "
            "differ, where the money moved, and the data behind it.",
        )
        self.empty.buttons.addWidget(button("Solve", document.solve_requested.emit, "play"))
        self.first, self.second = RunPicker(document, "From run"), RunPicker(document, "To run")
        self.first.picked.connect(self._pick_before)
        self.second.picked.connect(self._pick_after)
        swap = icon_button("Swap the runs", self.swap, "swap-horizontal")
        self.comparison = Comparison()
        header = row(label("Compare", "title"), STRETCH, self.first, swap, self.second)
        for picker in (self.first, self.second):
            header.setStretchFactor(picker, 2)
        content = QWidget()
        layout = column(header, scrolling(column(self.comparison)), spacing=10)
        layout.setContentsMargins(*PAGE_MARGINS)
        content.setLayout(layout)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(content)
        self.follow(document.runs_changed, document.chain_changed)

    def refresh(self) -> None:
        runs = self._document.runs
        self._stack.setCurrentIndex(int(len(runs) > 1))
        if len(runs) < 2:
            self.before = self.after = self._newest = None
            return
        if self._newest is not runs[-1] or not self._is_kept(self.after):
            self.after = self._newest = runs[-1]
            self.before = None
        assert self.after
        if self.before is None or not self._is_kept(self.before):
            self.before = _reference(runs, self.after)
        self.first.show_run(self.before)
        self.second.show_run(self.after)
        self.comparison.show_runs(self.before, self.after, self._names(self.before, self.after))

    def swap(self) -> None:
        self.before, self.after = self.after, self.before
        self.invalidate()

    def _is_kept(self, run: Run | None) -> bool:
        return any(each is run for each in self._document.runs)

    def _names(self, before: Run, after: Run) -> tuple[str, str]:
        titles = run_title(before), run_title(after)
        if titles[0] != titles[1] and max(map(len, titles)) <= _LONGEST_NAME:
            return titles
        return run_name(self._document, before), run_name(self._document, after)

    def _pick_before(self, run: Run) -> None:
        self.before, self.after = run, self.before if run is self.after else self.after
        self.invalidate()

    def _pick_after(self, run: Run) -> None:
        self.before, self.after = self.after if run is self.before else self.before, run
        self.invalidate()


def _reference(runs: tuple[Run, ...], after: Run) -> Run:
    """For a variant, the latest run of the base data; otherwise the latest other run."""
    others = [run for run in runs if run is not after]
    plain = [r for r in others if r.kind == "solve" and not r.settings.cvar_weight]
    base = [run for run in plain if run.variant is None and run.scenarios]
    return (base if after.variant and base else others)[-1]
