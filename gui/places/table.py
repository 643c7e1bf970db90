"""The table of places on screen, which takes typing and pasting as a spreadsheet does."""

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from domain.data.chain import fold
from gui.places.model import COUNTRY, DEMAND, NAME, PLACE, POSTCODE, REGION, TOWN, PlacesModel
from storage.api import clipboard

_WIDTHS = {NAME: 140, DEMAND: 68, TOWN: 115, POSTCODE: 74, REGION: 70, COUNTRY: 78}


class PlacesTable(QTableView):
    entered = Signal()
    refused = Signal(str)

    def __init__(self, model: PlacesModel) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setAccessibleName("Places")
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(PLACE, QHeaderView.ResizeMode.Stretch)
        for column, width in _WIDTHS.items():
            self.setColumnWidth(column, width)
        self.setColumnHidden(DEMAND, not any(line.site.demand_share for line in model.lines))

    @property
    def selected_rows(self) -> list[int]:
        return sorted({cell.row() for cell in self.selectedIndexes()})

    def go_to(self, row: int, column: int = TOWN) -> None:
        """Unlike setCurrentIndex, this does not add to the selection while Ctrl is held."""
        alone = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(self._model.index(row, column), alone)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_editing = self.state() == self.State.EditingState
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste(QGuiApplication.clipboard().text())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._model.correct((at.row(), at.column(), "") for at in self.selectedIndexes())
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if not is_editing:
                self.entered.emit()
        else:
            if event.text().strip() and event.text().isprintable():
                self._go_to_a_field()
            super().keyPressEvent(event)

    def paste(self, text: str) -> None:
        """One cell fills the selection. Rows that start with our names go to those names."""
        if not (block := clipboard.from_text(text)):
            return
        rows = self._model.rows_by_name()
        is_by_name = len(block[0]) > 1 and self.currentIndex().column() == NAME
        self._go_to_a_field()
        top = min(self.selected_rows, default=0)
        left = min((at.column() for at in self.selectedIndexes()), default=TOWN)
        if is_by_name:
            cells = [
                (row, column, cell)
                for name, *rest in block
                for row in rows.get(fold(name), ())
                for column, cell in enumerate(rest, TOWN)
            ]
        elif len(block) == len(block[0]) == 1:
            cells = [(at.row(), at.column(), block[0][0]) for at in self.selectedIndexes()]
        else:
            cells = [
                (row, column, cell)
                for row, line in enumerate(block, top)
                for column, cell in enumerate(line, max(left, TOWN))
            ]
        if not self._model.correct(cells):
            self.refused.emit("Nothing was pasted, since no row starts with a name from this list.")

    def _go_to_a_field(self) -> None:
        """What is typed on a name or on a place is meant as the town."""
        current = self.currentIndex()
        if current.column() not in range(TOWN, PLACE):
            self.go_to(max(current.row(), 0))
