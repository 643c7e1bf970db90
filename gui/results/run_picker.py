"""A drop-down of the project's runs, newest first."""

from PySide6.QtCore import Qt, Signal

from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import run_title, status_label
from domain.wording import local_time
from gui.document import Document
from gui.widgets import ChoiceBox, tooltip


class RunPicker(ChoiceBox):
    picked = Signal(object)

    def __init__(self, document: Document, name: str) -> None:
        super().__init__(name, 30)
        self._document = document
        self._runs: tuple[Run, ...] = ()
        self.activated.connect(self._emit_picked)

    def show_run(self, chosen: Run | None) -> None:
        self._runs = self._document.runs[::-1]
        self.clear()
        for position, run in enumerate(self._runs):
            parts = [f"Run {len(self._runs) - position}: {run_title(run)}", status_label(run)]
            if run.analysis:
                parts.append("measured")
            if self._document.is_stale(run):
                parts.append("data changed")
            self.addItem(" · ".join(parts))
            tip = f"{Aim.of(run.chain).money(run.expected_profit)}\n{local_time(run.created)}"
            self.setItemData(position, tooltip(tip), Qt.ItemDataRole.ToolTipRole)
            if run is chosen:
                self.setCurrentIndex(position)

    def _emit_picked(self, position: int) -> None:
        self.picked.emit(self._runs[position])
