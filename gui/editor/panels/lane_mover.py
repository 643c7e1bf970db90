"""Sends a lane that is typed or pasted to a market to Deliveries, once its row is left."""

from PySide6.QtCore import QObject, QTimer

from domain.data.misplaced_lanes import as_deliveries, lanes_to_markets, news_of_moving
from gui.editor.view.grid import Grid


class LaneMover(QObject):
    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self._grid, self._model = grid, grid.table_model
        self._is_due = False  # only after an edit, or an undo would be done again at once
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._move_finished_rows)
        self._model.edited.connect(self._note_edit)
        grid.selectionModel().currentRowChanged.connect(self._look_soon)

    def move_all(self) -> None:
        self._move(spared=[])

    def _note_edit(self) -> None:
        self._is_due = True
        self._look_soon()

    def _look_soon(self) -> None:
        self._soon.start()

    def _move_finished_rows(self) -> None:
        """A row alone under the cursor may still be being typed."""
        rows = self._grid.selected_rows()
        self._move(spared=rows if len(rows) == 1 else [])

    def _move(self, spared: list[int]) -> None:
        if not self._is_due or self._grid.indexWidget(self._grid.currentIndex()):
            return
        document, grid = self._model.document, self._grid
        chain, found = document.chain, lanes_to_markets(document.chain)
        lanes = [row for row in found if row not in spared]
        self._is_due = len(lanes) < len(found)
        if lanes:
            above = self._model.sheet.table_rows(self._model.order[: grid.currentIndex().row()])
            with grid.losing_lines_above(len(set(above) & set(lanes))):
                document.edit("Move to Deliveries", as_deliveries(chain, lanes))
            document.notify(news_of_moving(chain, lanes))
