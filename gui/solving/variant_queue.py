"""The list of variants to solve one after another, with the status of each."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from api.jobs import Job
from api.selection import best_run
from api.studies import solve
from domain.data.variants import BASE_NAME
from domain.results.aim import Aim
from domain.results.statuses import is_unproved, status_label
from domain.wording import count
from gui.document import Document
from gui.look import theme
from gui.solving.runner import FinishedJob, runner_for
from gui.widgets import Card, button, label, named, tooltip

_VARIANT = Qt.ItemDataRole.UserRole


class VariantQueue(Card):
    def __init__(self, document: Document) -> None:
        super().__init__(
            "Variants", beside=button("New…", document.variant_requested.emit, role="flat")
        )
        self._document, self._runner = document, runner_for(document)
        self._unticked: set[str | None] = set()
        self._refused: set[str | None] = set()
        self._hint = label(
            "A variant is a what-if, such as a plant forced open or higher demand. Add a few, "
            "and solve them all here.",
            "muted",
            wrap=True,
        )
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.list = named(QTreeWidget(columnCount=2), "Variants to solve")
        self.list.setRootIsDecorated(False)
        self.list.setHeaderHidden(True)
        self.list.setProperty("role", "bare")
        self.list.setMinimumHeight(60)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.list.itemChanged.connect(self._note_ticks)
        self.button = button("", self.solve_ticked, "playlist-play")
        self.body.addWidget(self._hint, 1)
        self.body.addWidget(self.list, 1)
        self.body.addWidget(self.button)
        self._runner.finished.connect(self._note_refusal)
        document.chain_changed.connect(self._refused.clear)
        document.project_replaced.connect(self._unticked.clear)

    @property
    def ticked(self) -> list[str | None]:
        names = (None, *self._document.variant_names)
        return [name for name in names if name not in self._unticked]

    def solve_ticked(self) -> None:
        chains = {name: self._document.chain_of(name) for name in self.ticked}
        settings = self._runner.settings
        jobs = [Job(solve.KIND, c, settings, variant=name) for name, c in chains.items() if c]
        self._runner.submit(*jobs)

    def refresh(self) -> None:
        names = self._document.variant_names
        self._hint.setVisible(not names)
        self.list.setVisible(bool(names))
        self.button.setVisible(bool(names))
        self.list.clear()
        for name in (None, *names) if names else ():
            item = QTreeWidgetItem([name or BASE_NAME, self._status(name)])
            item.setData(0, _VARIANT, name)
            problems = [problem.message for problem in self._document.problems_of(name)[:3]]
            item.setToolTip(0, tooltip("\n".join([name or BASE_NAME, *problems])))
            if problems:
                item.setIcon(0, theme.icon("alert", "warning"))
            ticked = name not in self._unticked
            item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            item.setForeground(1, theme.colour("muted"))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.list.addTopLevelItem(item)
        self._label_button()

    def _status(self, name: str | None) -> str:
        runner = self._runner
        if runner.job and runner.job.variant == name:
            return "Solving…"
        if any(job.variant == name for job in runner.waiting):
            return "Waiting"
        if name in self._refused:
            return "Has errors"
        runs, chain = self._document.runs, self._document.chain_of(name)
        if chain is None or (run := best_run(runs, chain, name, runner.settings)) is None:
            solved = (run for run in runs if run.variant == name and run.kind == "solve")
            return "Data changed" if any(map(self._document.is_stale, solved)) else "Not solved"
        if not is_unproved(run):
            return Aim.of(run.chain).money(run.expected_profit)
        return status_label(run)

    def _note_ticks(self, item: QTreeWidgetItem) -> None:
        self._unticked.discard(item.data(0, _VARIANT))
        if item.checkState(0) != Qt.CheckState.Checked:
            self._unticked.add(item.data(0, _VARIANT))
        self._label_button()

    def _note_refusal(self, result: FinishedJob) -> None:
        if result.refusal:
            self._refused.add(result.job.variant)

    def _label_button(self) -> None:
        self.button.setText(f"Solve {count(len(self.ticked), 'variant')} in turn")
        self.button.setEnabled(bool(self.ticked))
