"""Shows a sheet's first rows, with a drop-down for matching each of its columns."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from domain.data.tables import TABLES, tables_listed_with
from gui.importing.match_box import MatchBox
from gui.look import theme
from gui.widgets import select
from storage.api import SheetMatch

_MOST_COLUMNS = 100
_WIDTH = 140


class SampleRows(QTableWidget):
    matched = Signal(str, int, object)  # the sheet's name, a position, and a column or None

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Columns and first rows")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setStyleSheet("QTableView::item { padding: 0 3px; }")
        self.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        )
        self.horizontalHeader().setDefaultSectionSize(_WIDTH)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.choices: list[MatchBox] = []

    def show_sheet(self, sheet: SheetMatch) -> None:
        self.clear()
        headers = sheet.headers[:_MOST_COLUMNS]
        self.setColumnCount(len(headers))
        self.setRowCount(len(sheet.sample) + 1)
        self.setHorizontalHeaderLabels(headers)
        self.setVerticalHeaderLabels(["Goes to", *[""] * len(sheet.sample)])
        self.choices = [self._match_box(sheet, position) for position in range(len(headers))]
        for position, choice in enumerate(self.choices):
            self.setCellWidget(0, position, choice)
            wanted = self.fontMetrics().horizontalAdvance(choice.currentText()) + 44
            self.setColumnWidth(position, max(wanted, _WIDTH))
            for line, texts in enumerate(sheet.sample, 1):
                item = QTableWidgetItem(texts[position])
                item.setForeground(theme.colour("text" if sheet.columns[position] else "faint"))
                self.setItem(line, position, item)

    def _match_box(self, sheet: SheetMatch, position: int) -> MatchBox:
        choice = MatchBox(f"Column for {sheet.headers[position]}")
        for column in TABLES[sheet.table].columns if sheet.table else ():
            choice.addItem(column.title, column.name)
        for extra in tables_listed_with(sheet.table):
            for column in extra.values:
                title = f"{extra.title}: {column.title.lower()}"
                choice.addItem(title, f"{extra.name}.{column.name}")
        choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 30)
        select(choice, sheet.columns[position])
        choice.setEnabled(sheet.table is not None)
        choice.activated.connect(partial(self._match, sheet.name, position))
        return choice

    def _match(self, name: str, position: int, _: int) -> None:
        self.matched.emit(name, position, self.choices[position].currentData())
