"""The columns of each file, with their first values and the role that each has."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QTabWidget

from api.records import Layout, price_columns
from domain.records.roles import FILE_TITLES, ROLES
from gui.look import theme
from gui.widgets import ChoiceBox, named, select, set_choices, tooltip

_MOST_COLUMNS = 400


class _RoleBox(ChoiceBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the list scrolls, and no role changes unseen


class ColumnList(QTabWidget):
    role_chosen = Signal(str, int, str)  # the kind of file, the column, and the role or ""

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, list[ChoiceBox]] = {}
        self._shown: object = None

    def show_layouts(self, layouts: Mapping[str, Layout]) -> None:
        shown = [(kind, each.sheet.name, each.headers) for kind, each in layouts.items()]
        if shown != self._shown:
            self._shown, self.boxes = shown, {}
            while old := self.widget(0):
                self.removeTab(0)
                old.deleteLater()
            for kind, layout in layouts.items():
                self.addTab(self._table(layout), FILE_TITLES[kind])
        for tab, (kind, layout) in enumerate(layouts.items()):
            roles, prices = {at: role for role, at in layout.columns.items()}, price_columns(layout)
            for at, box in enumerate(self.boxes[kind]):
                with QSignalBlocker(box):
                    box.setItemText(0, "Prices" if at in prices else "Not used")
                    select(box, roles.get(at, ""))
            is_wrong = any(problem.is_error for problem in layout.problems)
            self.setTabText(tab, FILE_TITLES[kind] + (" (!)" if is_wrong else ""))

    def _table(self, layout: Layout) -> QTableWidget:
        headers = layout.headers[:_MOST_COLUMNS]
        table = named(QTableWidget(len(headers), 3), f"The columns of {layout.sheet.name}")
        table.setHorizontalHeaderLabels(["Column", "Role", "First values"])
        table.setProperty("role", "bare")
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setStyleSheet("QTableView::item { padding: 2px 6px; }")
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 17)
        table.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        )
        table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        table.setColumnWidth(0, 190)
        table.setColumnWidth(1, 200)
        boxes = self.boxes[layout.kind] = []
        for at, header in enumerate(headers):
            box = _RoleBox(f"The role of {header}")
            box.setProperty("role", "cell")
            set_choices(box, {"": "Not used", **ROLES[layout.kind]})
            box.activated.connect(partial(self._choose, layout.kind, at))
            boxes.append(box)
            table.setCellWidget(at, 1, box)
            name, samples = (
                QTableWidgetItem(header),
                QTableWidgetItem("  ·  ".join(layout.samples(at))),
            )
            name.setToolTip(tooltip(header))
            samples.setForeground(theme.colour("muted"))
            table.setItem(at, 0, name)
            table.setItem(at, 2, samples)
        return table

    def _choose(self, kind: str, position: int, index: int) -> None:
        self.role_chosen.emit(kind, position, self.boxes[kind][position].itemData(index))
