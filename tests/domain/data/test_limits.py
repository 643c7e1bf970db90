import pytest

from domain.checks import check
from domain.data import limits
from domain.data.chain import Chain
from domain.data.problems import Place
from domain.examples import build


def ladder(depth):
    return Chain({"bom": [(f"I{n}", f"I{n + 1}", 1.0) for n in range(depth)]})


def test_real_sizes_pass():
    assert limits.oversize(build("ebike")) == limits.oversize(Chain()) == []


def test_the_depth_of_the_bill_of_materials():
    assert limits.oversize(ladder(limits.BOM_DEPTH)) == []
    [problem] = limits.oversize(ladder(5000))
    assert problem.place == Place("bom", limits.BOM_DEPTH, "component")


def test_a_cycle_is_not_called_deep():
    assert limits.oversize(Chain({"bom": [("A", "B", 1), ("B", "C", 1), ("C", "B", 1)]})) == []


def test_rows(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    assert [problem.place for problem in limits.oversize(build("tiny"))] == [Place("sources")]


@pytest.mark.parametrize("size", [1000, 20_000])
def test_blank_keys_that_describe_a_huge_model_are_refused_by_the_checks(size):
    chain = build("tiny")
    for table, blanks in (("periods", 1), ("scenarios", 1), ("markets", 3)):
        more = [(f"N{n}", *[None] * blanks) for n in range(size)]
        chain = chain.with_rows(table, [*chain.rows(table), *more])
    assert any("The model would be too large" in problem.message for problem in check(chain))
