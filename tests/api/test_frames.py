from api.frames import TableRows
from reporting.tables.table import ResultColumn, ResultTable


def test_a_notebook_counts_the_rows_that_it_leaves_out(monkeypatch):
    monkeypatch.setattr("api.frames._MOST_ROWS_SHOWN", 1)
    rows = TableRows(ResultTable([ResultColumn("Site")], [("North",), ("South",)]))
    assert "And 1 more row.</p>" in rows._repr_html_()
