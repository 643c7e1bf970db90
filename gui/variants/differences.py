"""What the active variant changes, cell by cell."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QTreeWidget, QTreeWidgetItem, QWidget

from domain import wording
from domain.data.chain import Chain, Row, fold
from domain.data.problems import Place
from domain.data.tables import TABLES
from domain.data.variants import Change, Variant, find_variant
from gui import preferences
from gui.document import Document
from gui.widgets import button, label, named
from gui.widgets.layouts import STRETCH, column, row
from gui.widgets.waiting import wait_for
from storage.api import NumberFormat, shown_text

_MOST_LISTED = 1000


class _Entry(NamedTuple):
    change: Change
    place: Place
    texts: tuple[str, ...]


def _lines(variant: Variant, base: Chain, chain: Chain, style: NumberFormat) -> Iterator[_Entry]:
    def by_key(source: Chain, table: str) -> dict[tuple[str, ...], tuple[int, Row]]:
        width = len(TABLES[table].keys)
        return {tuple(map(fold, r[:width])): (at, r) for at, r in enumerate(source.rows(table))}

    tables = {change.table for change in variant.changes[:_MOST_LISTED]}
    old, new = ({table: by_key(source, table) for table in tables} for source in (base, chain))
    for change in variant.changes[:_MOST_LISTED]:
        table, key = TABLES[change.table], change.key.identity[0]
        position, _ = new[table.name].get(change.new_key.identity[0], (None, ()))
        _, was = old[table.name].get(key, (None, None))
        start = (table.title, change.key.describe())
        if change.action != "set":
            verb = {"add": "added", "move": "moved", "remove": "removed"}[change.action]
            cells = ", ".join(
                f"{table.column(name).title} {shown_text(value, style)}"
                for name, value in change.cells
            )
            yield _Entry(change, Place(table.name, position), (*start, f"Row {verb}", "", cells))
            continue
        for name, value in change.cells:
            declared = table.column(name)
            values = (was[table.position(name)] if was else "row is gone", value)
            texts = (shown_text(each, style) or declared.blank or "blank" for each in values)
            yield _Entry(
                change, Place(table.name, position, name), (*start, declared.title, *texts)
            )


class DifferencesDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent.window())
        self._document = document
        self.setWindowTitle("Differences from the base data")
        self.summary = label(role="muted", wrap=True)
        self.tree = named(QTreeWidget(), "Differences")
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setHeaderLabels(["Table", "Row", "What", "Base data", "This variant"])
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.itemActivated.connect(self._go_to_cell)
        self.tree.itemSelectionChanged.connect(self._enable_buttons)
        self.go = button("Go to the cell", self._go_to_cell)
        self.revert = button("Take back the selected changes", self._revert)
        close = button("Close", self.accept, role="primary")
        close.setDefault(True)
        heading = column(label(document.variant or "", "title"), self.summary, spacing=0)
        buttons = row(self.go, self.revert, STRETCH, close)
        self.setLayout(column(heading, self.tree, buttons, spacing=12, margins=(20, 16, 20, 16)))
        self.resize(820, 480)
        self._fill()

    def _fill(self) -> None:
        snapshot, number_format = self._document.contents.snapshot, preferences.number_format()

        def compare() -> tuple[Variant, list[_Entry]]:
            variant = find_variant(snapshot.variants, snapshot.active or "")
            return variant, list(_lines(variant, snapshot.base, snapshot.chain, number_format))

        self._variant, self._lines = wait_for(self.parentWidget(), "Comparing…", compare)
        changed = len(self._variant.changes)
        text = f"Differs from the base data in {wording.count(changed, 'row')}."
        if changed > _MOST_LISTED:
            text += f" The first {_MOST_LISTED:,} are listed."
        self.summary.setText(
            text if changed else "The same as the base data so far. Edit any table."
        )
        self.tree.clear()
        self.tree.addTopLevelItems([QTreeWidgetItem(line.texts) for line in self._lines])
        for position in range(4):
            self.tree.resizeColumnToContents(position)
            self.tree.setColumnWidth(position, min(self.tree.columnWidth(position) + 24, 320))
        self._enable_buttons()

    def _selected(self) -> list[_Entry]:
        return [self._lines[index.row()] for index in self.tree.selectionModel().selectedRows()]

    def _enable_buttons(self) -> None:
        for each in (self.go, self.revert):
            each.setEnabled(bool(self.tree.selectedItems()))

    def _go_to_cell(self) -> None:
        if selected := self._selected():
            self.accept()
            self._document.reveal(selected[0].place)

    def _revert(self) -> None:
        reverted = {line.change for line in self._selected()}
        kept = tuple(change for change in self._variant.changes if change not in reverted)
        chain = replace(self._variant, changes=kept).apply(self._document.base)
        self._document.edit(f"Revert {wording.count(len(reverted), 'row')}", chain)
        self._fill()
