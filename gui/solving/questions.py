"""The questions that a planner can ask of a study, as a menu."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QMenu, QPushButton

from domain.data.chain import Chain
from domain.results.limit_changes import COUNTS
from domain.results.rules_in_use import counts_emissions
from gui.document import Document
from gui.widgets import menu_button


class Question(NamedTuple):
    text: str
    applies: Callable[[Chain], object] = lambda chain: True


def counted_sites(chain: Chain) -> str:
    """Depots or else plants, if there is a choice among them."""
    return next((what for what, kind in COUNTS.items() if len(chain.sites(kind)) > 1), "")


def _has_markets(chain: Chain) -> bool:
    return len(chain.rows("markets")) > 1 and bool(chain.rows("demand"))


def _can_emit(chain: Chain) -> bool:
    return bool(chain.rows("lanes") or chain.rows("deliveries")) or counts_emissions(chain)


def _has_futures(chain: Chain) -> bool:
    return len(chain.rows("scenarios")) > 1


QUESTIONS = {
    "places": Question("Where should depots be?", _has_markets),
    "count": Question("What do fewer sites do to cost, stock and service?", counted_sites),
    "events": Question("What if a tariff comes, or a currency moves?"),
    "stress": Question("What if we lose a site?"),
    "carbon": Question("What does less CO₂ cost?", _can_emit),
    "timing": Question("When should sites open or close?"),
    "close calls": Question("Why this design, and not another?"),
    "factors": Question("Which figures matter most?"),
    "frontier": Question("What would a safer design cost?", _has_futures),
}


def list_questions(menu: QMenu, document: Document) -> None:
    """Each time that the menu opens, it shows the questions that fit the study."""
    actions = {
        name: menu.addAction(question.text, partial(document.question_asked.emit, name))
        for name, question in QUESTIONS.items()
    }

    def offer() -> None:
        for name, action in actions.items():
            action.setVisible(bool(QUESTIONS[name].applies(document.chain)))

    menu.aboutToShow.connect(offer)


def question_button(document: Document) -> QPushButton:
    widget, menu = menu_button("Ask a question")
    list_questions(menu, document)
    return widget
