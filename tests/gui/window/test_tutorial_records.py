"""The second part of the tutorial gives the figures that it quotes.

It calls what the window's forms call, since a solve in the window starts a process of its own.
"""

import re

import pytest

from api.files import write_example_records
from api.history import history
from api.rules import add
from api.studies.evaluate import evaluate
from api.studies.solve import solve
from api.studies.stress import stress
from api.studies.sweep import sweep
from domain.baseline.calibration import calibrate
from domain.baseline.comparison import baseline_of
from domain.comparisons.curves import emissions_cut, safety_stock, share_within
from domain.comparisons.usual_values import emission_caps
from domain.examples.records import FILE_NAMES
from domain.forms.events import EVENT_FORMS
from domain.forms.timing import usual_answers
from domain.greenfield.candidates import with_candidates
from domain.greenfield.layouts import Request
from domain.greenfield.study import find_layouts
from domain.greenfield.target import with_target
from domain.places.locating import Search, unplaced, with_coordinates
from domain.wording import percent
from gui.shell.manual import DOCS
from reporting.text.baseline import verdict
from reporting.text.decisions import headline
from tests.support.seeding import EXHAUSTIVE

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
ALONE = {"workers": 1, "time_limit": 120}


def assert_quoted(number, *texts):
    step = " ".join(TEXT.split(f"### {number}. ")[1].split("\n#")[0].split())
    assert set(texts) <= set(re.findall(r"\*\*(.+?)\*\*", step)), texts


def about(amount, digits=-4):
    return f"{round(amount, digits):,.0f}"


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    write_example_records(folder, True)
    files = {kind: folder / name for kind, name in FILE_NAMES.items()}
    chain = history(files.pop("shipments"), **files)
    (doubtful,) = unplaced(chain)
    first = Search(chain, [doubtful], "", None).answers[0].candidates[0]
    return with_coordinates(chain, {doubtful: first})


@pytest.fixture(scope="module")
def found(baseline):
    return find_layouts(calibrate(baseline, False).chain, Request((), 500.0, 0.8, keep=True))


@pytest.fixture(scope="module")
def study(found):
    return with_target(with_candidates(found.chain, found.layout().sites, None, 100e3), found).chain


def test_the_baseline_the_places_and_the_loss_of_a_site(baseline, found, study):
    assert_quoted(6, *(verdict(baseline_of(each, None)) for each in (baseline, found.chain)))
    best, today = solve(study, **ALONE), evaluate(study, today=True, **ALONE)
    dearer = about(best.expected_cost - today.expected_cost)
    assert_quoted(7, percent(found.today.share_within, 0), headline(best), dearer)
    worst, second, depot, *_ = stress(study, design=best, **ALONE).stress
    assert second.unserved and not depot.unserved
    assert_quoted(9, worst.site, percent(worst.unserved, 0), depot.site)


def test_fewer_depots(study):
    stocked = add(study, "safety-stock", stock_value="2M", carrying_rate="20%")
    (three,) = runs = sweep(stocked, "depots", [3], without_targets=True, **ALONE)
    stock = (about(safety_stock(run), -5) for run in (three, runs.best))
    saving = about(runs.best.expected_cost - three.expected_cost)
    assert_quoted(8, saving, percent(share_within(three, 500), 0), *stock)


def test_a_tariff_and_a_currency(study):
    chain = EVENT_FORMS["tariff"].apply(study, {"origin": "Poland", "tariff": 0.1, "chance": 0.4})
    rise = {"place": "Poland", "currency": 0.15, "chance": 0.3}
    best = solve(EVENT_FORMS["currency"].apply(chain.chain, rise).chain, **ALONE)
    worst = -min(each.profit for each in best.scenarios)
    assert_quoted(10, headline(best), about(best.expected_cost, -5), about(worst, -5))


def with_rail(study):
    rail = {"kind": "rail", "routes": "lanes", "distance_cost": 0.00009}
    return add(add(study, "emissions"), "transport-mode", **rail)


def test_less_carbon(study):
    chain = with_rail(study)
    best = solve(chain, **ALONE)
    (capped,) = sweep(chain, "emissions", [emission_caps(best.emissions)[3]], **ALONE)
    assert percent(emissions_cut(best, capped), 0) == "20%"
    tonnes = about(best.emissions / 1000, -1)
    assert_quoted(11, tonnes, about(capped.expected_cost - best.expected_cost))


@EXHAUSTIVE
def test_a_later_opening(study):
    chain = add(with_rail(study), "horizon", years=3, growth="5%", discount_rate="8%")
    chain = add(chain, "service-target", share="80%", within=500, from_period="2028")
    chain = add(chain, "timing", **usual_answers(chain))
    assert_quoted(12, headline(solve(chain, gap=3e-3, **ALONE)))  # the proof takes much longer
