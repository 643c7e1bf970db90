"""The sheets that were found, and the table that each goes to."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTreeWidget, QTreeWidgetItem

from domain.data.tables import TABLES
from gui.importing.match_box import MatchBox
from gui.importing.proposal import Proposal
from gui.look import theme
from gui.widgets import select
from storage.api import SheetMatch

_SHEET, _TABLE, _ROWS, _CHANGE = range(4)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SheetList(QTreeWidget):
    matched = Signal(str, object)  # the sheet's name, and a table or None

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAccessibleName("Sheets found")
        self.setHeaderLabels(["Sheet or file", "Goes to", "Rows", "What changes"])
        self.headerItem().setTextAlignment(_ROWS, _RIGHT)
        for position, width in ((_SHEET, 220), (_TABLE, 180), (_ROWS, 80)):
            self.setColumnWidth(position, width)
        self.choices: dict[str, QComboBox] = {}
        self._items: dict[str, QTreeWidgetItem] = {}

    def show_proposal(self, proposal: Proposal) -> None:
        for sheet in proposal.found.sheets:
            item = self._items.get(sheet.name) or self._add(sheet)
            select(self.choices[sheet.name], sheet.table)
            item.setText(_ROWS, f"{sheet.rows:,}")
            extras = (f"{TABLES[n].title}: {proposal.change_text(n)}" for n in sheet.extras)
            item.setText(_CHANGE, "; ".join([proposal.change_text(sheet.table), *extras]))
            is_read = sheet.table in proposal.changes
            role = "text" if is_read else "error" if sheet.table else "muted"
            item.setForeground(_CHANGE, theme.colour(role))
        if not self.currentItem():
            used = (sheet.name for sheet in proposal.found.sheets if sheet.table and sheet.rows)
            if first := self._items.get(next(used, "")) or self.topLevelItem(0):
                self.setCurrentItem(first)

    def current_sheet(self) -> str | None:
        item = self.currentItem()
        return item.text(_SHEET) if item else None

    def forget(self) -> None:
        self.choices.clear()
        self._items.clear()
        self.clear()

    def _add(self, sheet: SheetMatch) -> QTreeWidgetItem:
        item = self._items[sheet.name] = QTreeWidgetItem(self, [sheet.name])
        item.setTextAlignment(_ROWS, _RIGHT)
        choice = self.choices[sheet.name] = MatchBox(f"Table for {sheet.name}")
        for table in TABLES.values():
            choice.addItem(table.title, table.name)
        choice.activated.connect(partial(self._match, sheet.name))
        self.setItemWidget(item, _TABLE, choice)
        return item

    def _match(self, name: str, _: int) -> None:
        self.setCurrentItem(self._items[name])
        self.matched.emit(name, self.choices[name].currentData())
