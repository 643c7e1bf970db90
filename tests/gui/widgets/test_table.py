from PySide6.QtGui import QGuiApplication

from gui.widgets.table import ResultView, table_card
from reporting.tables.table import ResultTable, money_column, text_columns
from tests.reporting.tables.test_table import TABLE


def test_any_table_of_results_makes_a_card(qtbot):
    card = table_card("Spend", TABLE)
    qtbot.addWidget(card)
    assert card.findChild(ResultView).texts() == TABLE.texts()[1:]


def test_long_titles_leave_room_for_the_names(qtbot):
    view = ResultView("Margins")
    qtbot.addWidget(view)
    columns = [*text_columns("Market"), money_column("Cost of a unit, not discounted")]
    view.show_table(ResultTable(columns, [("Customer 12345", 1.0)], "EUR"))
    width = view.fontMetrics().horizontalAdvance
    view.resize(width("Cost of a unit, not discounted (EUR)") + 110, 200)
    view.show()
    assert view.columnWidth(0) > width("Customer 12345") + 8
    view.copy_all()
    assert "Cost of a unit, not discounted (EUR)" in QGuiApplication.clipboard().text()
