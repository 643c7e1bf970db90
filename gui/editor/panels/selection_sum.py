"""The sum and the average of the selected cells, as a spreadsheet shows them."""

from PySide6.QtCore import QObject

from gui.editor.layouts import blocks
from gui.editor.view.grid import TableGrid
from gui.work.timers import DelayedCall
from storage.api import NumberFormat, shown_text

_PAUSE_MS = 80
_MOST_CELLS = 20_000  # summing more would make the window slow


class SelectionSum(QObject):
    def __init__(self, grid: TableGrid) -> None:
        super().__init__(grid)
        self._grid = grid
        self._timer = DelayedCall(self, _PAUSE_MS, self._add_up)
        grid.selectionModel().selectionChanged.connect(self.update)
        grid.table_model.refreshed.connect(self.update)

    def update(self) -> None:
        self._timer.start()

    def clear(self) -> None:
        self._timer.stop()
        self._grid.table_model.document.selection_summed.emit("")

    def _add_up(self) -> None:
        model, selected = self._grid.table_model, self._grid.blocks()
        is_quick = blocks.cell_count(selected) <= _MOST_CELLS
        figures = blocks.numbers(model.sheet, selected) if is_quick else []
        model.document.selection_summed.emit(_summary(figures, model.number_format))


def _summary(figures: list[float], number_format: NumberFormat) -> str:
    if len(figures) < 2:
        return ""
    total, count = sum(figures), len(figures)
    parts = {"Sum": total, "Average": float(f"{total / count:.8g}"), "Count": count}
    texts = (f"{name}: {shown_text(each, number_format)}" for name, each in parts.items())
    return "    ".join(texts)
