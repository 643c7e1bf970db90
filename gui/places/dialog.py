"""Find coordinates: a list of the places, those in doubt first, beside a map of the candidates."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from domain.data.chain import Chain
from domain.places.finding import countries_named
from domain.places.locating import Search, Unplaced, notes_on, unplaced, with_coordinates
from domain.places.location import CREDIT, Location, share_text
from domain.places.postcodes import Postcodes
from domain.wording import count
from gui import preferences
from gui.places.model import Line, PlacesModel
from gui.places.table import PlacesTable
from gui.widgets import Banner, button, dialogs, label, named, set_tone, tooltip
from gui.widgets.canvas import Chart
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row
from gui.widgets.waiting import wait_for, wait_or_tell
from reporting.diagrams.candidate_places import candidate_places
from storage.api import read_postcodes

_PURPOSE = (
    "The places in doubt come first, by their demand. "
    "Choose a place on the right, or type or paste a better address."
)
_POSTCODES_TIP = (
    "US ZIP codes are built in. For another country, choose its file from "
    "download.geonames.org/export/zip, such as DE.zip."
)
_PAUSE_MS = 500
_SIDE_WIDTH = 370


def settle_places(chain: Chain, parent: QWidget) -> Chain | None:
    """The chain with the coordinates that the user accepts, or None if they cancel."""
    if not (sites := unplaced(chain)):
        return chain
    dialog = CoordinatesDialog(chain, sites, parent)
    return with_coordinates(chain, dialog.places) if dialogs.run_once(dialog) else None


class CoordinatesDialog(QDialog):
    def __init__(self, chain: Chain, sites: list[Unplaced], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find coordinates")
        self.resize(1200, 650)
        self._chain, self._for_country = chain, ""
        self._postcodes: Postcodes | None = None
        self._known: list[tuple[float, float]] = []
        self.model = PlacesModel(sites)
        self.table, self.news = PlacesTable(self.model), Banner()
        self.country = named(QLineEdit(placeholderText="Anywhere"), "Country of all")
        self.country.setFixedWidth(180)
        self.country_note, self.postcodes_note = label(role="muted"), label(role="muted")
        self.map = Chart("Map of the candidates", 180, steady=True)
        self.reason = label(wrap=True)
        self.candidates = named(QListWidget(), "Candidates")
        self.candidates.setFixedHeight(124)
        self.candidates.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.use = button("", self._use)
        self.leave = button("Leave blank", self._leave_blank)
        tip = "Take the first place of each list. It is usually the largest, and it may be wrong"
        self.use_all = button("", self._use_all, tip=tip)
        self.fill = button("", self.accept, role="primary")
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._lay_out()
        self._connect()
        self._look_up(parent)
        self.table.setFocus()

    @property
    def places(self) -> dict[Unplaced, Location]:
        return {line.site: line.place for line in self.model.lines if line.place}

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter settles a place or the country. It must not also close the dialog."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.candidates.hasFocus():
            self._use()

    def use_postcodes(self, path: Path) -> None:
        failure = "The postcodes cannot be used"
        if read := wait_or_tell(
            self, "Reading the postcodes…", lambda: read_postcodes(path), failure
        ):
            self._postcodes = read
            self.postcodes_note.setText(f"{count(len(read), 'postcode')} from {path.name[:30]}")
            self._look_up(self)

    def _lay_out(self) -> None:
        bring = button("Postcode file…", self._ask_for_postcodes, tip=_POSTCODES_TIP)
        country = label("Where no country is given"), self.country, self.country_note
        side = column(Grow(self.map), self.reason, self.candidates, row(self.leave, Grow(self.use)))
        buttons = button("Cancel", self.reject), self.use_all, self.fill
        layout = column(
            column(label(self.windowTitle(), "title"), label(_PURPOSE, "muted"), spacing=0),
            row(*country, STRETCH, self.postcodes_note, bring),
            Grow(row(Grow(self.table), container(side, _SIDE_WIDTH), spacing=12)),
            self.news,
            row(label(CREDIT, "caption"), STRETCH, *buttons),
            spacing=10,
            margins=PAGE_MARGINS,
        )
        self.setLayout(layout)

    def _connect(self) -> None:
        self.country.textEdited.connect(self._wait_for_pause)
        self.country.editingFinished.connect(self._follow_country)
        self._pause.timeout.connect(self._follow_country)
        self.model.changed.connect(self._show_all)
        self.table.selectionModel().currentRowChanged.connect(self._show_line)
        self.table.selectionModel().selectionChanged.connect(self._show_buttons)
        self.table.entered.connect(self._use)
        self.table.refused.connect(self._warn)
        self.candidates.currentRowChanged.connect(self._draw)
        self.candidates.itemDoubleClicked.connect(self._use)
        self.map.picked.connect(self.candidates.setCurrentRow)

    def _wait_for_pause(self) -> None:
        self._pause.start()

    def _follow_country(self) -> None:
        self._pause.stop()
        text = self.country.text().strip()
        meant = countries_named(text)
        name = meant[0].location.name if meant else ""
        note = f"Looking in {name}" if meant else "This country is not known" if text else ""
        self.country_note.setText(note)
        set_tone(self.country_note, "" if meant else "error")
        if (country := text if meant else "") != self._for_country:
            self._for_country = country
            self._look_up(self)

    def _ask_for_postcodes(self) -> None:
        folder, kinds = str(preferences.last_folder()), "GeoNames' postcodes (*.zip *.txt)"
        name, _ = QFileDialog.getOpenFileName(self, "Postcode file", folder, kinds)
        if name:
            self.use_postcodes(Path(name))

    def _look_up(self, over: QWidget) -> None:
        given = self._chain, self.model.sites, self._for_country, self._postcodes
        search = wait_for(over, "Looking up the places…", lambda: Search(*given))
        self._known = search.known
        self.model.show_search(search, self._for_country)
        self.table.go_to(0)
        self._show_all()

    @property
    def _line(self) -> Line:
        return self.model.lines[max(self.table.currentIndex().row(), 0)]

    def _use(self) -> None:
        if len(rows := self.table.selected_rows) > 1:
            self.model.choose(self._first_places(rows))
        elif (at := self.candidates.currentRow()) >= 0:
            self.model.choose([(self.table.currentIndex().row(), self._line.found.candidates[at])])
        self._go_to_next_doubt()

    def _first_places(self, rows: Iterable[int]) -> list[tuple[int, Location | None]]:
        lines = self.model.lines
        in_doubt = (at for at in rows if not lines[at].place and lines[at].found.candidates)
        return [(at, lines[at].found.candidates[0]) for at in in_doubt]

    @property
    def _unsettled(self) -> list[int]:
        return [at for at, line in enumerate(self.model.lines) if not line.is_by_user]

    def _use_all(self) -> None:
        self.model.choose(self._first_places(self._unsettled))

    def _leave_blank(self) -> None:
        self.model.choose([(at, None) for at in self.table.selected_rows])
        self._go_to_next_doubt()

    def _go_to_next_doubt(self) -> None:
        lines, start = self.model.lines, self.table.currentIndex().row() + 1
        for at in (*range(start, len(lines)), *range(start)):
            if not (lines[at].place or lines[at].is_by_user):
                self.table.go_to(at)
                return

    def _show_all(self) -> None:
        lines = self.model.lines
        left = [line for line in lines if not line.place]
        share = sum(line.site.demand_share for line in left)
        size = f", with {share_text(share)} of demand," if share else ""
        verb = "is" if len(left) == 1 else "are"
        news = (
            f"{count(len(left), 'place')}{size} {verb} not located." if left else "All are located."
        )
        notes = notes_on((line.site, line.found) for line in lines if not line.is_by_user)
        self.news.show_message(" ".join((news, *notes)), "warning" if left or notes else "good")
        self.fill.setText(f"Fill in {count(len(lines) - len(left), 'place')}")
        in_doubt = len(self._first_places(self._unsettled))
        self.use_all.setText(f"Use the first place for all {in_doubt:,}")
        self.use_all.setVisible(in_doubt > 1)
        self.fill.setEnabled(len(left) < len(lines))
        self._show_line()

    def _warn(self, text: str) -> None:
        self.news.show_message(text, "error")

    def _show_line(self) -> None:
        line = self._line
        places = line.found.candidates
        settled = "You chose this place." if line.is_by_user else "This place was found for sure."
        self.reason.setText(settled if line.place else line.found.doubt or "This is left blank.")
        self.candidates.clear()
        for number, place in enumerate(places, 1):
            people = f" ({place.population:,} people)" if place.population else ""
            item = QListWidgetItem(f"{number}  {place.label}{'' if place.is_area else people}")
            item.setToolTip(tooltip(item.text()))
            self.candidates.addItem(item)
        self.candidates.setCurrentRow(places.index(line.place) if line.place else 0)
        self._show_buttons()
        self._draw()

    def _show_buttons(self) -> None:
        lines = [self.model.lines[at] for at in self.table.selected_rows]
        self.use.setText("Use the first place for each" if len(lines) > 1 else "Use this place")
        self.use.setEnabled(any(line.found.candidates for line in lines))
        self.leave.setEnabled(bool(lines))

    def _draw(self) -> None:
        placed = {(place.latitude, place.longitude) for place in self.places.values()}
        candidates, current = self._line.found.candidates, max(self.candidates.currentRow(), 0)
        self.map.plot(candidate_places, [*self._known, *placed], candidates, current)
