"""The dialog that finds places for depots, shows them, and adds them as candidates."""

import threading
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QProgressBar, QTabWidget, QWidget

from api import pictures
from domain.data.problems import InputError, Place
from domain.data.tables import TABLES
from domain.greenfield.candidates import checked_opening_cost, possible_likes, with_candidates
from domain.greenfield.choosing import Cancelled
from domain.greenfield.layouts import Greenfield, Layout
from domain.greenfield.study import find_layouts
from domain.greenfield.target import with_target
from domain.places.location import CREDIT
from domain.wording import count
from gui import preferences
from gui.diagrams.viewer import DiagramViewer
from gui.document import Document
from gui.files import exporting
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.greenfield.form import GreenfieldForm
from gui.widgets import (
    Banner,
    Card,
    ChoiceBox,
    EmptyState,
    button,
    dialogs,
    label,
    menu_button,
    named,
    select,
    set_choices,
)
from gui.widgets.canvas import Chart, current_palette
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row, stack
from gui.widgets.table import ResultView
from gui.widgets.waiting import wait_for
from gui.work import tasks
from gui.work.timers import DelayedCall
from reporting.charts.greenfield import greenfield_curve
from reporting.diagrams.export import export
from reporting.diagrams.greenfield_map import greenfield_map
from reporting.formats import PICTURE_FORMATS
from reporting.tables.greenfield import layouts_table, sites_table
from reporting.text import greenfield as text
from storage.api import parse_cell

_TYPING_PAUSE_MS = 500
_FORM_WIDTH = 370
_SIZE = QSize(1240, 760)


class GreenfieldDialog(QDialog):
    _progressed = Signal(object)

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Places for depots")
        self._document, self._chain = document, document.chain
        self.found: Greenfield | None = None
        self._search, self._drawing = tasks.LatestTask(self), tasks.LatestTask(self)
        self._stop = threading.Event()
        self._pause = DelayedCall(self, _TYPING_PAUSE_MS, self.search)
        self._build_widgets()
        self._lay_out()
        self.form.changed.connect(self._follow_form)
        self.counts.currentIndexChanged.connect(self._show_layout)
        self.curve.picked.connect(self._choose)
        self._progressed.connect(self._show_progress)
        self.search()

    def _build_widgets(self) -> None:
        self.form, self.banner = GreenfieldForm(self._chain), Banner()
        self.curve, self.map = Chart("Distance and service", 200), DiagramViewer()
        self.sites, self.layouts = ResultView("Sites", sortable=True), ResultView("Layouts")
        self.counts, self.verdict = ChoiceBox("Number of sites", 7), label(role="muted", wrap=True)
        self.tabs = QTabWidget(documentMode=True)
        for title, part in (("Map", self.map), ("Sites", self.sites), ("Layouts", self.layouts)):
            self.tabs.addTab(part, title)
        self.tabs.setCornerWidget(self.counts)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedWidth(220)
        self.stop = button("Cancel", self.cancel)
        self.empty = EmptyState("map-marker-check-outline", "", "", self.progress, self.stop)
        self.export, menu = menu_button("Export")
        menu.addAction("The map…", self.export_map)
        menu.addAction("The curve…", self.export_curve)
        self.like = ChoiceBox("With the costs of")
        set_choices(self.like, {name: name for name in possible_likes(self._chain)})
        self.opening_cost = named(QLineEdit(placeholderText="the same"), "Cost to open")
        self.opening_cost.setToolTip("What opening each new site costs, once, such as 500k")
        self.opening_cost.setFixedWidth(90)
        self.add = button("", self.add_candidates, role="primary")
        tip = "Add the places for every number of sites, so that a solve chooses the number too"
        self.add_all = button("", partial(self.add_candidates, every_layout=True), tip=tip)

    def _lay_out(self) -> None:
        self._results = Card("", Grow(self.tabs), self.verdict, label(CREDIT, "caption"))
        self._stack = stack(self.empty, self._results)
        self._curve_card = Card("", self.curve)
        self._curve_card.body.setContentsMargins(6, 6, 6, 6)
        policy = self._curve_card.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._curve_card.setSizePolicy(policy)
        left = container(column(self.form, Grow(self._curve_card)), _FORM_WIDTH)
        opening = label("Cost to open"), self.opening_cost
        costs = container(row(label("With the costs of"), self.like, *opening))
        costs.setVisible(self.like.count() > 0)
        close = button("Close", self.reject)
        buttons = row(self.export, STRETCH, costs, self.add_all, self.add, close)
        for each in (self.export, self.add_all, self.add, self.stop, self.empty.button, close):
            each.setAutoDefault(False)  # Enter in a field must not add sites or close the dialog
        body = Grow(row(left, Grow(self._stack), spacing=16))
        self.setLayout(column(body, self.banner, buttons, spacing=10, margins=PAGE_MARGINS))
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.94))

    @property
    def layout_shown(self) -> Layout:
        assert self.found
        return self.found.layout(self.counts.currentData())

    def search(self) -> None:
        self._pause.stop()
        self._wait()
        self._stop = stop = threading.Event()
        work = partial(find_layouts, self._chain, self.form.request(), stop, self._progressed.emit)
        self._search.run(work, self._show, self._fail)

    def cancel(self) -> None:
        self._pause.stop()
        self._show_message("The search was cancelled")
        self.empty.offer("Search again", self.search)

    def done(self, result: int) -> None:
        self._pause.stop()
        self._forget()
        super().done(result)

    def add_candidates(self, every_layout: bool = False) -> None:
        assert self.found
        layouts = self.found.layouts if every_layout else [self.layout_shown]
        sites = [site for layout in layouts for site in layout.sites]
        try:
            work = partial(
                with_candidates, self._chain, sites, self.like.currentData(), self._cost()
            )
            added = wait_for(self, "Adding candidates…", work)
        except InputError as error:
            self.banner.show_message(
                str(error).replace("`opening_cost`", "The cost to open"), "error"
            )
            return
        if not added.names:
            self.banner.show_message(" ".join(added.notes), "warning")
            return
        if self.form.has_new_target and self.form.as_rule.isChecked():
            added = with_target(added, self.found)
        self._document.edit(f"Add {count(len(added.names), 'candidate')}", added.chain)
        self._document.reveal(Place("plants", len(self._chain.rows("plants"))))
        self._document.notify(text.added_text(added.names, added.like))
        self.accept()
        if added.notes:
            title = f"Added {count(len(added.names), 'candidate')}"
            dialogs.tell(self.parentWidget(), title, "\n\n".join(added.notes), tone="warning")

    def _cost(self) -> float | None:
        column = TABLES["capacity_levels"].column("depreciation")
        typed = parse_cell(self.opening_cost.text(), column, preferences.number_format())
        return checked_opening_cost(typed)

    def export_map(self) -> None:
        assert self.found
        draw = partial(greenfield_map, self.found, self.layout_shown)
        if path := self._ask_for_file("map", count(self.layout_shown.count, "site")):
            exporting.export(self._owner, self._document, path, lambda: export(draw(), path))

    def export_curve(self) -> None:
        picture = pictures.chart(self._chain, False, greenfield_curve, self.found)
        if path := self._ask_for_file("curve", "by number of sites"):
            exporting.export(self._owner, self._document, path, partial(picture.save, path))

    @property
    def _owner(self) -> QWidget:
        """It hears how an export went, even if this dialog has been closed by then."""
        return self.parentWidget() or self

    def _ask_for_file(self, what: str, words: str) -> Path | None:
        suggestion = suggested_path(self._document, words)
        return ask_where_to_save(self, f"Export the {what}", suggestion, PICTURE_FORMATS)

    def _follow_form(self) -> None:
        self._wait()
        self._pause.schedule()

    def _forget(self) -> None:
        self._stop.set()
        self._search.cancel()
        self._drawing.cancel()
        self.found = None

    def _wait(self) -> None:
        self._show_message("Finding places…")
        self.progress.setRange(0, 0)
        self.progress.show()
        self.stop.show()

    def _show_message(self, title: str, words: str = "") -> None:
        self._forget()
        self.empty.show_message(title, words)
        self._stack.setCurrentWidget(self.empty)
        self.banner.show_message("")
        self.add.setText("Add as candidates")
        for widget in (self.progress, self.stop, self._curve_card, self.add_all):
            widget.hide()
        for widget in (self.add, self.export):
            widget.setEnabled(False)

    def _show_progress(self, share: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(100 * share))

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            return
        if not isinstance(error, InputError):
            self._show_message("The search failed")
            raise error
        first = error.problems[0].without_keywords()
        self._show_message("No places can be found yet", first.describe())
        if first.place:
            self.empty.offer("Go to the data", partial(self._go_to, first.place))

    def _go_to(self, place: Place) -> None:
        self.reject()
        self._document.reveal(place)

    def _show(self, found: Greenfield) -> None:
        self.found = found
        wanted = self.counts.currentData() or (found.today and found.today.count + 1)
        counts = {layout.count: count(layout.count, "site") for layout in found.layouts}
        set_choices(self.counts, counts)
        with QSignalBlocker(self.counts):
            select(self.counts, wanted if wanted in counts else max(counts))
        self.layouts.show_table(layouts_table(found))
        self.banner.show_message(" ".join(found.notes), "warning")
        everywhere = {site.name for layout in found.layouts for site in layout.new_sites}
        self.add_all.setText(f"Add all {len(everywhere):,}")
        self.add_all.setVisible(len(everywhere) > len(found.layouts[-1].new_sites))
        self._stack.setCurrentWidget(self._results)
        self._curve_card.show()
        self.export.setEnabled(True)
        self._show_layout()

    def _choose(self, sites: int) -> None:
        select(self.counts, sites)

    def _show_layout(self) -> None:
        if not (found := self.found):
            return
        layout = self.layout_shown
        self.curve.plot(greenfield_curve, found, layout.count)
        self.sites.show_table(sites_table(found, layout))
        self.verdict.setText(f"{text.verdict(found, layout)} {text.today_text(found)}".strip())
        new = len(layout.new_sites)
        self.add.setText(f"Add {count(new, 'candidate')}" if new else "Add as candidates")
        self.add.setEnabled(new > 0)
        self.map.wait()
        draw = partial(greenfield_map, found, layout, current_palette())
        self._drawing.run(draw, self.map.show_diagram)
