"""The first step: the files, and what each one holds."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from api.records import Sheet
from domain.records.roles import FILE_TITLES, SHIPMENTS
from domain.wording import count, listing
from gui.widgets import Card, ChoiceBox, EmptyState, button, icon_button, label, select, set_choices
from gui.widgets.layouts import STRETCH, column, container, row, scrolling, stack

_WHAT_TO_GIVE = (
    "The shipment lines, as your ERP system exports them, are enough. Masters of products, sites "
    "and customers, and a carrier's rate card, make the study better. You can also drop them here."
)


class Entry(NamedTuple):
    sheet: Sheet
    kind: str | None


class FilesStep(QWidget):
    changed = Signal()

    def __init__(self, choose: Callable[[], object], use_example: Callable[[], object]) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.boxes: list[ChoiceBox] = []
        example = button("Try made-up files", use_example)
        self._empty = EmptyState("history", "Choose the files", _WHAT_TO_GIVE, example)
        self._empty.offer("Choose files…", choose)
        self._rows, self._missing = QWidget(), label(role="muted", wrap=True)
        self._card = Card("Files", self._rows, beside=button("Add files…", choose, "plus", "flat"))
        self._stack = stack(self._empty, scrolling(column(self._card, self._missing, STRETCH)))
        self.setLayout(column(self._stack))

    @property
    def files(self) -> dict[str, list[Sheet]]:
        found = {k: [e.sheet for e in self.entries if e.kind == k] for k in FILE_TITLES}
        return {kind: sheets for kind, sheets in found.items() if sheets}

    @property
    def refusal(self) -> str:
        """Why the next step is not possible yet."""
        files = self.files
        if SHIPMENTS not in files:
            return "Add the file with the shipment lines, or say which one it is."
        for kind, sheets in files.items():
            if kind != SHIPMENTS and len(sheets) > 1:
                names = listing(sheet.name for sheet in sheets)
                return (
                    f"Only one file can be the {FILE_TITLES[kind].lower()}: choose among {names}."
                )
        return ""

    def add(self, entries: Sequence[Entry]) -> None:
        """A file that is added again replaces itself."""
        new = {each.sheet.name for each in entries}
        kinds = [*FILE_TITLES, None]
        kept = [each for each in self.entries if each.sheet.name not in new]
        self.entries = sorted([*kept, *entries], key=lambda each: kinds.index(each.kind))
        self._list()

    def _list(self) -> None:
        grid, self.boxes = QGridLayout(), []
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(0, 1)
        for at, (sheet, kind) in enumerate(self.entries):
            box = ChoiceBox(f"What {sheet.name} holds")
            set_choices(box, {**FILE_TITLES, None: "Not used"})
            select(box, kind)
            box.currentIndexChanged.connect(self._take_kinds)
            self.boxes.append(box)
            size = label(count(sheet.height, "row"), "muted")
            grid.addWidget(label(sheet.name, "strong", wrap=True), at, 0)
            grid.addWidget(size, at, 1, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(box, at, 2)
            grid.addWidget(icon_button("Remove", partial(self._remove, at), "close"), at, 3)
        old, self._rows = self._rows, container(row(grid))
        self._card.body.replaceWidget(old, self._rows)
        old.hide()
        old.deleteLater()
        self._stack.setCurrentIndex(bool(self.entries))
        self._take_kinds()

    def _take_kinds(self) -> None:
        pairs = zip(self.entries, self.boxes, strict=True)
        self.entries = [entry._replace(kind=box.currentData()) for entry, box in pairs]
        lacking = [t.lower() for k, t in FILE_TITLES.items() if k not in (*self.files, SHIPMENTS)]
        self._missing.setText(f"You can also add: {listing(lacking)}." if lacking else "")
        self.changed.emit()

    def _remove(self, position: int) -> None:
        del self.entries[position]
        self._list()
