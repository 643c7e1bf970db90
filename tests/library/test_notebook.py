"""What a notebook does with `chainplan` as it is installed."""

import inspect
import pickle
import subprocess
import sys
from xml.etree import ElementTree

import chainplan
import numpy as np
import pytest
from chainplan import InputError
from pytest import approx

TINY = chainplan.example("tiny")
AS_COSTS = TINY.edit("settings", set={"objective": "cost"}).edit("prices", delete=True)
AS_COSTS = AS_COSTS.edit("demand", set={"shortage_cost": 50})


@pytest.fixture(scope="module")
def best():
    return chainplan.analyze(TINY, workers=1)


@pytest.fixture
def project(tmp_path):
    chainplan.example("tiny", tmp_path / "p.chainplan")
    return chainplan.open(tmp_path / "p.chainplan")


def test_every_command_has_a_function_that_takes_its_flags():
    from chainplan.api.scenarios import ScenarioOptions
    from chainplan.cli.app import build_parser
    from chainplan.domain.forms import FORMS

    [commands] = build_parser()._subparsers._group_actions
    for name, parser in commands.choices.items():
        keywords = set(inspect.signature(getattr(chainplan, name)).parameters)
        keywords |= set(ScenarioOptions.__annotations__ if "options" in keywords else ())
        if "answers" in keywords:
            keywords |= {each.keyword for form in FORMS.values() for each in form.questions}
        assert {action.dest for action in parser._actions} - keywords <= {"help", "json"}, name


@pytest.mark.slow
def test_a_project_follows_its_file(project):
    assert (project.runs, project.variants, project.best()) == ([], {}, None)
    line = [sys.executable, "-m", "chainplan", "solve", project.path, "--workers=1"]
    subprocess.run(line, check=True, capture_output=True)
    [run] = project.runs
    assert isinstance(run, chainplan.Run) and run.id == project.best().id and not run.outdated
    chainplan.save(TINY.edit("demand", scale={"quantity": 2}), project.path, force=True)
    assert "data has changed" in project.best()._repr_html_()
    assert project.runs[0].outdated and project.solve(workers=1).objective > run.objective


def test_a_workbook_keeps_its_runs_in_memory_until_it_is_converted(tmp_path):
    chainplan.example("tiny", tmp_path / "a.xlsx")
    project, before = chainplan.open(tmp_path / "a.xlsx"), (tmp_path / "a.xlsx").read_bytes()
    run = project.solve(workers=1)
    [written] = project.convert(tmp_path / "a.chainplan")
    assert [each.id for each in chainplan.runs(written)] == [run.id]
    assert (tmp_path / "a.xlsx").read_bytes() == before


def test_frames_are_tidy_and_add_up(best):
    pytest.importorskip("pandas", reason="it would slow sqlite-utils in this environment")
    frames = best.frames()
    sales, periods, scenarios = (frames[name] for name in ("sales", "periods", "scenarios"))
    assert (sales.revenue * sales.probability).sum() == approx(best.accounts.revenue) == 9000
    assert periods.period.isna().tolist() == [True, False, False]
    assert periods.profit.sum() == (scenarios.profit * scenarios.probability).sum() == approx(3150)
    assert frames["handling"].empty and [*frames["handling"]] == [*frames["production"]]
    nothing = chainplan.solve(TINY, time_limit=0).frames()
    assert {name: [*each] for name, each in nothing.items()} == {n: [*f] for n, f in frames.items()}
    costs = chainplan.solve(AS_COSTS, workers=1)
    assert costs.frames()["periods"].cost.sum() == approx(costs.expected_cost)
    assert best.money().cash.frame().Cumulative.iloc[-1] == best.money().cash[-1]["Cumulative"]


def test_frames_without_pandas_say_what_to_install(best, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        best.frames()


def test_results_have_attributes_that_agree_with_the_json(best):
    document = best.to_dict()
    assert (best.measures.ws, best.measures.vss) == tuple(
        map(document["measures"].get, ("ws", "vss"))
    )
    assert (best.cvar, best.statistics.best, best.costs) == (approx(2000), 4300, None)
    swept = chainplan.sweep(TINY, "freight", "+100%", workers=1)
    assert (swept[0].value, swept.best.objective) == (2, approx(3150))
    assert swept.to_dict()["sweep"][0]["unchanged"] == swept[0].unchanged
    assert pickle.loads(pickle.dumps(swept)) == swept and pickle.loads(pickle.dumps(best)) == best


def test_a_study_of_cost_offers_its_figures_as_costs():
    run = chainplan.analyze(AS_COSTS, workers=1)
    costs = run.costs
    assert costs.expected == costs.measures.rp == approx(-run.expected_profit) == approx(5850)
    assert costs.measures.ws <= costs.bound <= costs.expected + 1e-6 < costs.cvar
    assert costs.cvar == approx(costs.scenarios["High"])
    assert costs.measures.evpi == run.measures.evpi >= 0


def test_money_alone_and_against_another_design(best):
    money = best.money()
    assert money.payback == "2027" and "pays back in 2027" in money.sentence
    assert sum(row["Margin"] for row in money.by_product) == approx(3150)
    assert sum(row["Profit"] for row in money.by_period) == approx(3150)
    south = {"plants": {"South": 1}, "sources": {"Stool": ["South"], "Plank": ["Sawmill"]}}
    other = chainplan.evaluate(TINY, south, workers=1)
    ends = [each.cash[-1]["Cumulative"] for each in (best.money(other), money, other.money())]
    assert ends[0] == approx(ends[1] - ends[2])
    with pytest.raises(InputError, match="other data"):
        best.money(chainplan.solve(AS_COSTS, workers=1))


def test_pictures_and_tables_show_themselves_and_names_stay_text(tmp_path):
    odd = TINY.edit("plants", where={"plant": "North"}, set={"plant": "<b>N&$1$"})
    found = chainplan.alternatives(odd, workers=1)
    run = found.best
    for shown in (run, found.tables()["Close calls"]):
        assert "&lt;b&gt;N&amp;$1$" in shown._repr_html_() and "<b>N" not in shown._repr_html_()
    for picture in (run.diagram("flows"), run.chart("capacity"), found.chart(dark=True)):
        assert "<b>N&$1$" in "".join(ElementTree.fromstring(picture._repr_svg_()).itertext())
    run.chart("cash").save(tmp_path / "cash.png")
    assert (tmp_path / "cash.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_every_chart_draws(best):
    kinds = [
        "accounts",
        "scenarios",
        "risk",
        "cash",
        "products",
        "markets",
        "capacity",
        "demand",
        "distances",
    ]
    several = chainplan.frontier(TINY, workers=1), chainplan.sweep(TINY, overview=True, workers=1)
    pictures = [*map(best.chart, kinds), *(each.chart() for each in several)]
    assert len({picture.svg for picture in pictures}) == len(kinds) + 2


def test_a_report_can_be_about_a_run_that_is_not_stored(best, project, tmp_path):
    written = project.report(tmp_path / "r.xlsx", run=best)
    assert written.run.measures == best.measures and project.runs == []
    assert "the close calls" in written.missing


def test_scenarios_give_a_chain_that_remembers_its_spreads(best):
    sampled = chainplan.scenarios(TINY, sample=5, seed=3, price_spread=0.4)
    assert isinstance(sampled, chainplan.Chain) and len(sampled.tables()["scenarios"]) == 5
    assert len(chainplan.scenarios(TINY, grid=(3, 2), reduce=4).tables()["scenarios"]) == 4
    test = {"test_design": best, "sample": 10, "workers": 1}
    remembered = chainplan.scenarios(sampled, **test).profits
    assert remembered == chainplan.scenarios(sampled, seed=3, price_spread=0.4, **test).profits
    assert remembered != chainplan.scenarios(sampled, price_spread=0.05, **test).profits


def test_edits():
    def column(chain, table, name):
        return [row[name] for row in chain.tables()[table]]

    high = TINY.edit("demand", where={"scenario": "HIGH", "period": 2028}, scale={"quantity": 1.5})
    assert column(high, "demand", "quantity") == [100, 50, 300]
    forced = TINY.edit("plants", where={"plant": ["North", "South"]}, set={"force": False})
    assert column(forced, "plants", "force") == ["no", "no"]
    renamed = TINY.edit("plants", where={"plant": "North"}, set={"plant": "Lille"})
    assert "Lille" in column(renamed, "sources", "site") and chainplan.check(renamed) == []
    added = TINY.edit("markets", add=[{"market": "Rome", "latitude": "41.9"}])
    assert column(added, "markets", "latitude")[-1] == 41.9
    assert added.edit("markets", where={"market": "Rome"}, delete=True) == TINY
    both = TINY.edit("settings", set={"max_plants": 1}, add=[{"key": "circuity", "value": 1.3}])
    assert (both.setting("max_plants"), both.setting("circuity")) == (1, 1.3)
    assert TINY.edit("plants", where={"plant": np.array(["North"])}, delete=True) != TINY


def test_a_variant_stays_a_variant_and_needs_a_name_of_its_own(project):
    for name in ("", " ", "base DATA"):
        with pytest.raises(InputError, match="name"):
            chainplan.save(AS_COSTS, project.path, force=True, variant=name)
    chainplan.save(AS_COSTS, project.path, force=True, variant="Costs")
    changed = project.variants["Costs"].edit("demand", scale={"quantity": 2})
    chainplan.save(chainplan.scenarios(changed, sample=3), project.path, force=True)
    assert project.chain == TINY and len(project.variants["Costs"].tables()["scenarios"]) == 3


def test_an_smps_problem_is_not_described_as_a_chain(tmp_path):
    chainplan.convert(TINY, tmp_path / "m.smps")
    run = chainplan.solve(tmp_path / "m.smps", workers=1)
    assert (run.objective, run.to_dict()["sense"]) == (approx(-3150), "minimise") and run.variables
    assert run._repr_html_() is run.statistics is run.cvar is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: TINY.edit("plant", set={"force": "no"}), "There is no table plant"),
        (lambda: TINY.edit("plants", set={"forse": "no"}), "There is no column forse"),
        (lambda: TINY.edit("plants", where={"plant": "Nroth"}, delete=True), "'North' and 'South'"),
        (lambda: TINY.edit("demand", set={"quantity": "many"}), "'many' is not a number"),
        (lambda: TINY.edit("demand", scale={"min_quantity": 2}), "no number to scale"),
        (lambda: TINY.edit("demand", where={"market": "Paris"}), "Say what to do"),
        (lambda: TINY.edit("settings", set={"max_plant": 1}), "There is no setting max_plant"),
        (lambda: TINY.edit("demand", scale={"quantity": float("nan")}), "nan is not a factor"),
        (lambda: TINY.edit("demand", scale=2), "`scale` takes a dict"),
        (lambda: TINY.edit("markets", add=["Rome"]), "This row is not a dict"),
        (lambda: chainplan.solve(TINY, stop=True), "threading.Event"),
        (lambda: chainplan.sweep(TINY, "price", [2], item=3), "3 is not an item"),
        (lambda: chainplan.scenarios(TINY, sample=2, seed=1.5), "`seed` must be a whole number"),
        (lambda: chainplan.scenarios(TINY, demand_levels="0.8,1"), "must be a list of numbers"),
        (lambda: chainplan.diagram(TINY, kind="foo"), "`kind` is one of"),
        (lambda: chainplan.evaluate(TINY), "`design` or `today=True`"),
        (lambda: chainplan.evaluate(TINY, today=True), "or give `design`"),
        (lambda: chainplan.sweep(TINY, "price"), r"`values=\[0.5"),
        (lambda: chainplan.frontier(TINY, cvar_weight=0.5), "`cvar_weight`"),
        (lambda: chainplan.scenarios(TINY, price_spread=0.2), "`price_spread` is for a sample"),
        (lambda: chainplan.scenarios(TINY, sample=2.5), "`sample` must be a whole number"),
        (lambda: chainplan.diagram(TINY, period=2027), '`kind="flows"`'),
        (lambda: chainplan.diagram(TINY, run=3), "There is no run 3"),
        (lambda: chainplan.report(TINY, "r.pdf", sections=["mony"]), "no section mony"),
        (lambda: chainplan.bench(), "`generate="),
    ],
)
def test_a_mistake_is_named_in_keywords_and_not_in_flags(call, words):
    with pytest.raises(InputError, match=words) as caught:
        call()
    assert "--" not in str(caught.value)
