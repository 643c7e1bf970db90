"""Find coordinates: a town for each site that has none, which the planner confirms or chooses."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from domain.data.chain import Chain, fold
from domain.data.edits import with_cell
from domain.data.tables import PLACES, TABLES
from domain.gazetteer import CREDIT, Found, Gazetteer, Town
from domain.wording import count, listing
from gui.document import Document
from gui.editor.view.delegate import LEFT
from gui.look import theme
from gui.widgets import Banner, button, dialogs, label, named
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, column, row
from gui.widgets.waiting import wait_for

SITE, CITY, COUNTRY, PLACE = range(4)
_MOST_CHOICES = 30


class Unplaced(NamedTuple):
    table: str
    row: int
    name: str


def unplaced_sites(chain: Chain) -> list[Unplaced]:
    return [
        Unplaced(table, index, str(name))
        for table in PLACES
        for index, record in enumerate(chain.records(table))
        if fold(name := record[TABLES[table].column_names[0]])
        and None in (record["latitude"], record["longitude"])
    ]


def with_coordinates(chain: Chain, towns: dict[Unplaced, Town]) -> Chain:
    for table in {site.table for site in towns}:
        rows, north = list(chain.rows(table)), TABLES[table].position("latitude")
        for site, town in towns.items():
            if site.table == table:
                placed = with_cell(rows[site.row], north, round(town.latitude, 4))
                rows[site.row] = with_cell(placed, north + 1, round(town.longitude, 4))
        chain = chain.with_rows(table, rows)
    return chain


def ask_for_coordinates(document: Document, parent: QWidget) -> None:
    if not (sites := unplaced_sites(document.chain)):
        text = "Name a site, or clear the latitude and longitude of one, to have it looked up."
        dialogs.tell(parent, "No site lacks coordinates", text, tone="accent")
        return
    dialog = CoordinatesDialog(sites, wait_for(parent, "Loading the towns…", Gazetteer), parent)
    if dialogs.run_once(dialog) and (towns := dialog.towns):
        document.edit("Find coordinates", with_coordinates(document.chain, towns))
        document.notify(f"Placed {len(towns):,} of {count(len(sites), 'site')}.")


class CoordinatesDialog(QDialog):
    def __init__(self, sites: list[Unplaced], gazetteer: Gazetteer, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find coordinates")
        self.resize(860, 560)
        self._sites, self._gazetteer = sites, gazetteer
        self._found, self._chosen = [Found()] * len(sites), dict[int, Town]()
        self.country = named(QLineEdit(placeholderText="Anywhere"), "Country of all")
        self.country.setFixedWidth(200)
        self.table, self.news = named(QTableWidget(len(sites), 4), "Sites"), Banner()
        self.fill = button("", self.accept, role="primary")
        self._list_sites()
        purpose = "Each site is looked up by its name. Correct the city or the country if need be."
        layout = column(
            column(label(self.windowTitle(), "title"), label(purpose, "muted"), spacing=0),
            row(label("Where no country is given"), self.country, STRETCH),
            self.table,
            self.news,
            row(label(CREDIT, "caption"), STRETCH, button("Cancel", self.reject), self.fill),
            spacing=10,
            margins=PAGE_MARGINS,
        )
        self.setLayout(layout)
        self._look_up_all()
        self._for_country = ""
        self.country.editingFinished.connect(self._follow_country)
        self.table.itemChanged.connect(self._follow_edit)

    @property
    def towns(self) -> dict[Unplaced, Town]:
        return {self._sites[line]: town for line, town in self._chosen.items()}

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in the country field repeats the search. It must not also accept the dialog."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and self.country.hasFocus()):
            super().keyPressEvent(event)

    def _list_sites(self) -> None:
        table = self.table
        table.setHorizontalHeaderLabels(["Site", "City", "Country or US state", "Place (people)"])
        table.horizontalHeader().setDefaultSectionSize(155)
        table.horizontalHeader().setDefaultAlignment(LEFT)
        table.horizontalHeader().setSectionResizeMode(PLACE, QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        for line, site in enumerate(self._sites):
            for position, text in enumerate((site.name, *self._gazetteer.split(site.name), "")):
                item = QTableWidgetItem(text)
                if position in (SITE, PLACE):
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                table.setItem(line, position, item)

    def _cell(self, line: int, position: int) -> QTableWidgetItem:
        item = self.table.item(line, position)
        assert item is not None
        return item

    def _follow_country(self) -> None:
        if self.country.text() != self._for_country:
            self._for_country = self.country.text()
            self._look_up_all()

    def _follow_edit(self, item: QTableWidgetItem) -> None:
        if item.column() in (CITY, COUNTRY):
            self._look_up(item.row())
            self._update_summary()

    def _look_up_all(self) -> None:
        for line in range(len(self._sites)):
            self._look_up(line)
        self._update_summary()

    def _look_up(self, line: int) -> None:
        region = self._cell(line, COUNTRY).text().strip() or self.country.text().strip()
        found = self._found[line] = self._gazetteer.find(self._cell(line, CITY).text(), region)
        self._chosen.pop(line, None)
        if found.is_sure:
            self._chosen[line] = found.towns[0]
        if old := self.table.cellWidget(line, PLACE):
            old.hide()  # Qt deletes it only later
            self.table.removeCellWidget(line, PLACE)
        cell, names = self._cell(line, PLACE), map(self._gazetteer.describe, found.towns)
        cell.setForeground(theme.colour("text" if found.towns else "muted"))
        if not found.towns:
            is_known = not region or self._gazetteer.knows_region(region)
            cell.setText(
                "Not found: type a town nearby" if is_known else "That country is not known"
            )
        elif found.is_sure and len(found.towns) == 1:
            cell.setText(next(names))
        else:
            cell.setText("")
            box = named(QComboBox(), f"Place of {self._sites[line].name}")
            box.addItems([f"Choose: {count(len(found.towns), 'place')} could be meant"])
            box.addItems(list(names)[:_MOST_CHOICES])
            box.setCurrentIndex(int(found.is_sure))
            box.setProperty("role", "cell")
            box.setProperty("line", line)
            box.currentIndexChanged.connect(self._choose)
            self.table.setCellWidget(line, PLACE, box)

    def _choose(self, index: int) -> None:
        line = self.sender().property("line")
        self._chosen.pop(line, None)
        if index:
            self._chosen[line] = self._found[line].towns[index - 1]
        self._update_summary()

    def _update_summary(self) -> None:
        left = [line for line in range(len(self._sites)) if line not in self._chosen]
        doubtful = [self._sites[line].name for line in left if self._found[line].towns]
        news = [f"Choose a place for {listing(doubtful, 4)}."] if doubtful else []
        if missing := len(left) - len(doubtful):
            news.append(f"{count(missing, 'site was', 'sites were')} not found.")
        self.news.show_message(" ".join(news), "warning")
        self.fill.setText(f"Fill in {count(len(self._chosen), 'site')}")
        self.fill.setEnabled(bool(self._chosen))
