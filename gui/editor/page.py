"""The Data page: the list of tables, the current table, and the problems."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from domain.data.problems import Place
from domain.data.sentences import SENTENCES
from domain.data.tables import TABLES
from domain.forms import FORMS
from domain.forms.form import Answers, Form
from domain.forms.horizon import HORIZON
from gui import preferences
from gui.document import Document
from gui.editor.layouts import guidance
from gui.editor.panels.copies_offer import CopiesOffer
from gui.editor.panels.find_bar import FindBar
from gui.editor.panels.lane_mover import LaneMover
from gui.editor.panels.problem_list import ProblemList
from gui.editor.panels.selection_sum import SelectionSum
from gui.editor.panels.sentence_list import SentenceList
from gui.editor.panels.table_actions import TableActions
from gui.editor.panels.table_list import TableList
from gui.editor.panels.toolbar import TableTools
from gui.editor.view.empty_table import EmptyTableHint
from gui.editor.view.grid import TableGrid
from gui.editor.view.model import TableModel
from gui.variants.picker import VariantPicker
from gui.widgets import button, label, menu_button
from gui.widgets.actions import action
from gui.widgets.layouts import STRETCH, Grow, column, container, row

_LIST_WIDTH = 196
_MANY_MARKETS = 100  # with fewer, merging is offered only in the menu


class TablePanel(QWidget):
    def __init__(self, page: "DataPage", table: str) -> None:
        super().__init__()
        self.grid = TableGrid(TableModel(page.document, table))
        self.tools = TableTools(self.grid, page.table_actions)
        if preferences.shows_periods_across(table):
            self.grid.table_model.spread(TABLES[table].values[0].name)
        self.advice = EmptyTableHint(self.grid, page.scenarios_requested.emit, page.add_rule)
        self._sum = SelectionSum(self.grid)
        self.mover = LaneMover(self.grid) if table == "lanes" else None
        page.table_actions.attach(self.grid)
        grid_with_bar = column(self.grid, self.grid.columns, spacing=0)
        self.sentences = SentenceList(self.grid) if table in SENTENCES else None
        self.setLayout(layout := column(self.tools, Grow(grid_with_bar), spacing=6))
        if self.sentences:
            layout.addWidget(self.sentences)
            self.sentences.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._sum.update()

    def hideEvent(self, event: QHideEvent) -> None:
        self._sum.clear()


class DataPage(QWidget):
    """A table's panel is made when it is first shown. Only the current one follows edits."""

    scenarios_requested = Signal()
    places_requested = Signal()
    merge_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.table = document, "periods"
        self.table_actions = TableActions(lambda: self.grid, self)
        self._panels: dict[str, TablePanel] = {}
        self._stack = QStackedWidget()
        self.tables, self.variants = TableList(document), VariantPicker(document)
        self.find_bar, self.problems = FindBar(document, self._current_place), ProblemList(document)
        self._title, self._purpose = label(role="title"), label(role="muted", wrap=True)
        self.generate = button("Generate scenarios…", self.scenarios_requested.emit, "auto-fix")
        self.locate = button("Find coordinates…", self.find_coordinates, "map-marker-check-outline")
        self.places = button("Find places for depots…", self.places_requested.emit)
        self.merge = button("Merge markets…", self.merge_requested.emit)
        self.years = button("Add years…", partial(self.add_rule, HORIZON))
        self.rules, menu = menu_button("Add a rule")
        self.rule_actions = [
            action(self, f"{form.title}…", partial(self.add_rule, form)) for form in FORMS.values()
        ]
        menu.addActions(self.rule_actions)
        self.copies = CopiesOffer(document)
        self.next = button("", self._go_to_next_table, "arrow-right", "primary")
        self._lay_out()
        self.tables.chosen.connect(self.show_table)
        self.tables.itemClicked.connect(self.focus_grid)
        self.tables.itemActivated.connect(self.focus_grid)
        self.find_bar.found.connect(self._show_place)
        self.find_bar.closed.connect(self.focus_grid)
        document.project_replaced.connect(self._reset)
        document.chain_changed.connect(self._refresh)
        document.problems_changed.connect(self._redraw)
        self.table_actions.enable(False)

    def _lay_out(self) -> None:
        all_tables = row(self.tables.show_all, STRETCH, margins=(8, 2, 0, 2))
        side = container(column(self.variants, self.tables, all_tables, spacing=2), _LIST_WIDTH)
        tools = self.generate, self.years, self.places, self.merge, self.locate, self.rules
        for each in (*tools[:-1], self.next):  # all at once, they would widen the window
            each.hide()
        title = row(self._title, STRETCH, *tools, self.next)
        heading = column(title, self._purpose, spacing=0)
        main = column(heading, self.copies, self.find_bar, Grow(self._stack), self.problems)
        self.setLayout(row(side, main, spacing=16, margins=(12, 12, 16, 10)))

    @property
    def panel(self) -> TablePanel:
        if self.table not in self._panels:
            self._panels[self.table] = TablePanel(self, self.table)
            self._stack.addWidget(self._panels[self.table])
        return self._panels[self.table]

    @property
    def grid(self) -> TableGrid:
        return self.panel.grid

    def show_table(self, table: str) -> None:
        self.commit()
        self.table = table
        with QSignalBlocker(self.tables):
            self.tables.show_table(table)
        self._stack.setCurrentWidget(self.panel)
        self._title.setText(TABLES[table].title)
        self._purpose.setText(TABLES[table].purpose)
        self.generate.setVisible(table in ("scenarios", "factors", "demand"))
        self.table_actions.enable(self.isVisible())
        self.grid.table_model.refresh()
        self._refresh()

    def reveal(self, place: Place) -> None:
        if place.table in TABLES:
            self._show_place(place)
            self.focus_grid()

    def undo(self) -> None:
        self.commit()
        stack = self.document.undo_stack
        self._undo_or_redo(stack.undo, f"Undone: {stack.undoText()}.")

    def redo(self) -> None:
        stack = self.document.undo_stack
        self._undo_or_redo(stack.redo, f"Redone: {stack.redoText()}.")

    def _undo_or_redo(self, step: Callable[[], None], message: str) -> None:
        """Undo or redo, and show a table that changed, so that the user sees the effect."""
        before = self.document.chain
        step()
        after = self.document.chain
        changed = [name for name in guidance.ORDER if before.rows(name) != after.rows(name)]
        if changed and self.table not in changed and self.isVisible():
            self.reveal(Place(changed[0]))
        self.document.notify(message)

    def commit(self) -> None:
        """Store the text that is being typed in a cell."""
        if self.table in self._panels:
            self.grid.commit()
            if self.panel.mover:
                self.panel.mover.move_all()

    def find_coordinates(self) -> None:
        from gui.editor.panels.coordinates import ask_for_coordinates

        self.commit()
        ask_for_coordinates(self.document, self)

    def add_rule(self, form: Form, answers: Answers | None = None, may_skip: bool = False) -> bool:
        from gui.editor.forms.dialog import ask_for_rule

        self.commit()
        return ask_for_rule(self.document, form, self, answers, may_skip)

    def focus_grid(self) -> None:
        self.grid.setFocus()

    def focus_filter(self) -> None:
        self.panel.tools.filter.selectAll()
        self.panel.tools.filter.setFocus()

    def step_table(self, step: int) -> None:
        order = self.tables.listed
        self.reveal(Place(order[(order.index(self.table) + step) % len(order)]))

    def follow_number_format(self) -> None:
        for panel in self._panels.values():
            panel.grid.table_model.number_format = preferences.number_format()
        self._redraw()

    def _show_place(self, place: Place) -> None:
        self.show_table(place.table)
        self.grid.reveal(place)

    def _current_place(self) -> Place:
        index = self.grid.currentIndex()
        return self.grid.table_model.place(index.row(), index.column()) or Place(self.table)

    def _go_to_next_table(self) -> None:
        self.commit()
        following = guidance.next_table(self.document.chain, self.table, self.document.outline)
        table = TABLES[following or self.table]
        self.reveal(Place(table.name, 0, table.values[0].name))

    def _reset(self) -> None:
        for panel in self._panels.values():
            self._stack.removeWidget(panel)
            panel.deleteLater()
        self._panels.clear()
        self.show_table("plants" if self.document.chain.rows("periods") else "periods")

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self.grid.table_model.refresh()
        chain, outline = self.document.chain, self.document.outline
        markets = len(chain.rows("markets")) if chain.rows("demand") else 0
        self.places.setVisible(self.table == "plants" and markets > 1)
        is_a_place = "latitude" in TABLES[self.table].column_names
        self.locate.setVisible(is_a_place and None in chain.column(self.table, "latitude"))
        self.years.setVisible(self.table == "periods" and bool(chain.rows("demand")))
        self.merge.setVisible(self.table == "markets" and markets >= _MANY_MARKETS)
        following = guidance.next_table(chain, self.table, outline)
        self.next.setText(f"Next: {TABLES[following].title}" if following else "")
        self.next.setVisible(bool(following) and not guidance.is_needed(chain, self.table, outline))

    def _redraw(self) -> None:
        if self.isVisible():
            self.grid.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        self.show_table(self.table)

    def hideEvent(self, event: QHideEvent) -> None:
        self.table_actions.enable(False)
