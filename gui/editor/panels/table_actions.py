"""The actions on the current table, shared by the Edit menu, the toolbar and the context menu."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from domain.data import edits
from domain.data.chain import fold, make_row
from domain.data.groups import groups_of
from domain.data.problems import InputError, Place
from domain.data.tables import TABLES
from gui.editor.panels import commands
from gui.editor.panels.paste import paste
from gui.editor.view.grid import TableGrid
from gui.widgets import dialogs, menu_text, popup_menu
from gui.widgets.actions import Keys, action


class TableActions(QObject):
    def __init__(self, current: Callable[[], TableGrid], parent: QObject) -> None:
        super().__init__(parent)
        self._current = current
        make = self._make
        self.cut = make("Cu&t", commands.cut, Keys.Cut, icon="content-cut")
        self.copy = make("&Copy", commands.copy, Keys.Copy, icon="content-copy")
        with_headers = partial(commands.copy, headers=True)
        self.copy_with_headers = make("Copy with &headers", with_headers, "Ctrl+Shift+C")
        self.paste = make("&Paste", paste, Keys.Paste, icon="content-paste")
        # On Linux the standard keys for Delete include Ctrl+D, which fills down here.
        self.clear = make("C&lear", commands.clear, "Del", "Backspace")
        self.fill_down = make("Fill &down", commands.fill_down, "Ctrl+D", icon="arrow-expand-down")
        self.scale = make("&Scale…", commands.scale, "Ctrl+Shift+P", icon="percent-outline")
        self.add = make("&Add row", commands.add_row, "Ctrl+Return", "Ctrl++", icon="plus")
        self.duplicate = make(
            "Dupl&icate", commands.duplicate_rows, "Ctrl+Shift+D", icon="content-duplicate"
        )
        self.delete = make("D&elete rows", commands.delete_rows, "Ctrl+-", icon="trash-can-outline")
        self.delete.setIconText("Delete")
        self.move_up = make("Move row up", partial(commands.move_row, step=-1), "Alt+Shift+Up")
        self.move_down = make("Move row down", partial(commands.move_row, step=1), "Alt+Shift+Down")
        self.groups = (
            (self.cut, self.copy, self.copy_with_headers, self.paste, self.clear),
            (self.fill_down, self.scale),
            (self.add, self.duplicate, self.delete, self.move_up, self.move_down),
        )

    def _make(
        self, text: str, command: Callable[[TableGrid], None], *keys: str | Keys, icon: str = ""
    ) -> QAction:
        def run() -> None:
            self._current().commit()
            command(self._current())

        made = action(self, text, run, *keys, icon=icon)
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        return made

    def attach(self, grid: TableGrid) -> None:
        grid.addActions([each for group in self.groups for each in group])
        for widget, show in (
            (grid, self._show_for_cell),
            (grid.horizontalHeader(), self._show_for_column),
        ):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(show)

    def enable(self, is_shown: bool) -> None:
        for group in self.groups:
            for each in group:
                each.setEnabled(is_shown)
        if is_shown and not self._current().table_model.sheet.can_grow:
            for each in (self.add, self.duplicate, self.move_up, self.move_down, self.fill_down):
                each.setEnabled(False)

    def add_to(self, menu: QMenu) -> None:
        for group in self.groups:
            menu.addSeparator()
            menu.addActions(group)

    def cell_menu(self) -> QMenu:
        grid = self._current()
        menu = popup_menu(grid)
        line, position = grid.currentIndex().row(), grid.currentIndex().column()
        if line >= 0 and not grid.table_model.is_new(line):
            _offer_fixes(menu, grid, line, position)
            _offer_name(menu, grid, line, position)
            _offer_group_rename(menu, grid, line, position)
            _offer_view(menu, grid, position, line)
        self.add_to(menu)
        return menu

    def _show_for_cell(self, point: QPoint) -> None:
        self.cell_menu().popup(self._current().viewport().mapToGlobal(point))

    def _show_for_column(self, point: QPoint) -> None:
        grid = self._current()
        header = grid.horizontalHeader()
        if header.logicalIndexAt(point) >= 0:
            menu = popup_menu(grid)
            _offer_view(menu, grid, header.logicalIndexAt(point), None)
            menu.popup(header.mapToGlobal(point))


def _offer_fixes(menu: QMenu, grid: TableGrid, line: int, position: int) -> None:
    model = grid.table_model
    place = model.place(line, position)
    problems = model.marks.problems(place.row or 0, place.column) if place else ()
    for problem in problems:
        if (fix := problem.fix) and not fix.label.startswith("Add it"):  # offered by name below
            apply_fix = partial(model.document.apply_fix, problem)
            menu.addAction(action(menu, menu_text(fix.label), apply_fix, icon="auto-fix"))


def _offer_name(menu: QMenu, grid: TableGrid, line: int, position: int) -> None:
    """Go to where a name is declared, or declare it."""
    model, document = grid.table_model, grid.table_model.document
    name, tables = model.cell(line, position), model.declared(line, position).refers_to
    if not fold(name):
        return
    for table in tables:
        names = [fold(row[0]) for row in document.chain.rows(table)]
        if fold(name) in names:
            go = partial(document.reveal, Place(table, names.index(fold(name))))
            menu.addAction(action(menu, menu_text(f"Go to {name} in {TABLES[table].title}"), go))
            return
    if model.declared(line, position).takes_groups and name in groups_of(document.chain):
        listed = [fold(row[0]) for row in document.chain.rows("groups")]
        if fold(name) in listed:
            go = partial(document.reveal, Place("groups", listed.index(fold(name))))
            menu.addAction(action(menu, menu_text(f"Go to {name} in Groups"), go))
        return
    for table in tables:
        text = f"Add {name} to {TABLES[table].title}"
        row = make_row(table, **{TABLES[table].columns[0].name: name})
        chain = edits.insert_rows(document.chain, table, len(document.chain.rows(table)), [row])
        menu.addAction(
            action(menu, menu_text(text), partial(document.edit, text, chain), icon="plus")
        )


def _offer_group_rename(menu: QMenu, grid: TableGrid, line: int, position: int) -> None:
    """Typing over a group's name in one row only moves that member to another group."""
    model, old = grid.table_model, grid.table_model.cell(line, position)
    if (model.table, position) != ("groups", 0) or not fold(old):
        return

    def use(new: str) -> None:
        change, chain = edits.Rename("groups", str(old), new.strip()), model.document.chain
        if not (fold(new) and edits.can_rename(chain, change)):
            raise InputError("Type a name that is not in use.")
        model.apply("Rename", edits.Edited(edits.rename(chain, change), (change,)))

    def ask() -> None:
        text = "The name changes in every table."
        dialogs.TextQuestion(grid, f"Rename {old}", text, "Rename", use, str(old)).ask()

    menu.addAction(action(menu, menu_text(f"Rename {old}…"), ask, icon="pencil-outline"))


def _offer_view(menu: QMenu, grid: TableGrid, position: int, line: int | None) -> None:
    model, now = grid.table_model, grid.table_model.arrangement
    if line is not None:
        only = {**dict(now.only), position: model.cell(line, position)}
        narrow = partial(model.arrange, replace(now, only=tuple(only.items())))
        value = "blanks" if only[position] is None else model.text(line, position)[:40]
        text = menu_text(f"Show only {value}")
        menu.addAction(action(menu, text, narrow, icon="filter-outline"))
    sort = menu if line is None else menu.addMenu("Sort")
    for text, by, descending in (
        ("Ascending", position, False),
        ("Descending", position, True),
        ("As entered", None, False),
    ):
        sort.addAction(action(menu, text, partial(grid.sort_by, by, descending)))
