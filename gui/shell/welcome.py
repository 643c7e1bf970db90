"""The first page: start something, try an example, or go back to a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QLabel, QWidget

from domain.examples import EXAMPLES
from domain.examples import records as made_up
from gui import preferences
from gui.files.exchange import Exchange
from gui.widgets import Tile, button, label, menu_text, tooltip
from gui.widgets.layouts import STRETCH, column, container, row

LOGO = Path(__file__).parents[1] / "look" / "art" / "logo.svg"
_WIDTH = 1000
_RECENT_SHOWN, _EXAMPLES_ACROSS = 6, 3
_FIRST_EXAMPLES = made_up.NAME, "distributor", "ebike"
_EXAMPLE_ICONS = {
    "distributor": "sitemap-outline",
    "ebike": "bicycle-electric",
    "tiny": "hammer-wrench",
}


class WelcomePage(QWidget):
    def __init__(self, exchange: Exchange, show_tutorial: Callable[[], object]) -> None:
        super().__init__()
        self._exchange = exchange
        new = "Answer a few questions, then type or paste your data."
        records = "From an ERP export of shipment lines."
        reopen = "Go on with a project that you saved."
        read = "Read an Excel workbook or CSV tables, as they are."
        self.tiles = {
            "new": Tile("file-plus-outline", "New study", new, exchange.new),
            "shipments": Tile(
                "history", "New study from shipments", records, exchange.new_from_shipments
            ),
            "open": Tile("folder-open-outline", "Open", reopen, exchange.ask_to_open),
            "import": Tile("file-excel-outline", "Import", read, exchange.ask_to_import),
        }
        starts = row(*self.tiles.values(), spacing=12)
        examples = self._examples()
        self.more = button("More examples", self._show_all_examples, "chevron-down", "flat")
        self._recent_title, self.recent = label("Recent", "heading"), QGridLayout()
        self.recent.setSpacing(2)
        links = row(
            button("Tutorial", show_tutorial, "school-outline", "flat"),
            button(
                "Blank workbook to fill in", exchange.export_template, "download-outline", "flat"
            ),
            STRETCH,
            label("You can also drop files or a folder on this window.", "muted"),
        )
        sections = (
            column(row(label("Try an example", "heading"), STRETCH, self.more), examples),
            column(self._recent_title, self.recent, spacing=4),
        )
        sheet = container(column(_heading(), starts, *sections, links, spacing=20), _WIDTH)
        self.setLayout(column(STRETCH, row(STRETCH, sheet, STRETCH), STRETCH))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _examples(self) -> QGridLayout:
        exchange, tiles = self._exchange, {}
        for name, example in reversed(EXAMPLES.items()):
            icon, start = _EXAMPLE_ICONS.get(name, "factory"), partial(exchange.open_example, name)
            tiles[name] = Tile(icon, example.title, example.description, start)
        start = partial(exchange.new_from_shipments, True)
        tiles[made_up.NAME] = Tile("history", made_up.TITLE, made_up.DESCRIPTION, start)
        tiles = {name: tiles[name] for name in _FIRST_EXAMPLES} | tiles
        self.tiles |= tiles
        grid = QGridLayout()
        grid.setSpacing(12)
        for index, tile in enumerate(tiles.values()):
            grid.addWidget(tile, *divmod(index, _EXAMPLES_ACROSS))
            grid.setColumnStretch(index % _EXAMPLES_ACROSS, 1)
            if index >= _EXAMPLES_ACROSS:
                tile.hide()
        return grid

    def _show_all_examples(self) -> None:
        for tile in self.tiles.values():
            tile.show()
        self.more.hide()

    def showEvent(self, event: QShowEvent) -> None:
        while item := self.recent.takeAt(0):
            if old := item.widget():
                old.deleteLater()
        paths = preferences.recent_files()[:_RECENT_SHOWN]
        self._recent_title.setVisible(bool(paths))
        for index, path in enumerate(paths):
            name = self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideMiddle, 230)
            link = button(
                menu_text(name), partial(self._exchange.open, path), "file-outline", "flat"
            )
            link.setToolTip(tooltip(str(path)))
            self.recent.addWidget(link, *divmod(index, 3), Qt.AlignmentFlag.AlignLeft)
            link.show()
        for position in range(3):
            self.recent.setColumnStretch(position, 1)


def _heading() -> QBoxLayout:
    logo = QLabel()
    logo.setPixmap(QIcon(str(LOGO)).pixmap(QSize(60, 60)))
    promise = label("Decide which sites your supply chain needs, where and when.", "muted")
    return row(logo, column(label("ChainPlan", "hero"), promise, spacing=0), STRETCH, spacing=16)
