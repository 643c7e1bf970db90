"""The menu bar. Its actions only call the other parts of the window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from api.studies import analyze, evaluate
from domain.data.variants import BASE_NAME
from domain.examples import EXAMPLES, records
from gui import preferences
from gui.document import Document
from gui.files.exchange import Exchange
from gui.files.project import ProjectFiles
from gui.look import theme
from gui.shell.manual import show_about, show_manual
from gui.shell.pages import Pages
from gui.solving.questions import list_questions
from gui.solving.runner import runner_for
from gui.widgets import menu_text
from gui.widgets.actions import Keys, action
from storage.api import NumberFormat


class Menus(QObject):
    def __init__(
        self,
        window: QMainWindow,
        document: Document,
        pages: Pages,
        files: ProjectFiles,
        exchange: Exchange,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._pages, self._data = window, document, pages, pages.data
        self._runner = runner_for(document)
        self._needing_project: list[QAction] = [
            *pages.page_actions.values(),
            self._data.variants.new,
        ]
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"), files, exchange)
        self._edit_menu(bar.addMenu("&Edit"))
        self._view_menu(bar.addMenu("&View"))
        self._study_menu(bar.addMenu("S&tudy"))
        self._variants_menu(bar.addMenu("V&ariants"))
        self._solve_menu(bar.addMenu("&Solve"))
        self._help_menu(bar.addMenu("&Help"))
        for menu in bar.findChildren(QMenu):
            menu.aboutToShow.connect(self._data.commit)  # a menu does not take the focus
        self._document.project_replaced.connect(self._enable)
        self._runner.busy_changed.connect(self._enable)
        self._enable()

    def _add(
        self,
        menu: QMenu,
        text: str,
        on_trigger: Callable[[], object],
        *keys: str | Keys,
        icon: str = "",
        always: bool = False,
    ) -> QAction:
        made = action(self, text, on_trigger, *keys, icon=icon)
        menu.addAction(made)
        if not always:
            self._needing_project.append(made)
        return made

    def _enable(self) -> None:
        for each in self._needing_project:
            each.setEnabled(self._document.is_open)
        self.stop.setEnabled(self._runner.busy)

    def _file_menu(self, menu: QMenu, files: ProjectFiles, exchange: Exchange) -> None:
        def export_page() -> None:
            getattr(self._pages.page(self._pages.current), "export", exchange.export_workbook)()

        add, always = partial(self._add, menu), partial(self._add, menu, always=True)
        always("&New…", exchange.new, Keys.New, icon="file-plus-outline")
        always("New study from s&hipments…", exchange.new_from_shipments, icon="history")
        always("&Open…", exchange.ask_to_open, Keys.Open, icon="folder-open-outline")
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(lambda: self._list_recent(exchange))
        examples = menu.addMenu("Open e&xample")
        for name, example in EXAMPLES.items():
            self._add(examples, example.title, partial(exchange.open_example, name), always=True)
        self._add(examples, records.TITLE, partial(exchange.new_from_shipments, True), always=True)
        menu.addSeparator()
        add("&Save", files.save, Keys.Save, icon="content-save-outline")
        add("Save &as…", files.save_as, Keys.SaveAs, "Ctrl+Shift+S")
        menu.addSeparator()
        always("&Import workbook or CSV…", exchange.ask_to_import, "Ctrl+I", icon="import")
        always("Import a &folder of tables…", exchange.ask_to_import_folder)
        menu.addSeparator()
        add("&Export this page…", export_page, "Ctrl+E", icon="export-variant")
        add("Export a re&port…", self._pages.report)
        tables = menu.addMenu("Export the &tables")
        self._add(tables, "As a &workbook…", exchange.export_workbook)
        self._add(tables, "As CS&V files…", exchange.export_csv)
        self._add(tables, "As a &blank workbook to fill in…", exchange.export_template, always=True)
        menu.addSeparator()
        add("&Close project", files.close, Keys.Close)
        leave = always("&Quit", self._window.close, Keys.Quit, "Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self, exchange: Exchange) -> None:
        self._recent.clear()
        for path in preferences.recent_files():
            reopen = partial(exchange.open, path)
            self._recent.addAction(action(self._recent, menu_text(str(path)), reopen))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        stack, data = self._document.undo_stack, self._data
        add = partial(self._add, menu)
        self.undo = add("&Undo", data.undo, Keys.Undo, icon="undo", always=True)
        self.redo = add("&Redo", data.redo, Keys.Redo, "Ctrl+Y", icon="redo", always=True)
        stack.canUndoChanged.connect(self.undo.setEnabled)
        stack.canRedoChanged.connect(self.redo.setEnabled)
        self.undo.setEnabled(False)
        self.redo.setEnabled(False)
        menu.aboutToShow.connect(self._name_steps)
        data.table_actions.add_to(menu)
        menu.addSeparator()
        add("&Find…", self._on_data(data.find_bar.open), Keys.Find, icon="magnify")
        add("Find &next", self._on_data(data.find_bar.find_next), Keys.FindNext, "F3")
        add("Filter r&ows", self._on_data(data.focus_filter), "Ctrl+L", icon="filter-outline")
        add("Next pro&blem", data.problems.go_to_next, "F8")
        add(
            "Apply the suggested &correction",
            data.problems.fix_current,
            "Shift+F8",
            icon="auto-fix",
        )

    def _study_menu(self, menu: QMenu) -> None:
        add, data = partial(self._add, menu), self._data
        questions = menu.addMenu("Ask a &question")
        list_questions(questions, self._document)
        self._needing_project.append(questions.menuAction())
        rules = menu.addMenu("Add a ru&le")
        rules.addActions(data.rule_actions)
        self._needing_project += [rules.menuAction(), *data.rule_actions]
        menu.addSeparator()
        add("&Generate scenarios…", self._pages.generate_scenarios, "Ctrl+Shift+G", icon="auto-fix")
        add("Tariffs, outages and other e&vents…", self._pages.edit_events, icon="source-branch")
        add("T&urn scenario rows into factors", self._on_data(data.copies.convert))
        menu.addSeparator()
        add("Find coo&rdinates…", data.find_coordinates, icon="map-marker-check-outline")
        add("Find &places for depots…", self._pages.find_places)
        add("Merge mar&kets…", self._pages.merge_markets)

    def _name_steps(self) -> None:
        stack = self._document.undo_stack
        steps = ((self.undo, "&Undo", stack.undoText()), (self.redo, "&Redo", stack.redoText()))
        for each, verb, step in steps:
            each.setText(f"{verb} {menu_text(step[:1].lower() + step[1:60])}".strip())

    def _on_data(self, act: Callable[[], object]) -> Callable[[], None]:
        """Wrap an action so that it goes to the Data page first."""

        def run() -> None:
            self._pages.show_page("data")
            act()

        return run

    def _view_menu(self, menu: QMenu) -> None:
        menu.addActions(list(self._pages.page_actions.values()))
        menu.addSeparator()
        add, step = partial(self._add, menu), self._data.step_table
        add("&Next table", self._on_data(partial(step, 1)), "Ctrl+PgDown")
        add("&Previous table", self._on_data(partial(step, -1)), "Ctrl+PgUp")
        add("&Leave the table", self._window.focusNextChild, "F6")
        menu.addSeparator()
        looks = menu.addMenu("&Appearance")
        modes: tuple[theme.Mode, ...] = ("system", "light", "dark")
        for mode, text in zip(modes, ("As the &system", "&Light", "&Dark"), strict=True):
            _add_choice(looks, text, partial(_set_theme, mode), mode == preferences.theme_mode())
        formats = menu.addMenu("Number &format")
        for each in (None, *NumberFormat):
            text = each.example if each else "As the &system"
            choose = partial(self._set_number_format, each)
            _add_choice(formats, text, choose, each is preferences.chosen_number_format())

    def _set_number_format(self, chosen: NumberFormat | None) -> None:
        preferences.set_number_format(chosen)
        self._data.follow_number_format()

    def _variants_menu(self, menu: QMenu) -> None:
        picker = self._data.variants
        menu.addActions([picker.new, picker.differences, picker.rename, picker.delete])
        menu.addSeparator()
        self._variants = menu.addMenu("&Switch to")
        self._variants.aboutToShow.connect(self._list_variants)
        self._needing_project.append(self._variants.menuAction())

    def _list_variants(self) -> None:
        self._variants.clear()
        for name in (None, *self._document.variant_names):
            choose = partial(self._document.set_variant, name)
            is_active = name == self._document.variant
            _add_choice(self._variants, menu_text(name or BASE_NAME), choose, is_active)

    def _solve_menu(self, menu: QMenu) -> None:
        add, start = partial(self._add, menu), self._pages.start
        add("&Solve", start, "F5", icon="play")
        add("Solve, and &measure value and risk", partial(start, analyze.KIND), "Shift+F5")
        add("&Evaluate a given design…", partial(start, evaluate.KIND))
        menu.addSeparator()
        self.stop = add("S&top", self._runner.stop, "Shift+Esc", icon="stop", always=True)

    def _help_menu(self, menu: QMenu) -> None:
        add, show = partial(self._add, menu, always=True), partial(show_manual, self._window)
        add("&Manual", partial(show, "window"), Keys.HelpContents, "F1", icon="book-open-variant")
        add("&Tutorial", partial(show, "tutorial"))
        add("&Glossary", partial(show, "glossary"))
        add("The ta&bles", partial(show, "tables"))
        menu.addSeparator()
        about = add("&About ChainPlan", partial(show_about, self._window))
        about.setMenuRole(QAction.MenuRole.AboutRole)


def _add_choice(menu: QMenu, text: str, choose: Callable[[], object], is_chosen: bool) -> None:
    group = menu.findChild(QActionGroup) or QActionGroup(menu)
    choice = group.addAction(action(menu, text, choose))
    choice.setCheckable(True)
    choice.setChecked(is_chosen)
    menu.addAction(choice)


def _set_theme(mode: theme.Mode) -> None:
    preferences.set_theme_mode(mode)
    theme.apply(mode)
