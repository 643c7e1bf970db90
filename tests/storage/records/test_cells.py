import random
from datetime import date

import numpy as np
import pytest

from domain.data.problems import InputError
from storage.cells.numbers import NumberFormat, read_number
from storage.records.dates import days_of, without_time
from storage.records.figures import FigureColumn, with_comma


def days(*texts, order=""):
    found = days_of([*map(without_time, texts)], np.ones(len(texts), int), order, "f.csv")
    return [day and date.fromordinal(day).isoformat() for day in found.tolist()]


@pytest.mark.parametrize(
    "text",
    "2026-01-31|2026/1/31|31.01.2026|31.1.26|1/31/2026|31/01/2026|20260131|31012026|46053|46053.75|"  # noqa: SIM905
    "31-Jan-26|31JAN2026|Jan 31, 2026|Saturday, January 31st, 2026|31 janv. 2026|31. Januar 2026|"
    "31 de enero de 2026|2026-01-31T23:10:00+01:00|1/31/2026 4:05 PM|2026年1月31日".split("|"),
)
def test_each_spelling_of_a_date(text):
    assert days(text) == ["2026-01-31"]


@pytest.mark.parametrize("text", ["2026-03", "03/2026", "202603", "Mar-26", "März 2026"])
def test_a_month_is_its_first_day(text):
    assert days(text) == ["2026-03-01"]


def test_the_other_dates_settle_the_order():
    assert days("01/02/2026", "13/02/2026")[0] == "2026-02-01"
    assert days("01/02/2026", "02/13/2026")[0] == "2026-01-02"
    assert days("26/01/05", "26/01/17", "26/02/20")[0] == "2026-01-05"
    assert days("01.02.2026", "00.00.0000", "", "soon") == ["2026-02-01", 0, 0, 0]
    assert days("01/02/2026", order="mdy") == ["2026-01-02"]
    with pytest.raises(InputError, match=r"01/02/2026.*date_order"):
        days("01/02/2026", "03/03/2026")
    with pytest.raises(InputError, match="not all in one order"):
        days("13/02/2026", "02/13/2026")


def test_a_column_is_read_as_each_of_its_cells_would_be():
    draw, texts = random.Random(1), ["0", "0,00", "1.5E+03", "0.125", "120,-", "20k", "007", ",5"]
    for _ in range(600):
        value = draw.choice([1, 1e3, 1e6]) * draw.random()
        text = f"{value:{draw.choice(['', ','])}.{draw.randrange(5)}f}"
        text = text.translate(str.maketrans(",.", draw.choice([",.", ".,", " ,", "'."])))
        texts.append(draw.choice(["{}", "-{}", "{}-", "({})", "${}", "{} €", " {} "]).format(text))
    values, powers, is_wrong, _ = FigureColumn("x").read(texts)
    assert not is_wrong.any()
    for sign, found in zip(NumberFormat, (values, with_comma(values, powers)), strict=True):
        expected = [read_number(text.strip()).value(sign) for text in texts]
        assert found.tolist() == pytest.approx(expected, rel=1e-12)


def test_blanks_units_and_faults_in_a_column():
    found = FigureColumn("x").read(["", "NULL", 2.5, "12 kg", "1O", "5%", date(2026, 1, 1)])
    assert np.nan_to_num(found.values).tolist() == [0, 0, 2.5, 12, 0, 0, 0]
    assert found.is_wrong.tolist() == [False] * 4 + [True] * 3
    assert found.units[3] == "kg"
