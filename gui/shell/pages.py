"""The sidebar and its pages. A page is made when first needed."""

from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QToolButton, QWidget

from api.jobs import StudyKind
from api.studies import solve
from domain.data.problems import Place
from gui.document import Document
from gui.editor.page import DataPage
from gui.look import theme
from gui.variants.picker import VariantBanner
from gui.widgets import dialogs, named
from gui.widgets.actions import action
from gui.widgets.layouts import STRETCH, Grow, column, row, stack

_SIDEBAR_WIDTH = 84
_ICONS = {
    "data": "table-edit",
    "diagrams": "sitemap-outline",
    "solve": "play-circle-outline",
    "results": "chart-box-outline",
    "compare": "compare-horizontal",
    "baseline": "scale-balance",  # only for a study that has actuals
}


def _make_page(name: str, document: Document) -> QWidget:
    # Imported here, so that the window shows before their libraries have loaded.
    if name == "diagrams":
        from gui.diagrams.page import DiagramsPage

        return DiagramsPage(document)
    if name == "baseline":
        from gui.baseline.page import BaselinePage

        return BaselinePage(document)
    if name == "solve":
        from gui.solving.page import SolvePage

        return SolvePage(document)
    if name == "results":
        from gui.results.page import ResultsPage

        return ResultsPage(document)
    from gui.compare.page import ComparePage

    return ComparePage(document)


class Pages(QWidget):
    shown = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.data, self.current = DataPage(document), "data"
        self._made: dict[str, QWidget] = {"data": self.data}
        self._stack = stack(self.data)
        self.page_actions: dict[str, QAction] = {}
        self._buttons: dict[str, QToolButton] = {}
        group = QActionGroup(self)
        for number, name in enumerate(_ICONS, 1):
            show = partial(self.show_page, name)
            entry = action(group, f"&{name.title()}", show, f"Ctrl+{number}")
            entry.setCheckable(True)
            entry.setIconVisibleInMenu(False)
            self.page_actions[name] = group.addAction(entry)
        self.banner = VariantBanner(document, self.data.variants)
        main = column(self.banner, Grow(self._stack), spacing=0)
        self.setLayout(row(self._sidebar(), main, spacing=0))
        self._mark_current()
        self._offer_baseline()
        document.chain_changed.connect(self._offer_baseline)
        document.runs_changed.connect(self._offer_comparing)
        document.variants_changed.connect(self._offer_comparing)
        document.map_requested.connect(self._show_map)
        document.page_requested.connect(self.show_page)
        document.reveal_requested.connect(self._reveal)
        document.solve_requested.connect(self.start)
        self.data.scenarios_requested.connect(self.generate_scenarios)
        self.data.places_requested.connect(self.find_places)
        self.data.merge_requested.connect(self.merge_markets)

    def _sidebar(self) -> QFrame:
        for name, entry in self.page_actions.items():
            each = self._buttons[name] = QToolButton()
            each.setIconSize(QSize(24, 24))
            each.setProperty("role", "page")
            each.setDefaultAction(entry)
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            each.setFixedWidth(_SIDEBAR_WIDTH - 12)
        buttons = list(self._buttons.values())
        buttons.insert(2, buttons.pop())  # the baseline is checked before solving
        sidebar = named(QFrame(), "Pages")
        sidebar.setProperty("role", "sidebar")
        sidebar.setFixedWidth(_SIDEBAR_WIDTH)
        sidebar.setLayout(column(*buttons, STRETCH, spacing=4, margins=(6, 10, 5, 10)))
        return sidebar

    def _offer_baseline(self) -> None:
        is_needed = bool(self._document.chain.rows("actuals"))
        self.page_actions["baseline"].setVisible(is_needed)
        self._buttons["baseline"].setVisible(is_needed)
        if self.current == "baseline" and not is_needed:
            self.show_page("data")

    def _offer_comparing(self) -> None:
        """The View menu always has the page."""
        solves = sum(run.kind == "solve" for run in self._document.runs)
        is_useful = solves > 1 or bool(self._document.variant_names)
        self._buttons["compare"].setVisible(is_useful or self.current == "compare")

    def page(self, name: str) -> Any:
        if name not in self._made:
            self._made[name] = _make_page(name, self._document)
            self._stack.addWidget(self._made[name])
        return self._made[name]

    def show_page(self, name: str) -> None:
        self.data.commit()
        self._stack.setCurrentWidget(self.page(name))
        self.current = name
        self._mark_current()
        self.shown.emit(name)
        if name == "data":
            self.data.focus_grid()

    def start(self, kind: StudyKind = solve.KIND) -> None:
        self.show_page("solve")
        self.page("solve").start(kind)

    def show_results(self, tab: str) -> None:
        self.show_page("results")
        self.page("results").show_tab(tab)

    def _show_map(self) -> None:
        self.page("diagrams").show_kind("map")
        self.show_page("diagrams")

    def report(self) -> None:
        self.show_page("results")
        self.page("results").export()

    def generate_scenarios(self) -> None:
        self._open_scenarios("")

    def edit_events(self) -> bool:
        return self._open_scenarios("events")

    def _open_scenarios(self, mode: str) -> bool:
        from gui.scenarios.dialog import ScenariosDialog

        self.data.commit()
        return dialogs.run_once(ScenariosDialog(self._document, self, mode))

    def find_places(self) -> bool:
        from gui.greenfield.dialog import GreenfieldDialog

        self.data.commit()
        return dialogs.run_once(GreenfieldDialog(self._document, self))

    def merge_markets(self) -> None:
        from gui.greenfield.merge_dialog import MergeDialog

        self.data.commit()
        dialogs.run_once(MergeDialog(self._document, self))

    def _mark_current(self) -> None:
        self.page_actions[self.current].setChecked(True)
        self._offer_comparing()
        for name, entry in self.page_actions.items():
            entry.setIcon(theme.icon(_ICONS[name], "accent" if name == self.current else "muted"))

    def _reveal(self, place: Place) -> None:
        self.show_page("data")
        self.data.reveal(place)
