"""Moves a typed or pasted lane that ends at a market to Deliveries, once the cursor leaves it."""

from PySide6.QtCore import QObject

from domain.data.misplaced_lanes import as_deliveries, describe_move, lanes_to_markets
from gui.editor.view.grid import TableGrid
from gui.work.timers import DelayedCall


class LaneMover(QObject):
    def __init__(self, grid: TableGrid) -> None:
        super().__init__(grid)
        self._grid, self._model = grid, grid.table_model
        self._has_edits = False  # set only by an edit, or an undone move would be redone at once
        self._timer = DelayedCall(self, 0, self._move_finished_rows)
        self._model.edited.connect(self._note_edit)
        grid.selectionModel().currentRowChanged.connect(self._timer.schedule)

    def move_all(self) -> None:
        self._move(skipped=[])

    def _note_edit(self) -> None:
        self._has_edits = True
        self._timer.schedule()

    def _move_finished_rows(self) -> None:
        """A single selected row is skipped, because the user may still be typing in it."""
        rows = self._grid.selected_rows()
        self._move(skipped=rows if len(rows) == 1 else [])

    def _move(self, skipped: list[int]) -> None:
        if not self._has_edits or self._grid.indexWidget(self._grid.currentIndex()):
            return
        document, grid = self._model.document, self._grid
        chain, found = document.chain, lanes_to_markets(document.chain)
        lanes = [row for row in found if row not in skipped]
        self._has_edits = len(lanes) < len(found)
        if lanes:
            above = self._model.sheet.table_rows(self._model.order[: grid.currentIndex().row()])
            with grid.removing_lines_above(len(set(above) & set(lanes))):
                document.edit("Move to Deliveries", as_deliveries(chain, lanes))
            document.notify(describe_move(chain, lanes))
