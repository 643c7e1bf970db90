"""Problems and explanations in sentences, each with links to its cells."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QSizeF, Qt, QUrl
from PySide6.QtWidgets import QFrame, QTextBrowser

from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from gui.document import Document
from gui.editor.layouts.texts import place_title
from gui.look import theme

_MOST_SHOWN = 50


class ProblemLinks(QTextBrowser):
    def __init__(self, document: Document, name: str) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName(name)
        self._document = document
        self._problems: Sequence[Problem] = ()
        self._chain, self._variant = document.chain, document.variant
        self.places: list[Place] = []
        self._most = _MOST_SHOWN
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet("QTextBrowser { border: none; background: transparent; }")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(0)
        self.anchorClicked.connect(self._follow)
        theme.changed.connect(self._write)

    def fit_to_text(self) -> None:
        """Be as tall as the text, for use on a page that has its own scroll bar."""
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().documentLayout().documentSizeChanged.connect(self._take_height)

    def _take_height(self, size: QSizeF) -> None:
        self.setFixedHeight(round(size.height()) + 4)

    def show_problems(
        self,
        problems: Sequence[Problem],
        chain: Chain,
        variant: str | None,
        most: int = _MOST_SHOWN,
    ) -> None:
        """The problems' rows are those of `chain`, which may since have been edited."""
        self._problems, self._chain, self._variant, self._most = problems, chain, variant, most
        self._write()

    def _write(self) -> None:
        self.places = []
        paragraphs = [self._paragraph(*each) for each in enumerate(self._problems[: self._most])]
        if (rest := len(self._problems) - self._most) > 0:
            paragraphs.append(f"<p>And {rest:,} more, listed on the Data page.</p>")
        self.setHtml("".join(paragraphs))

    def _paragraph(self, number: int, problem: Problem) -> str:
        muted = theme.colours()["muted"]
        remedy = f' <span style="color: {muted}">{escape(problem.remedy)}</span>'
        places = dict.fromkeys(filter(None, (problem.place, *problem.related)))
        fixes = [_anchor(f"fix{number}", problem.fix.label)] if problem.fix else []
        links = " &nbsp;·&nbsp; ".join([*map(self._link, places), *fixes])
        text = escape(problem.message) + remedy + (f"<br>{links}" if links else "")
        return f'<p style="margin: 0 0 12px 0; line-height: 115%">{text}</p>'

    def _link(self, place: Place) -> str:
        self.places.append(place)
        return _anchor(str(len(self.places) - 1), place_title(place))

    def _follow(self, link: QUrl) -> None:
        self._document.set_variant(self._variant)
        if link.fragment().startswith("fix"):
            self._document.apply_fix(self._problems[int(link.fragment().removeprefix("fix"))])
        else:
            place = self.places[int(link.fragment())]
            self._document.reveal(relocated(place, self._chain, self._document.chain))


def _anchor(target: str, text: str) -> str:
    style = f"color: {theme.colours()['accent']}; text-decoration: none"
    return f'<a href="#{target}" style="{style}">{escape(text)}</a>'


def relocated(place: Place, then: Chain, now: Chain) -> Place:
    """Find the same cell after edits, by its row's keys. If the row is gone, give its table."""
    if place.row is None or place.table not in TABLES:
        return place
    old, new = then.rows(place.table), now.rows(place.table)
    if place.row >= len(old):
        return Place(place.table)
    if place.row < len(new) and new[place.row] == old[place.row]:
        return place
    width = len(TABLES[place.table].keys)
    wanted = [fold(cell) for cell in old[place.row][:width]]
    for index, cells in enumerate(new):
        if all(fold(cell) == key for cell, key in zip(cells, wanted, strict=False)):
            return place._replace(row=index)
    return Place(place.table)
