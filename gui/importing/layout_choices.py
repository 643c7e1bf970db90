"""The controls for choosing a sheet's header row, and the names that run across it."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from domain.data.tables import TABLES
from gui.widgets import label, named, select, typed_over
from gui.widgets.layouts import row
from storage.api import SheetMatch


class LayoutChoices(QWidget):
    header_chosen = Signal(str, int)  # the sheet's name and a row number
    across_chosen = Signal(str, object)  # the sheet's name, and (key, column) or None

    def __init__(self) -> None:
        super().__init__()
        self._sheet = ""
        self.header = named(typed_over(QSpinBox(minimum=1, maximum=9999)), "Header row")
        self.header.setKeyboardTracking(False)
        self.key = named(QComboBox(), "Names across")
        self.figure = named(QComboBox(), "Figures across")
        for box in (self.key, self.figure):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.activated.connect(self._choose_across)
        self.header.valueChanged.connect(self._choose_header)
        self.setLayout(row(label("Header in row", "muted"), self.header, self.key, self.figure))

    def show_sheet(self, sheet: SheetMatch) -> None:
        self._sheet = sheet.name
        with QSignalBlocker(self.header):
            self.header.setValue(sheet.header_number)
        self.key.clear()
        self.figure.clear()
        self.key.addItem("No names across")
        for column in TABLES[sheet.table].columns if sheet.table else ():
            if column.refers_to:
                self.key.addItem(f"Across: each {column.title.lower()}", column.name)
            elif column.numeric and not column.key:
                self.figure.addItem(f"Figures: {column.title.lower()}", column.name)
        for box, chosen in zip((self.key, self.figure), sheet.across or ("", ""), strict=True):
            select(box, chosen)
        self.key.setVisible(self.key.count() > 1)
        self.figure.setVisible(sheet.across is not None and self.figure.count() > 1)
        self.setVisible(sheet.table is not None)

    def _choose_header(self, number: int) -> None:
        self.header_chosen.emit(self._sheet, number)

    def _choose_across(self) -> None:
        key = self.key.currentData()
        self.across_chosen.emit(self._sheet, key and (key, self.figure.currentData()))
