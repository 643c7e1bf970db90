from gui.widgets.table import ResultView, table_card
from tests.reporting.tables.test_table import TABLE


def test_any_table_of_results_makes_a_card(qtbot):
    card = table_card("Spend", TABLE)
    qtbot.addWidget(card)
    assert card.findChild(ResultView).texts() == TABLE.texts()[1:]
