"""The Diagrams page: chooses what to draw, and acts on what is clicked."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QImage, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QTabBar, QWidget

from api.selection import recommended
from domain.data.chain import Chain
from domain.data.problems import InputError, Place
from domain.results.run import Run
from gui import widgets
from gui.diagrams import forcing, rows
from gui.diagrams.controls import Filters
from gui.diagrams.request import Request
from gui.diagrams.viewer import ZOOM_STEP, DiagramViewer, Target
from gui.document import Document
from gui.files import exporting
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.look import theme
from gui.widgets.canvas import current_palette
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row, stack
from gui.work import tasks
from gui.work.timers import DelayedCall
from reporting.diagrams.view import FORMATS, KINDS, NothingToDraw, View

if TYPE_CHECKING:
    from reporting.diagrams.diagram import Diagram

_HINT = "Scroll to zoom, click for the row, right-click to force"
_HINT_ON_GROUPS = "Click a group to unfold it"

_HINT_ON_ROADMAP = "Scroll to zoom, point at a box for its scenarios"


def _grouping_key(view: View) -> object:
    """Unfolded groups stay unfolded as long as this value does not change."""
    return view.kind, view.product, view.units_of, view.grouped


class DiagramsPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._requested: Request | None = None
        self._shown: Request | None = None
        self._busy = False
        self._unfolded: tuple[frozenset[str], ...] = ()
        self._unfolded_in: object = None  # the diagram that the unfolded groups belong to
        self._variant = document.variant
        self._refresh_timer = DelayedCall(self, 0, self._refresh)
        self._build_widgets()
        self.tabs.currentChanged.connect(self._refresh_timer.schedule)
        self.filters.changed.connect(self._refresh_timer.schedule)
        self.viewer.activated.connect(self._activate)
        self.viewer.menu_requested.connect(self._show_menu)
        theme.changed.connect(self._refresh_timer.schedule)
        document.chain_changed.connect(self._refresh_timer.schedule)
        document.runs_changed.connect(self._runs_changed)
        document.run_changed.connect(self._follow_run)
        document.variants_changed.connect(self._follow_variant)
        document.project_replaced.connect(self._reset)
        self._follow_run()

    def _build_widgets(self) -> None:
        self.tabs = widgets.named(QTabBar(), "Kind of diagram")
        self.tabs.setDrawBase(False)
        for title in KINDS.values():
            self.tabs.addTab(title)
        self.filters, self.viewer = Filters(), DiagramViewer()
        self.banner = widgets.Banner(widgets.button("Solve again", self._solve, role="flat"))
        self.empty = widgets.EmptyState("graph-outline", "Drawing…")
        self._stack = stack(self.empty, self.viewer)
        card = widgets.Card("", self._stack)
        card.body.setContentsMargins(4, 4, 4, 4)
        self._tools = container(row(*self._buttons(), spacing=6))
        self._tools.setEnabled(False)
        tip = "Back to before the last group was unfolded (Backspace)"
        self.fold_button = widgets.button("Fold again", self.fold, tip=tip)
        self.fold_button.hide()
        top = row(self.tabs, STRETCH, self.fold_button, self._tools)
        self._hint = hint = widgets.label("", "caption")
        hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        parts = top, row(self.filters, Grow(hint)), self.banner, Grow(card)
        self.setLayout(column(*parts, margins=PAGE_MARGINS))
        for keys, act in (
            (QKeySequence(QKeySequence.StandardKey.Copy), self.copy),
            (QKeySequence(Qt.Key.Key_Backspace), self.fold),
        ):
            shortcut = QShortcut(keys, self.viewer)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(act)

    def _buttons(self) -> list[QPushButton]:
        zoom, small = self.viewer.zoom_by, widgets.icon_button
        return [
            small("Zoom out (-)", partial(zoom, 1 / ZOOM_STEP), "magnify-minus-outline"),
            small("Zoom in (+)", partial(zoom, ZOOM_STEP), "magnify-plus-outline"),
            small("Show all (0)", self.viewer.fit, "fit-to-screen-outline"),
            widgets.button("Copy", self.copy, "content-copy"),
            widgets.button("Export…", self.export, "export-variant", "primary"),
        ]

    # What is shown

    @property
    def kind(self) -> str:
        return list(KINDS)[self.tabs.currentIndex()]

    def show_kind(self, kind: str) -> None:
        self.tabs.setCurrentIndex(list(KINDS).index(kind))

    @property
    def diagram(self) -> "Diagram | None":
        return self.viewer.diagram if self._shown else None

    @property
    def _has_rows(self) -> bool:
        """Whether each box of the diagram that is shown stands for a row of the data."""
        return not (self._shown and self._shown.view.kind == "roadmap")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _show_run(self, run: Run | None) -> None:
        self.filters.offer_runs(self._document.runs, run)
        self._refresh_timer.schedule()

    def _runs_changed(self) -> None:
        self._show_run(self.filters.run)

    def _follow_run(self) -> None:
        self._show_run(self._document.run)

    def _follow_variant(self) -> None:
        before, self._variant = self._variant, self._document.variant
        run = self.filters.run
        if before != self._variant and (run is None or run.variant != self._variant):
            self._show_run(recommended(self._document.runs, self._variant, self._document.chain))

    def _reset(self) -> None:
        self._requested, self._unfolded = None, ()
        self._show_message("Drawing…")
        self.filters.reset()

    def _data(self) -> Chain:
        """The current data of the shown run's variant, which need not be the active variant."""
        run = self.filters.run
        return (self._document.chain_of(run.variant) or run.chain) if run else self._document.chain

    def _request(self) -> Request:
        run, chain = self.filters.run, self._data()
        view = self.filters.view(self.kind, run.chain if run and self.kind == "flows" else chain)
        if self._unfolded_in != (subject := _grouping_key(view)):
            self._unfolded, self._unfolded_in = (), subject
        return Request(chain, replace(view, unfolded=self._unfolded), run, current_palette())

    def _refresh(self) -> None:
        if not self.isVisible() or self._busy:
            return
        has_steps = bool(self.filters.run and self.filters.run.roadmap.takers)
        self.tabs.setTabVisible([*KINDS].index("roadmap"), has_steps or self.kind == "roadmap")
        request = self._request()
        stale = request.run is not None and self._document.is_stale(request.run)
        warning = "The data has changed since this design was found." if stale else ""
        self.banner.show_message(warning, "warning")
        if request != self._requested:
            self._requested, self._busy = request, True
            self.fold_button.setVisible(bool(self._unfolded))
            if self._shown:
                self.viewer.wait()
            else:
                self._show_message("Drawing…")
            tasks.run(request.build, self._built, self._failed, owner=self)

    def _built(self, diagram: "Diagram") -> None:
        self._busy = False
        if self._requested:
            before, now = self._shown, self._requested
            same = before and before.view.shows_same_sites(now.view)
            self.viewer.show_diagram(diagram, keep_view=bool(same))
            self._shown = now
            self._stack.setCurrentWidget(self.viewer)
            self._tools.setEnabled(True)
            self.filters.grouped.setVisible(diagram.has_groups or not now.view.grouped)
            hint = _HINT_ON_ROADMAP if now.view.kind == "roadmap" else _HINT
            self._hint.setText(_HINT_ON_GROUPS if diagram.has_groups else hint)
        self._refresh()

    def _failed(self, error: Exception) -> None:
        self._busy = False
        if isinstance(error, NothingToDraw):
            self._show_message(error.title, error.remedy)
            if error.table:
                go_there = partial(self._document.reveal, Place(error.table))
                self.empty.offer(f"Go to {error.table}", go_there)
            elif not self.filters.run:
                self.empty.offer("Solve", self._solve)
        else:
            self._show_message("This diagram cannot be drawn", str(error))
        if not isinstance(error, InputError):
            raise error
        self._refresh()

    def _show_message(self, title: str, text: str = "") -> None:
        self._shown = None
        self.viewer.clear()
        self.empty.show_message(title, text)
        self._stack.setCurrentWidget(self.empty)
        self._tools.setEnabled(False)
        self._hint.clear()

    # What can be done

    def export(self) -> None:
        """Ask for a file, and write the diagram to it."""
        if self.isVisible() and not self._shown and not self._busy:
            self._document.notify("There is no diagram to export yet.")
            return
        suggestion = suggested_path(self._document, self.kind)
        if path := ask_where_to_save(self, "Export diagram", suggestion, FORMATS):
            self.export_to(path)

    def export_to(self, path: Path) -> None:
        exporting.export(self, self._document, path, partial(self._request().write, path))

    def copy(self) -> None:
        if self._shown:
            tasks.run(self._shown.image, self._put_on_clipboard, owner=self)

    def _put_on_clipboard(self, image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        self._document.notify("Copied the diagram.")

    def _switch_to_run_variant(self) -> None:
        if run := self.filters.run:
            self._document.set_variant(run.variant)

    def _solve(self) -> None:
        self._switch_to_run_variant()
        self._document.solve_requested.emit()

    def _members(self, target: Target | None) -> frozenset[str]:
        """The members of a group, or of the smaller group on a link. Empty for anything else."""
        ends = [target] if isinstance(target, str) else target or ()
        groups = [self.diagram.shown.nodes[end].get("members") for end in ends if self.diagram]
        return frozenset(min(filter(None, groups), key=len, default=()))

    def _activate(self, target: Target) -> None:
        if self._shown and (members := self._members(target)):
            self._unfolded = (*self._shown.view.unfolded, members)
            self._refresh_timer.schedule()
        elif self.diagram and self._has_rows:
            self._switch_to_run_variant()
            self._document.reveal(rows.place_of(self._document.chain, self.diagram.shown, target))

    def fold(self) -> None:
        self._unfolded = self._unfolded[:-1]
        self._refresh_timer.schedule()

    def _show_menu(self, target: Target | None, where: QPoint) -> None:
        self.menu_for(target).popup(where)

    def menu_for(self, target: Target | None) -> QMenu:
        menu, target = widgets.popup_menu(self), target if self._has_rows else None
        if isinstance(target, str) and self.diagram and not self._members(target):
            forcing.add_to_menu(menu, self._data(), self.diagram.shown, target, self._force)
        if target:
            words = "Unfold" if self._members(target) else "Go to the row"
            menu.addAction(words, partial(self._activate, target))
        if self._unfolded:
            menu.addAction("Fold again", self.fold)
        menu.addAction("Copy diagram", self.copy)
        menu.addAction("Export diagram…", self.export)
        return menu

    def _force(self, decision: forcing.Forcible, words: str, value: str | None) -> None:
        self._switch_to_run_variant()
        chain = forcing.forced(self._document.chain, decision, value)
        self._document.edit(f"{words}: {decision.title}", chain)
        self._document.notify(f"{words}: {decision.title}. Solve to see the effect.")
