"""Choosing, making and inspecting variants: what-ifs on top of the base data."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from domain.data.variants import BASE_NAME
from gui.document import Document
from gui.look import theme
from gui.variants.differences import DifferencesDialog
from gui.widgets import Banner, ChoiceBox, button, dialogs, named, tooltip
from gui.widgets.actions import action
from gui.widgets.layouts import Grow, row


class VariantPicker(QWidget):
    """The list of variants, and the actions on them, which the Variants menu shares."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.new = action(self, "&New variant…", self._add, "Ctrl+Shift+N", icon="plus")
        self.rename = action(self, "&Rename…", self._rename)
        self.delete = action(self, "&Delete…", self._delete)
        self.differences = action(self, "See d&ifferences…", self._show_differences)
        self.choice = ChoiceBox("Variant", 8)
        self.choice.setToolTip("The base data, or a what-if variant of it")
        self.choice.activated.connect(self._choose)
        menu = QMenu(self)
        menu.addActions([self.new, self.differences, self.rename, self.delete])
        more = named(QToolButton(), "Variant actions")
        more.setIcon(theme.icon("dots-vertical"))
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setLayout(row(Grow(self.choice), more, spacing=2))
        document.variants_changed.connect(self._refresh)
        document.variant_requested.connect(self._add)
        document.problems_changed.connect(self._mark_problems)
        self._refresh()

    def _refresh(self) -> None:
        names, active = self._document.variant_names, self._document.variant
        self.choice.clear()
        self.choice.addItem(theme.icon("database-outline"), BASE_NAME)
        self.choice.addItems(names)
        self._mark_problems()
        self.choice.addItem(theme.icon("plus"), "New variant…")
        self.choice.setCurrentIndex(names.index(active) + 1 if active else 0)
        for each in (self.rename, self.delete, self.differences):
            each.setEnabled(active is not None)

    def _mark_problems(self) -> None:
        for at, name in enumerate(self._document.variant_names, 1):
            problems = "\n".join(each.message for each in self._document.problems_of(name)[:3])
            sign = ("alert", "warning") if problems else ("source-branch", "changed")
            self.choice.setItemIcon(at, theme.icon(*sign))
            self.choice.setItemData(at, problems and tooltip(problems), Qt.ItemDataRole.ToolTipRole)

    def _choose(self, index: int) -> None:
        names = [None, *self._document.variant_names]
        if index < len(names):
            self._document.set_variant(names[index])
        else:
            self._refresh()
            self._add()

    def _add(self) -> None:
        start = self._document.variant or "the base data"
        text = (
            f"A variant is a what-if, such as “Demand +20%”. It starts as {start} and keeps "
            "only what you change, so a correction to the base reaches it too."
        )
        use = self._document.add_variant
        question = dialogs.TextQuestion(self, "Name the new variant", text, "Create", use)
        if question.ask() == "Create":
            self._document.page_requested.emit("data")

    def _rename(self) -> None:
        if old := self._document.variant:
            use = partial(self._document.rename_variant, old)
            title = f"Rename {old}"
            dialogs.TextQuestion(
                self, title, "Its runs get the new name too.", "Rename", use, old
            ).ask()

    def _delete(self) -> None:
        if name := self._document.variant:
            text = "Its changes are deleted. The base data and its runs stay. Undo brings it back."
            if dialogs.confirm(self, f"Delete the variant {name}?", text, "Delete", "warning"):
                self._document.delete_variant(name)

    def _show_differences(self) -> None:
        dialogs.run_once(DifferencesDialog(self._document, self))


class VariantBanner(Banner):
    """Shown above every page, so that nobody edits or solves a variant without noticing."""

    def __init__(self, document: Document, picker: VariantPicker) -> None:
        super().__init__(
            button("See differences", picker.differences.trigger, role="flat"),
            button("Back to base data", partial(document.set_variant, None), role="flat"),
        )
        self._document = document
        self.setStyleSheet("VariantBanner { border-radius: 0; }")
        self.body.setContentsMargins(20, 2, 12, 2)
        document.variants_changed.connect(self._refresh)

    def _refresh(self) -> None:
        name = self._document.variant
        text = f"Variant “{name}”: edits and solves apply to it, not to the base data."
        self.show_message(text if name else "", "changed")
