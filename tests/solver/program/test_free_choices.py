"""Choices that cost nothing are made without a search, and the idle ones taken out at once."""

from dataclasses import replace

from pytest import approx

from domain.checks import checked
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.formulation.designs import read_design
from solver.formulation.model import formulate
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds
from solver.search.audit import Audit
from tests.domain.editing import adding
from tests.domain.workshop_runs import CHAIN
from tests.support import reference_optimum

ALONE = SolveSettings(workers=1)


def with_vendors(count, most=None, **cells):
    """Each a little dearer than the one before, and all dearer than the sawmill."""
    chain = CHAIN.with_cell("items", 1, "max_sources", most or count + 2)
    for number in range(count):
        name = f"Yard {number}"
        chain = adding(chain, "vendors", {"vendor": name})
        source = {"item": "Plank", "site": name, "unit_cost": 50.0 + number}
        chain = adding(chain, "sources", source | cells)
    return chain


def made_freely(chain):
    model = formulate(checked(chain), "tight")
    first, lower = model.program.first, model.program.first.lower.copy()
    lower[model.decisions.items] = 1
    design = read_design(model, FreeChoices(model.program)(Bounds(lower, first.upper)).lower)
    return [site for site in design.sources["Plank"] if site.startswith("Yard")]


def test_a_choice_is_free_only_if_it_costs_nothing_and_binds_nothing():
    assert made_freely(with_vendors(2)) == ["Yard 0", "Yard 1"]
    assert made_freely(with_vendors(2, fixed_cost=1.0)) == []
    assert made_freely(with_vendors(2, min_volume=1.0)) == []
    assert made_freely(with_vendors(2, most=2)) == []


def test_many_idle_sources_need_neither_a_node_nor_an_audit_each(monkeypatch):
    audits, passed = [], Audit.passed
    monkeypatch.setattr(Audit, "passed", lambda *a, **k: audits.append(1) or passed(*a, **k))
    chain = with_vendors(60)
    run = solve(chain, replace(ALONE, gap=0.0))
    assert (run.status, run.objective) == ("optimal", approx(reference_optimum(chain)))
    assert run.design.sources["Plank"] == ("Sawmill",)
    assert run.nodes < 30 and len(audits) < 30
