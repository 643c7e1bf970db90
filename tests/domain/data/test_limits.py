from math import inf

import pytest

from domain import memory
from domain.checks import check, checked
from domain.data import limits
from domain.data.chain import Chain
from domain.data.problems import Place
from domain.examples import build
from domain.resolving.size import oversize, size_of
from domain.scenarios.generate import generate
from domain.scenarios.recipes import Sample
from domain.scenarios.reduce import reduce_scenarios
from tests.support.rows import padded
from tests.support.wide_chains import wide_chain


def ladder(depth):
    return Chain({"bom": [(f"I{n}", f"I{n + 1}", 1.0) for n in range(depth)]})


def test_real_sizes_pass():
    assert oversize(build("ebike")) == oversize(Chain()) == []


def test_the_depth_of_the_bill_of_materials():
    assert oversize(ladder(limits.BOM_DEPTH)) == []
    [problem] = oversize(ladder(5000))
    assert problem.place == Place("bom", limits.BOM_DEPTH, "component")


def test_a_cycle_is_not_called_deep():
    assert oversize(Chain({"bom": [("A", "B", 1), ("B", "C", 1), ("C", "B", 1)]})) == []


def test_rows(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    assert [problem.place for problem in oversize(build("tiny"))] == [Place("sources")]


@pytest.mark.parametrize("size", [1000, 20_000])
def test_blank_keys_that_describe_a_huge_model_are_refused_by_the_checks(size, monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 16e9)
    chain = build("tiny")
    for table in ("periods", "scenarios", "markets"):
        more = padded(table, [(f"N{n}",) for n in range(size)])
        chain = chain.with_rows(table, [*chain.rows(table), *more])
    assert any("The study is too large" in problem.message for problem in check(chain))


def sparse(size):
    """Each plant delivers to one market, so there are far fewer routes than pairs."""
    names = [f"N{n}" for n in range(size)]
    return Chain.from_records(
        settings=[{"key": "objective", "value": "cost"}],
        periods=[{"period": f"P{n}"} for n in range(4)],
        items=[{"item": "Box", "kind": "product"}],
        plants=[{"plant": name} for name in names],
        markets=[{"market": name} for name in names],
        capacity_levels=[{"plant": name, "level": 1, "capacity": 5.0} for name in names],
        sources=[{"item": "Box", "site": name} for name in names],
        demand=[{"product": "Box", "quantity": 1.0}],
        deliveries=[{"origin": name, "market": name, "unit_cost": 1.0} for name in names],
    )


@pytest.mark.slow
def test_only_the_routes_that_rows_open_are_counted_and_looked_at(monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 1e8)
    assert check(sparse(3000)) == []
    data = checked(sparse(30))
    assert len(data.channels) == 30


@pytest.mark.parametrize("shrunk", [2, 40])
def test_a_chain_that_is_too_large_can_be_reduced_as_the_error_advises(monkeypatch, shrunk):
    chain = generate(build("ebike"), Sample(12), factors=True)
    expected, size = reduce_scenarios(chain, 3), size_of(chain, inf)
    room = max(size._replace(routes=0).bytes // shrunk, size._replace(periods=1).bytes)
    monkeypatch.setattr(memory, "usable_bytes", lambda: room)
    chain = chain.with_setting("name", f"Not yet checked {shrunk}")
    assert "`chainplan.scenarios(chain, reduce=N)`" in oversize(chain)[0].remedy
    assert reduce_scenarios(chain, 3).rows("scenarios") == expected.rows("scenarios")


def test_only_the_routes_in_reach_are_counted(monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 20e6)
    [problem] = oversize(wide_chain(100, 3000, 1, 1))
    assert "routes in reach" in problem.message and "max_distance" in problem.remedy
    assert oversize(wide_chain(100, 3000, 1, 1, reach=300.0)) == []


def test_the_limits_of_a_container_and_of_its_parents_are_found(tmp_path):
    (tmp_path / "cgroup").write_text("0::/jobs/one\n4:memory:/old\n3:cpu:/jobs\n")
    files = {"jobs/one/memory.max": "max", "jobs/memory.max": "500\n"}
    for name, text in (files | {"memory/old/memory.limit_in_bytes": "700"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory.cgroup_limits(tmp_path / "cgroup", tmp_path)) == [500, 700]
    assert list(memory.cgroup_limits(tmp_path / "none", tmp_path)) == []


def test_a_row_with_blank_ends_opens_no_lanes_between_depots_so_none_are_counted(monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 5e6)
    assert oversize(wide_chain(depots=500, markets=2, scenarios=1, periods=1)) == []
