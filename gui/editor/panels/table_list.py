"""The list of tables, with each one's size and state."""

from collections import Counter

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import (
    QCheckBox,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from domain import wording
from domain.data.tables import TABLES
from gui import preferences, widgets
from gui.document import Document
from gui.editor.layouts import guidance, visibility
from gui.editor.view.delegate import LEFT, RIGHT
from gui.editor.view.model import Index, Role
from gui.look import theme

_TABLE, _NOTE, _TONE = (Role.UserRole + offset for offset in range(3))
_ICONS = {"error": "alert-circle", "warning": "alert", "changed": "source-branch"}


class TableList(QListWidget):
    chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setProperty("role", "bare")
        self.setAccessibleName("Tables")
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_TableListDelegate(self))
        self._items: dict[str, QListWidgetItem] = {}
        self._headings: dict[str, QListWidgetItem] = {}
        self.show_all = QCheckBox("All tables")
        self.show_all.setChecked(preferences.shows_all("tables"))
        self.show_all.clicked.connect(self._toggle_all)
        for group, tables in guidance.GROUPS.items():
            self._headings[group] = QListWidgetItem(group, self)
            self._headings[group].setFlags(Qt.ItemFlag.NoItemFlags)
            for table in tables:
                item = self._items[table] = QListWidgetItem(TABLES[table].title, self)
                item.setData(_TABLE, table)
                item.setToolTip(widgets.tooltip(TABLES[table].purpose))
        self.currentItemChanged.connect(self._emit_chosen)
        document.chain_changed.connect(self._refresh)
        document.problems_changed.connect(self._refresh)
        self._refresh()

    def show_table(self, table: str) -> None:
        self._items[table].setHidden(False)
        self.setCurrentItem(self._items[table])
        self._refresh()

    @property
    def listed(self) -> list[str]:
        return [table for table, item in self._items.items() if not item.isHidden()]

    def _toggle_all(self) -> None:
        preferences.set_shows_all("tables", self.show_all.isChecked())
        self._refresh()

    def _hide_unneeded(self, with_problems: set[str]) -> None:
        chain, outline = self._document.chain, self._document.outline
        in_use = visibility.tables_in_use(chain, outline) | with_problems
        rare = [table for table in self._items if table not in in_use]
        for table, item in self._items.items():
            is_shown = table in in_use or self.show_all.isChecked() or item is self.currentItem()
            item.setHidden(not is_shown)
        for group, heading in self._headings.items():
            heading.setHidden(set(self.listed).isdisjoint(guidance.GROUPS[group]))
        titles = wording.listing(TABLES[table].title for table in rare)
        self.show_all.setToolTip(widgets.tooltip(f"Also show {titles}." if rare else ""))

    def _emit_chosen(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_TABLE):
            self.chosen.emit(item.data(_TABLE))

    def _refresh(self) -> None:
        chain, base = self._document.chain, self._document.base
        found: Counter[tuple[str, str]] = Counter(
            (each.place.table, each.severity) for each in self._document.problems if each.place
        )
        # File > New fills some tables once there is a site, so ignore their problems until then.
        self._hide_unneeded({table for table, _ in found if chain.rows("plants")})
        for table, item in self._items.items():
            rows = chain.rows(table)
            differs = rows is not base.rows(table) and rows != base.rows(table)
            tones = [tone for tone in ("error", "warning") if found[table, tone]]
            tone = tones[0] if tones else "changed" if differs else ""
            is_needed = guidance.is_needed(chain, table, self._document.outline)
            item.setData(_NOTE, "to do" if is_needed else f"{len(rows):,}" if rows else "")
            item.setData(_TONE, "accent" if is_needed else tone)
            counts = [wording.count(found[table, each], each) for each in tones]
            description = ", ".join([wording.count(len(rows), "row"), *counts])
            item.setData(Role.AccessibleDescriptionRole, description)


class _TableListDelegate(QStyledItemDelegate):
    def __init__(self, parent: QListWidget) -> None:
        super().__init__(parent)
        self._icons = {tone: theme.icon(name, tone) for tone, name in _ICONS.items()}

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, option.fontMetrics.height() + 9)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        painter.save()
        font, room = QFont(option.font), option.rect.adjusted(10, 0, -10, 0)
        if index.data(_TABLE):
            self._paint_table(painter, option, index, room)
        else:
            font.setPointSizeF(font.pointSizeF() * 0.8)
            font.setWeight(QFont.Weight.DemiBold)
            font.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 0.6)
            painter.setFont(font)
            painter.setPen(theme.colour("muted"))
            painter.drawText(room.adjusted(0, 8, 0, 0), LEFT, index.data().upper())
        painter.restore()

    def _paint_table(
        self, painter: QPainter, option: QStyleOptionViewItem, index: Index, room: QRect
    ) -> None:
        flag, tone, note = QStyle.StateFlag, index.data(_TONE), index.data(_NOTE) or ""
        is_selected = option.state & flag.State_Selected
        if is_selected or option.state & flag.State_MouseOver:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            has_focus = option.state & flag.State_HasFocus
            painter.setPen(theme.colour("accent") if has_focus else Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour("accent_soft" if is_selected else "grid"))
            painter.drawRoundedRect(option.rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
        painter.setPen(theme.colour("accent" if is_selected else "text"))
        painter.drawText(room, LEFT, index.data())
        painter.setPen(theme.colour("accent" if tone == "accent" else "muted"))
        painter.drawText(room, RIGHT, note)
        if tone in self._icons:
            left = room.left() + option.fontMetrics.horizontalAdvance(index.data()) + 5
            self._icons[tone].paint(painter, QRect(left, room.center().y() - 7, 15, 15))
