import csv
import re
import tempfile
from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from domain.data.chain import Chain, fold
from domain.data.tables import TABLES, Kind
from domain.examples import build
from domain.project import Project
from storage.api import load, save
from storage.cells.name_matching import column_named
from storage.cells.parsing import clean_text
from storage.cells.vocabulary import TOTALS
from tests.storage.helpers import HOSTILE_NAMES, chain_in
from tests.support import random_chain, shared_data

HARMLESS = "blank|may be a note|beside whole numbers that are far larger"  # each is read as it was
FORMS = ("tables", "book.xlsx", "plan.chainplan")


def trip(chain, folder, *forms):
    for form in forms:
        save(Project(chain), folder / form)
        loaded = load(folder / form)
        assert not [n.text for n in loaded.notes if not re.search(HARMLESS, n.message)]
        chain = loaded.project.chain
    return chain


@pytest.mark.parametrize(("seed", "order"), list(enumerate(permutations(FORMS))))
def test_any_trip_gives_the_same_chain(tmp_path, seed, order):
    assert trip(random_chain(seed), tmp_path, *order) == random_chain(seed)


@pytest.mark.slow
def test_a_published_case_survives(tmp_path):
    chain = chain_in(shared_data("paper/c1"))
    assert len(chain.rows("scenarios")) == 23
    assert trip(chain, tmp_path, *FORMS) == chain


@pytest.mark.parametrize("form", FORMS)
def test_text_stays_text(tmp_path, form):
    chain = Chain.from_records(
        settings=[{"key": "name", "value": "=1+1"}, {"key": "currency", "value": "$5$"}],
        markets=[{"market": name} for name in HOSTILE_NAMES],
        prices=[{"market": name, "unit_profit": -0.1 - 0.2} for name in HOSTILE_NAMES],
        periods=[{"period": "unfinished", "budget": "=ask Ann"}],
    )
    back = trip(chain, tmp_path, form)
    assert [back.rows(name) for name in TABLES] == [chain.rows(name) for name in TABLES]


def test_csv_holds_nothing_that_a_spreadsheet_would_run(tmp_path):
    save(Project(Chain.from_records(markets=[{"market": n} for n in HOSTILE_NAMES])), tmp_path)
    with (tmp_path / "markets.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [row for row in csv.reader(file) if row[0].startswith(tuple("=+-@"))]


def test_writing_over_a_folder_leaves_no_old_table_and_keeps_other_files(tmp_path):
    (tmp_path / "Source Costs.CSV").write_text("item,unit_cost\nOld,1")
    (tmp_path / "notes.md").write_text("mine")
    assert trip(build("tiny"), tmp_path, ".") == build("tiny")
    assert (tmp_path / "notes.md").read_text() == "mine"


def is_read_otherwise(name):
    """Where no other table bears it out: a year, or a word for a total, a note or a header."""
    words = set(re.findall(r"[^\W\d_]+", name.casefold()))
    is_ours = any(column_named(table, name) for table in TABLES) or words & {
        *TOTALS,
        "average",
        "mean",
        "avg",
    }
    return is_ours or re.search(
        r"^\d{4}[.,]0+$|^[-=_:]+$|^[*(#]|:|^note|^source|\s.*[.!]$", name, re.IGNORECASE | re.DOTALL
    )


def cells(column):
    if column.kind in (Kind.NAME, Kind.TEXT):
        letters = st.characters(exclude_categories=["Cs"])
        filled = st.text(letters, max_size=8).map(clean_text).filter(bool) | st.sampled_from(
            HOSTILE_NAMES
        )
        filled = filled.filter(lambda name: not is_read_otherwise(name))
    elif column.kind is Kind.CHOICE:
        filled = st.sampled_from(column.choices)
    elif column.kind is Kind.INTEGER:
        filled = st.integers(-5, 10**9)
    else:
        filled = st.floats(allow_nan=False, allow_infinity=False)
    return filled if column.key and not column.wildcard else st.none() | filled


def rows(table):
    return st.lists(st.tuples(*map(cells, table.columns)).filter(any), max_size=3)


@pytest.mark.slow
@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.fixed_dictionaries({name: rows(t) for name, t in TABLES.items() if name != "settings"}))
def test_any_cells_survive_every_format(tables):
    if tables["groups"]:  # with no member that is known, the sheet is taken for the user's own
        tables["groups"].append(("Outer", tables["groups"][0][0]))
    markets = {fold(row[0]) for row in tables["markets"]}  # a lane to one is read as a delivery
    tables["lanes"] = [row for row in tables["lanes"] if fold(row[2]) not in markets]
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            back = trip(Chain(tables), Path(folder), form)
            assert {name: list(back.rows(name)) for name in tables} == tables
