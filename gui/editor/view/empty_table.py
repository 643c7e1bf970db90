"""The hint that an empty table shows below its blank line."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout

from domain.data.edits import Edited
from domain.data.folding import is_folded
from domain.data.problems import Place
from domain.data.tables import TABLES
from domain.forms import FORMS
from domain.forms.form import Form
from gui.editor.layouts import guidance
from gui.editor.view.grid import TableGrid
from gui.widgets import EmptyState, label

_BLANK_LINE = 30
_FORM_FOR = {form.table: form for form in reversed(FORMS.values())}


class EmptyTableHint(EmptyState):
    def __init__(
        self,
        grid: TableGrid,
        generate_scenarios: Callable[[], object],
        add_rule: Callable[[Form], object],
    ) -> None:
        super().__init__("table-edit", "")
        self._grid, self._model, self._generate = grid, grid.table_model, generate_scenarios
        self._add_rule = add_rule
        self._how = label("Type in the row above, or paste from a spreadsheet.", "caption")
        self._how.setAlignment(Qt.AlignmentFlag.AlignCenter)
        own = self.layout()
        assert isinstance(own, QVBoxLayout)
        own.insertWidget(own.count() - 1, self._how)
        layout = QVBoxLayout(grid.viewport())
        layout.setContentsMargins(0, _BLANK_LINE, 0, _BLANK_LINE)
        layout.addWidget(self)
        self._model.refreshed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        sheet = self._model.sheet
        self.setVisible(not sheet.rows)
        if sheet.rows:
            return
        table, outline = sheet.table, self._model.document.outline
        optional = "" if guidance.is_needed(sheet.chain, table.name, outline) else " (optional)"
        things = table.title.lower().replace(" and ", " or ")
        self.show_message(f"No {things} yet{optional}", guidance.HINTS[table.name])
        if first := guidance.prerequisite(sheet.chain, table.name):
            go_there = partial(self._model.document.reveal, Place(first))
            self.offer(f"Fill in {TABLES[first].title} first", go_there)
        elif starter := guidance.starter(sheet.chain, table.name):
            self.offer(starter.text, partial(self._start, starter))
        elif table.name == "scenarios" and sheet.chain.rows("demand"):
            self.offer("Generate scenarios…", self._generate)
        elif is_folded(table) and (form := _FORM_FOR.get(table.name)):
            self.offer(f"Add a {form.title.lower()}…", partial(self._add_rule, form))

    def _start(self, starter: guidance.Starter) -> None:
        model = self._model
        model.apply(starter.text, Edited(model.sheet.chain.with_rows(model.table, starter.rows)))
        figures = [starter.column or column.name for column in model.sheet.table.values]
        self._grid.reveal(Place(model.table, 0, figures[0]))
        self._grid.setFocus()
