"""A table in a report breaks no word while there is room for it."""

import pytest

from reporting.report.blocks import A4, Spread, TableBlock, Text
from reporting.report.boxes import TableBox, cell_lines, column_widths, least_widths
from reporting.report.layout import packed, pages_of
from reporting.style import LIGHT
from reporting.tables.table import ResultTable, text_columns

ROWS = [
    ["Demand", "Best result", "Its worst 10%", "Recommended", "Best design"],
    ["−50%", "14,100", "-6,000", "14,100", "B: open Charleville, and close three others"],
]


def broken_words(rows, widths):
    return {
        word
        for at, row in enumerate(rows)
        for text, width in zip(row, widths, strict=True)
        for word in text.split()
        if word not in " ".join(cell_lines(text, width, at == 0)).split()
    }


@pytest.mark.parametrize("spare", [0.1, 10, 60, 500])
def test_words_stay_whole_while_the_table_has_room_for_them(spare):
    total = sum(least_widths(ROWS)) + spare
    widths = column_widths(ROWS, total)
    assert sum(widths) == pytest.approx(total)
    assert broken_words(ROWS, widths) == set()


def test_only_a_word_that_cannot_fit_is_broken():
    rows = [*ROWS, ["", "", "", "", "x" * 200]]
    assert broken_words(rows, column_widths(rows, 400)) == {"x" * 200}


def test_a_table_with_too_many_columns_gets_smaller_text_and_whole_words():
    table = ResultTable(text_columns(*["Depreciation"] * 11), [["1"] * 11])
    assert sum(least_widths(table.texts())) > A4.across
    [page] = pages_of(Spread("Title", [TableBlock("", table)]), "Topic", A4, LIGHT)
    [box] = (each for each in page.boxes if isinstance(each, TableBox))
    assert [cell.lines for cell in box.cells(0, LIGHT)] == [["Depreciation"]] * 11


def test_a_short_table_shares_a_page_and_a_long_one_is_split_evenly():
    def spread(rows, **more):
        table = ResultTable(text_columns("Name"), [["x"]] * rows)
        return Spread(f"{rows} rows", [TableBlock("", table)], **more)

    assert len(packed([spread(8), spread(1, may_share=True)], A4, LIGHT)) == 1
    assert len(packed([spread(8), spread(9, may_share=True)], A4, LIGHT)) == 2
    pages = pages_of(spread(28), "Topic", A4, LIGHT)
    assert [len(b.rows) for page in pages for b in page.boxes if isinstance(b, TableBox)] == [
        15,
        15,
    ]


@pytest.mark.parametrize("rows", range(42, 48))
def test_a_note_is_never_alone_on_a_page(rows):
    table = TableBlock("", ResultTable(text_columns("Name"), [["x"]] * rows))
    pages = pages_of(Spread("Title", [table, Text("A note.", "note")]), "Topic", A4, LIGHT)
    assert any(isinstance(box, TableBox) for box in pages[-1].boxes)


@pytest.mark.parametrize("sides", [("left", "right"), ("right", "left")])
def test_the_other_side_of_the_page_gives_way(sides):
    table = ResultTable(text_columns(*ROWS[0], "Alternatively"), [(*ROWS[1], "no")])
    assert sum(least_widths(table.texts())) > A4.across / 2
    content = dict(zip(sides, ([TableBlock("", table)], [Text("Beside it.")]), strict=True))
    [page] = pages_of(Spread("Title", **content), "Topic", A4, LIGHT)
    [box] = (each for each in page.boxes if isinstance(each, TableBox))
    assert broken_words(box.rows, box.widths) == set()
