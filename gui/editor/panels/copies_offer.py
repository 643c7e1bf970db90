"""The offer to turn scenarios that were generated as copies into factors."""

from functools import partial

from domain.wording import count
from gui.document import Document
from gui.widgets import Banner, button
from gui.widgets.waiting import wait_or_tell

_MESSAGE = (
    "These scenarios are copies of the data, so a correction or a variant does not reach them. "
    "As factors they keep their figures, and follow every change."
)


class CopiesOffer(Banner):
    def __init__(self, document: Document) -> None:
        self.button = button("Turn into factors", self.convert, role="flat")
        super().__init__(self.button, button("Not now", self._decline, role="flat"))
        self._document, self._is_declined = document, False
        document.project_replaced.connect(self._offer_again)
        document.problems_changed.connect(self._refresh)

    def _offer_again(self) -> None:
        self._is_declined = False

    def _decline(self) -> None:
        self._is_declined = True
        self._refresh()

    def _refresh(self) -> None:
        is_offered = not self._is_declined and bool(self._document.chain.rows("scenarios"))
        if is_offered:
            from domain.scenarios.conversion import has_generated_copies

            is_offered = has_generated_copies(self._document.chain)
        self.show_message(_MESSAGE if is_offered else "", "warning")

    def convert(self) -> None:
        """Convert the base data, or the shown variant if that has scenarios of its own."""
        from domain.scenarios.conversion import as_factors

        document, shown = self._document, self._document.variant
        is_shared = document.chain.rows("scenarios") == document.base.rows("scenarios")
        before = document.base if is_shared else document.chain
        work, failure = partial(as_factors, before), "The scenarios were left as they are"
        if (after := wait_or_tell(self, "Working out the factors…", work, failure)) is None:
            return
        document.set_variant(None if is_shared else shown)
        document.edit("Turn scenarios into factors", after)
        document.set_variant(shown)
        self._refresh()
        made = count(len(after.rows("factors")) - len(before.rows("factors")), "factor")
        document.notify(f"{made} replace the copies. A minimum now follows its demand.")
