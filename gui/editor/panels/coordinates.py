"""Find coordinates on the open project, as one undo step."""

from PySide6.QtWidgets import QWidget

from domain.places.locating import unplaced
from domain.wording import count
from gui.document import Document
from gui.places.dialog import settle_places
from gui.widgets import dialogs


def ask_for_coordinates(document: Document, parent: QWidget) -> None:
    if not (total := len(unplaced(document.chain))):
        text = "Name a place, or clear the latitude and longitude of one, to have it looked up."
        dialogs.tell(parent, "No place lacks coordinates", text, tone="accent")
    elif (chain := settle_places(document.chain, parent)) is not None:
        document.edit("Find coordinates", chain)
        document.notify(f"Located {total - len(unplaced(chain)):,} of {count(total, 'place')}.")
