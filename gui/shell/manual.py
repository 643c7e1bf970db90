"""The manual, read from the Markdown pages that are installed with the program."""

import re
from itertools import product
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from domain import VERSION
from gui.look import theme
from gui.shell.viewers import open_outside
from gui.widgets import dialogs, named, text_list
from gui.widgets.layouts import row

DOCS = Path(__file__).parents[2] / "docs"
_FIRST_PAGES = (
    "tutorial",
    "window",
    "glossary",
    "records",
    "files",
    "tables",
    "places",
    "checks",
    "baseline",
    "greenfield",
    "rules",
    "scenarios",
    "timing",
    "results",
    "diagrams",
    "what-if",
    "stress",
    "money",
    "analysis",
    "reports",
)
_IMAGE_WIDTH = 720
_CREDITS = """\
Strategic supply chain design under uncertainty.

The model and its method, Branch-and-Fix Coordination, are from A. Alonso-Ayuso, L. F. Escudero, \
A. Garín, M. T. Ortuño and G. Pérez, “An Approach for Strategic Supply Chain Planning under \
Uncertainty based on Stochastic 0-1 Programming”, Journal of Global Optimization 26 (2003), 97–124.

Built with Qt (PySide6), SCIP, HiGHS, NumPy, networkx, matplotlib and SQLite. \
The map's outlines are from Natural Earth, the places from GeoNames (CC BY 4.0), and the icons \
from Material Design Icons. The emission factors are from the UK Government's greenhouse gas \
conversion factors, 2024 (Open Government Licence v3.0)."""


def show_about(parent: QWidget) -> None:
    dialogs.tell(parent, f"ChainPlan {VERSION}", _CREDITS, tone="accent")


def show_manual(window: QWidget, page: str) -> None:
    (window.findChild(Manual) or Manual(window)).show_page(page)


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("ChainPlan manual")
        first = [DOCS / f"{name}.md" for name in _FIRST_PAGES]
        self._pages = [
            page for page in dict.fromkeys(first + sorted(DOCS.glob("*.md"))) if page.exists()
        ]
        self.contents = text_list("Pages of the manual", "bare")
        self.contents.setFixedWidth(220)
        self.contents.addItems([_title(page) for page in self._pages])
        self.text = named(QTextBrowser(openLinks=False), "Manual")
        self.setLayout(row(self.contents, self.text, spacing=12, margins=(12, 12, 12, 12)))
        self.resize(1060, 640)
        self.contents.currentRowChanged.connect(self._read)
        self.text.anchorClicked.connect(self._follow)
        theme.changed.connect(self._read)

    def show_page(self, name: str) -> None:
        names = [page.stem for page in self._pages]
        self.contents.setCurrentRow(names.index(name) if name in names else 0)
        self.show()
        self.raise_()
        self.activateWindow()

    def _read(self) -> None:
        if self.contents.currentRow() >= 0:
            page = self._pages[self.contents.currentRow()]
            self.text.setMarkdown(page.read_text(encoding="utf-8"))
            _typeset(self.text.document(), self.devicePixelRatioF())

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            open_outside(link)
            return
        page = DOCS / link.path() if link.path() else self._pages[self.contents.currentRow()]
        if page in self._pages:
            self.show_page(page.stem)
            self._scroll_to(link.fragment())

    def _scroll_to(self, anchor: str) -> None:
        """Qt gives Markdown headings no anchors, so the heading is found by its text."""
        document = self.text.document()
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == anchor:
                break
            block = block.next()
        top = document.documentLayout().blockBoundingRect(block).top() if block.isValid() else 0
        self.text.verticalScrollBar().setValue(round(top))


def _typeset(document: QTextDocument, pixel_ratio: float) -> None:
    """Add spacing and scale the images. Qt sets Markdown tightly, with images at full size."""
    document.setDocumentMargin(22)
    block = document.begin()
    while block.isValid():
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.headingLevel():
            style.setTopMargin(20 if block.position() else 0)
            style.setBottomMargin(8)
        elif style.nonBreakableLines():
            style.setBackground(theme.colour("raised"))
            style.setNonBreakableLines(False)
        cursor.setBlockFormat(style)
        block = block.next()
    for each in document.allFormats():
        if each.isImageFormat():
            name = each.toImageFormat().name()
            width = round(_IMAGE_WIDTH * pixel_ratio)
            image = QImage(DOCS / name).scaledToWidth(
                width, Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(pixel_ratio)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            table = frame.format()
            table.setBorderCollapse(True)
            table.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            table.setBorderBrush(theme.colour("border"))
            table.setCellPadding(5)
            table.setTopMargin(6)
            table.setBottomMargin(10)
            frame.setFormat(table)
            # Qt joins empty cells to their neighbour, whose figure then spans several headers.
            for line, column in product(range(frame.rows()), range(frame.columns())):
                if frame.cellAt(line, column).columnSpan() > 1:
                    frame.splitCell(line, column, 1, 1)
