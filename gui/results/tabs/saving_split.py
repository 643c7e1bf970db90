"""The card that splits the saving in two, for a study that has actuals."""

from collections.abc import Callable

from domain.finance.business_case import BusinessCase
from gui.widgets import Card, button, label
from gui.widgets.table import ResultView
from reporting.tables.business_case import split_table
from reporting.text.saving_split import split_notes, split_sentence

_OFFER = (
    "How much of the saving comes from just running today's sites better? The actuals can tell."
)


class SplitCard(Card):
    def __init__(self, cost_as_is: Callable[[], object]) -> None:
        said, table = label(wrap=True), ResultView("The two parts", fitted=True)
        offer = button("Cost the network as it runs", cost_as_is, "play", "flat")
        super().__init__("In two parts", said, table, beside=offer)
        self.said, self.table, self.button = said, table, offer

    def show_case(self, case: BusinessCase) -> None:
        self.said.setText(" ".join([split_sentence(case), *split_notes(case)]).strip() or _OFFER)
        self.button.setVisible(case.as_is is None)
        self.table.setVisible(case.split is not None)
        self.table.show_table(split_table(case))
        self.show()
