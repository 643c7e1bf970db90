import pytest

from domain import examples
from domain.checks import check
from domain.data import edits
from domain.data.edits import Rename
from domain.data.tables import TABLES
from tests.domain.trade import TRADE

TINY = examples.build("tiny")


def retyped(chain, table, position, name):
    return edits.set_rows(chain, table, {position: (name, *chain.rows(table)[position][1:])})


@pytest.mark.parametrize("table", [name for name, each in TABLES.items() if each.defines_names])
def test_every_kind_of_name_is_renamed_and_deleted_everywhere(table):
    chain = TRADE if table in ("groups", "modes", "limits") else examples.build("ebike")
    old = chain.names(table)[0]
    renamed, renames = retyped(chain, table, 0, "Something else")
    assert renames == (Rename(table, old, "Something else"),)
    assert len(check(renamed)) == len(check(chain))
    assert edits.rename(renamed, Rename(table, "Something else", old)) == chain
    left = check(edits.delete_rows(chain, table, [0]))
    assert not [problem for problem in left if f"“{old}” is not in" in problem.message]


def test_a_rename_finds_other_spellings_and_leaves_namesakes_alone():
    chain = TINY.with_cell("sources", 0, "site", " NORTH ").with_cell(
        "markets", 0, "market", "North"
    )
    renamed = retyped(chain, "plants", 0, "Lille").chain
    assert renamed.column("sources", "site")[0] == "Lille"
    assert renamed.names("markets") == ["North"]
    assert renamed.rows("demand") is chain.rows("demand")


@pytest.mark.parametrize("taken", ["south", "Sawmill", None])
def test_a_taken_or_blank_name_moves_no_references(taken):
    edited = retyped(TINY, "plants", 0, taken)
    assert edited.renames == ()
    assert edited.chain.rows("sources") == TINY.rows("sources")


def test_correcting_a_clash_does_not_steal_the_other_rows_references():
    for taken in ("South", "Sawmill"):
        clash = retyped(TINY, "plants", 0, taken).chain
        assert retyped(clash, "plants", 0, "North").chain == TINY


def test_dependants_are_the_rows_that_name_what_goes():
    assert edits.dependants(TINY, "plants", [0]) == {
        "capacity_levels": {0, 1},
        "expansions": {0},
        "sources": {0},
    }
    assert edits.dependants(TINY, "capacity_levels", [1]) == {"expansions": {0}}
    assert edits.dependants(TINY, "demand", [0]) == {}


def test_a_copied_name_gets_a_free_one():
    assert edits.duplicate_rows(TINY, "plants", [0]).names("plants") == [
        "North",
        "North 2",
        "South",
    ]
    assert edits.duplicate_rows(TINY, "periods", [0, 1]).names("periods")[2:] == ["2029", "2030"]


def test_scaling_leaves_no_binary_noise():
    assert [edits.scaled(each, 10) for each in (100.0, 1.1, None, "x")] == [110, 1.21, None, "x"]
    assert edits.scaled(3, 20, whole=True) == 4
