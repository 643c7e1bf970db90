"""The example in which waiting pays, from its solve to its money and its stored figures."""

from dataclasses import replace

import pytest

from api import project
from api.files import example
from domain.comparisons.changeable import changeable_cost
from domain.comparisons.study import Study
from domain.finance.cash import cash_flow
from domain.results.measures import Measure, Waiting
from domain.results.plan import Plan
from reporting.tables.roadmap import waiting_table
from reporting.text.roadmap import knowledge_note, waiting_sentences
from tests.domain.results.timed_runs import WAITING
from tests.reporting.report.test_reports import pages_in_words
from tests.support.reference import reference_optimum


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("roadmap") / "pumps.chainplan"
    example("heat-pumps", path)
    project.open(path).roadmap(workers=1)
    [run] = project.open(path).runs
    return run


@pytest.mark.slow
def test_waiting_pays_and_is_kept_with_the_run(stored):
    assert stored.roadmap.steps == WAITING.roadmap.steps and stored.plan
    for known, measure in ((0, stored.waiting.commit), (None, stored.waiting.foresight)):
        periods = [(*row[:-1], known) for row in stored.chain.rows("periods")]
        expected = reference_optimum(stored.chain.with_rows("periods", periods))
        assert measure.value == pytest.approx(expected, rel=1e-4)
    assert 1.1 * stored.waiting.commit.value < stored.objective < stored.waiting.foresight.value
    assert stored.to_dict()["waiting"]["rp"] == stored.objective
    assert list(stored.tables()) == ["Roadmap", "Worth of waiting"]


def test_a_later_closing_and_opening_fall_in_their_period(stored):
    closing = {period: each.closing for period, each in stored.accounts_by_period.items()}
    assert closing.pop("2029") == pytest.approx(0.5 * 4e6 / 1.08**3) and not any(closing.values())
    lines = {line.period: line for line in cash_flow(stored).lines}
    assert (lines["2029"].one_off, lines["2029"].investment, lines[None].cash) == (-2e6, -15e6, 0)


def test_a_close_call_is_judged_by_what_the_sites_really_cost(stored):
    accounts = stored.accounts
    paid = accounts.running + accounts.closing + accounts.expansions
    assert changeable_cost(replace(stored, plan=None)) == pytest.approx(paid - 12e6 - 4e6)


def between(least, most):
    return Measure(least, (least, most))


@pytest.mark.parametrize(
    ("commit", "wait", "words", "cell"),
    [
        (Measure(100), Measure(130), "Waiting is worth 30 EUR,", -30),
        (Measure(129.999), Measure(130), "Waiting is worth nothing here", 0),
        (between(100, 110), between(130, 150), "Waiting is worth 20 to 50 EUR,", "-50 to -20"),
        (between(100, 140), between(130, 150), "Waiting is worth up to 50 EUR,", "-50 to 0"),
        (between(100, None), between(130, None), "too wide to tell", "0 or less"),
        (
            Measure(reason="None works."),
            Measure(130),
            "no result for a schedule fixed today. None works.",
            None,
        ),
    ],
)
def test_the_worth_of_waiting_claims_no_more_than_the_gaps_allow(commit, wait, words, cell):
    run = replace(WAITING, waiting=Waiting(commit, wait, between(150, None)))
    assert words in waiting_sentences(run)[0] and waiting_table(run).rows[0][2] == cell


def test_the_report_has_a_page_for_the_roadmap(stored):
    first, second = pages_in_words(Study(stored), ["recommendation"])
    assert "open Poznań in 2029" in first
    assert "Waiting is worth 23.9M EUR" in second and "Commit today" in second


def test_a_result_says_that_its_stock_may_anticipate_the_future(stored):
    stock = Plan(stock=[("Boom", "2027", "Heat pump", "Linz", 5.0, 0.0, 0.0, 0.0)])
    carrying = replace(stored, chain=stored.chain.with_setting("carry_stock", "yes"))
    assert "may build stock for a future" in knowledge_note(replace(carrying, plan=stock))
    assert knowledge_note(carrying) == knowledge_note(replace(stored, plan=stock)) == ""
