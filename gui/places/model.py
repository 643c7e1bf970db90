"""The places that lack coordinates, as the rows of a table whose addresses can be corrected."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal

from domain.data.chain import fold
from domain.places.locating import Search, Unplaced, without_name
from domain.places.location import Address, Found, Location, share_text
from gui.look import theme
from gui.widgets import tooltip
from gui.widgets.table_model import Index

NAME, DEMAND, TOWN, POSTCODE, REGION, COUNTRY, PLACE = range(7)
_TITLES = "Name", "Demand", "Town", "Postcode", "Region", "Country", "Place"
_FIELDS = {TOWN: "town", POSTCODE: "postcode", REGION: "region", COUNTRY: "country"}
_ROOT, _ROLE = QModelIndex(), Qt.ItemDataRole


@dataclass
class Line:
    site: Unplaced
    address: Address  # as corrected
    found: Found
    place: Location | None = None  # the one that will be filled in
    is_by_user: bool = False  # whether the user chose that place, or chose to have none

    def take(self, found: Found) -> None:
        self.found, self.is_by_user = found, False
        self.place = found.candidates[0] if found.is_sure else None


class PlacesModel(QAbstractTableModel):
    changed = Signal()

    def __init__(self, sites: Sequence[Unplaced]) -> None:
        super().__init__()
        self._in_order = [Line(site, site.address, Found()) for site in sites]
        self.lines = list(self._in_order)
        self._search: Search | None = None
        self._country = ""

    @property
    def sites(self) -> list[Unplaced]:
        return [line.site._replace(address=line.address) for line in self._in_order]

    def show_search(self, search: Search, country: str) -> None:
        """Take the answers for `sites`, with those in doubt first. The user's choices stay."""
        self.beginResetModel()
        self._search, self._country = search, country
        for line, found in zip(self._in_order, search.answers, strict=True):
            if not line.is_by_user:
                line.take(found)
        self.lines = sorted(self._in_order, key=lambda line: line.place is not None)
        self.endResetModel()

    def choose(self, choices: Iterable[tuple[int, Location | None]]) -> None:
        """A choice holds too for the lines in doubt that have the same address."""
        by_address = {}
        for row, place in choices:
            line = self.lines[row]
            line.place, line.is_by_user = place, True
            by_address[without_name(line.address)] = place
        for line in self.lines:
            place = by_address.get(without_name(line.address))
            if place and not (line.place or line.is_by_user):
                line.place, line.is_by_user = place, True
        self._announce()

    def correct(self, cells: Iterable[tuple[int, int, str]]) -> int:
        """Takes rows, columns and texts. Gives how many of those cells can be typed in."""
        usable = [cell for cell in cells if cell[0] < len(self.lines) and cell[1] in _FIELDS]
        before = {row: self.lines[row].address for row, _, _ in usable}
        for row, column, text in usable:
            line = self.lines[row]
            line.address = line.address._replace(**{_FIELDS[column]: text.strip()})
        for row, old in before.items():
            if self._search and (line := self.lines[row]).address != old:
                line.take(self._search.corrected(line.site, line.address))
        self._announce()
        return len(usable)

    def rows_by_name(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, line in enumerate(self.lines):
            rows.setdefault(fold(line.site.name), []).append(row)
        return rows

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.lines)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_TITLES)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in _FIELDS else flags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == _ROLE.TextAlignmentRole:
            return _alignment(section)
        is_title = orientation == Qt.Orientation.Horizontal and role == _ROLE.DisplayRole
        return _TITLES[section] if is_title else None

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        line, column = self.lines[index.row()], index.column()
        is_usual_country = column == COUNTRY and not line.address.country
        if role == _ROLE.DisplayRole and is_usual_country:
            return self._country
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            return _text(line, column)
        if role == _ROLE.ToolTipRole and len(text := _text(line, column)) > 10:
            return tooltip(text)
        if role == _ROLE.TextAlignmentRole:
            return _alignment(column)
        if role == _ROLE.DecorationRole and column == PLACE:
            return theme.icon(
                *(("check-circle-outline", "good") if line.place else ("alert-outline", "warning"))
            )
        if role == _ROLE.ForegroundRole and column == PLACE and not line.place:
            return theme.colour("warning")
        if role == _ROLE.ForegroundRole and (is_usual_country or column == DEMAND):
            return theme.colour("muted")
        return None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        return bool(self.correct([(index.row(), index.column(), str(value))]))

    def _announce(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.lines) - 1, PLACE))
        self.changed.emit()


def _text(line: Line, column: int) -> str:
    if column == NAME:
        return line.site.name
    if column == DEMAND:
        return share_text(line.site.demand_share) if line.site.demand_share else ""
    if column in _FIELDS:
        return getattr(line.address, _FIELDS[column])
    if line.place:
        return line.place.label
    if line.is_by_user:
        return "Left blank"
    choices = len(line.found.candidates)
    return f"Choose among {choices}" if choices > 1 else "Confirm" if choices else "Not found"


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column == DEMAND else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
