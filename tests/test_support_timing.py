"""The judges must be able to fail a schedule, or a network that does not run as it did."""

from dataclasses import replace

import pytest
from pytest import approx

from domain.checks import check
from domain.results.accounts import Closing, Expansion
from domain.results.design import Design
from domain.results.plan import Activity
from domain.results.run import Run
from domain.results.today import todays_design
from solver.chains import evaluate
from tests.solver.lagrange.studies import ruled_study
from tests.support import EXHAUSTIVE, reference_optimum, shared_data, verify
from tests.support.controller import Books
from tests.support.known_additions import BRANCHES_10_KNOWING, read_plainly
from tests.support.mills import MILLS
from tests.support.moving import FIRST_YEAR, MOVE, MOVING, PAYING, STAYING, run_that_moves_in
from tests.support.random_actuals import with_actuals
from tests.support.random_timing import FEATURES, knowing, random_timed_chain, with_timing
from tests.support.reference import reference_today
from tests.support.wide_chains import wide_chain
from tests.test_support import EXTENSIVE, adding, assert_refused

BEST = run_that_moves_in("Dear", "Dear and wet")


def test_the_reference_finds_the_values_worked_by_hand():
    assert reference_optimum(MOVE) == approx(-FIRST_YEAR - (STAYING + MOVING) / 2)
    assert reference_optimum(knowing(MOVE, 0)) == approx(-FIRST_YEAR - MOVING)
    assert reference_optimum(MOVE, design=BEST.design) == approx(BEST.objective)
    assert reference_today(MOVE) == approx(-FIRST_YEAR - (STAYING + PAYING) / 2)
    without_new = Design({"Old": 1}, {"Box": ("Old",)})
    assert reference_optimum(MOVE, design=without_new) == approx(reference_today(MOVE))


def test_the_reference_never_opens_a_site_again():
    """With no demand in the second period, Old would like to close for just that one."""
    chain = adding("factors", MOVE, applies_to="demand", period="Y2", factor=0.0)
    chain = chain.with_cell("plants", 1, "force", "no").with_cell("plants", 0, "force", "yes")
    assert reference_optimum(chain) == approx(reference_optimum(chain.with_rows("closings", [])))


@EXHAUSTIVE
@pytest.mark.parametrize(("known", "optimum"), BRANCHES_10_KNOWING.items())
def test_the_reference_finds_the_known_worth_of_committing_and_of_foresight(known, optimum):
    chain = read_plainly(shared_data("additions/branches-10"))
    assert reference_optimum(knowing(chain, known)) == approx(optimum, abs=0.01)


@EXHAUSTIVE
def test_many_random_optima_need_an_opening_or_a_closing_and_are_bound_by_their_branches():
    optima = {chain: reference_optimum(chain) for chain in map(random_timed_chain, range(48))}
    optima = {chain: optimum for chain, optimum in optima.items() if optimum is not None}

    def changed_by(change):
        return sum(reference_optimum(change(c)) != approx(v, abs=1e-4) for c, v in optima.items())

    def without_openings(chain):
        return chain.with_rows("expansions", [r for r in chain.rows("expansions") if r[1] > 1])

    assert len(optima) >= 32
    assert changed_by(without_openings) >= 10
    assert changed_by(lambda chain: chain.with_rows("closings", [])) >= 10
    assert changed_by(lambda chain: knowing(chain, None)) >= 6


@pytest.mark.parametrize("chain", [wide_chain(5, 30, 4, 3), ruled_study(1)])
def test_timing_and_actuals_can_be_added_to_a_study_of_many_markets(chain):
    chain = with_actuals(with_timing(chain, 1, FEATURES), 1)
    assert chain.rows("closings") and chain.rows("actuals")
    assert [problem for problem in check(chain) if problem.is_error] == []


def test_the_checker_accepts_true_schedules():
    verify(MOVE, BEST)
    verify(knowing(MOVE, 0), run_that_moves_in("Same", "Dear", "Dear and wet"))
    verify(knowing(MOVE, 2), run_that_moves_in("Dear"))
    verify(knowing(MOVE, None), run_that_moves_in("Dear"))


def test_the_checker_catches_a_plan_that_anticipates():
    assert_refused(MOVE, run_that_moves_in("Dear"), "dear and wet anticipates in y2")
    assert_refused(knowing(MOVE, 0), BEST, "dear anticipates in y2")
    closing_alone = changing(expansions=(), scenarios=("Dear and wet",))
    opening_alone = changing(closings=(), scenarios=("Dear and wet",))
    for run in (closing_alone, opening_alone):
        assert_refused(MOVE, run, "dear and wet anticipates in y2")


def changing(scenarios=("Dear", "Dear and wet"), **changes):
    results = (replace(r, **changes) if r.scenario in scenarios else r for r in BEST.scenarios)
    return replace(BEST, scenarios=tuple(results))


def planning(**tables):
    return replace(BEST, plan=replace(BEST.plan, **tables))


OPENING, CLOSING = Expansion("New", 1, "Y2"), Closing("Old", "Y2")
WRONG_SCHEDULES = [
    ("old is built after it has closed", {"expansions": (OPENING, Expansion("Old", 1, "Y3"))}),
    ("old is built after it has closed", {"expansions": (OPENING, Expansion("Old", 2, "Y2"))}),
    ("old closes, and did not stand", {"closings": (CLOSING, Closing("Old", "Y3"))}),
    ("new may not close", {"closings": (CLOSING, Closing("New", "Y3"))}),
    ("a change is listed twice", {"closings": (CLOSING, CLOSING)}),
    ("a stray period", {"closings": (CLOSING, Closing("Old", "Y4"))}),
    ("capacity rows", {"closings": ()}),
    ("capacity rows", {"closings": (Closing("Old", "Y3"),)}),
    ("new does not stand, and has production", {"expansions": ()}),
]


@pytest.mark.parametrize(("reason", "changes"), WRONG_SCHEDULES)
def test_the_checker_catches_a_wrong_schedule(reason, changes):
    assert_refused(MOVE, changing(**changes), reason)


def test_the_checker_catches_a_site_that_ships_or_keeps_what_it_should_write_off():
    sales = [r._replace(plant="Old") if r[:2] == ("Dear", "Y2") else r for r in BEST.plan.sales]
    assert_refused(MOVE, planning(sales=sales), "old does not stand, and has sales")
    left = Activity("Dear", "Y2", "Box", "Old", 2.0, 0.0)
    kept = planning(stock=[*BEST.plan.stock, left])
    assert_refused(MOVE, kept, "old does not stand, and has stock")
    for disposal in ([], [*BEST.plan.disposal, left]):
        assert_refused(MOVE, planning(disposal=disposal), "write-off")


OTHER_TABLES = [
    ("old may not close", MOVE.with_rows("closings", MOVE.rows("closings")[1:])),
    ("no option", MOVE.with_cell("expansions", 0, "period", "Y3")),
    ("new is closed", MOVE.with_rows("expansions", MOVE.rows("expansions")[1:])),
    ("new is closed", MOVE.with_cell("plants", 1, "force", "no")),
    ("force of new", MOVE.with_cell("plants", 1, "force", "yes")),
    ("budget", MOVE.with_cell("periods", 1, "budget", 79.0)),
    ("usage of new", MOVE.with_cell("plants", 1, "min_usage", 11.0)),
    ("account closing in dear", MOVE.with_cell("closings", 0, "closing_cost", -25.0)),
    ("account closing in same", MOVE.with_cell("plants", 1, "closing_cost", 3.0)),
    ("account fixed_costs in same", MOVE.with_cell("sources", 1, "fixed_cost", 3.0)),
    ("account expansions in dear", MOVE.with_cell("expansions", 0, "depreciation", 51.0)),
]


@pytest.mark.parametrize(("reason", "chain"), OTHER_TABLES)
def test_the_checker_refuses_a_schedule_that_other_tables_would_not_give(reason, chain):
    assert_refused(chain, BEST, reason)


def test_the_checker_counts_the_sites_of_each_period():
    verify(chain := MOVE.with_setting("max_plants", 1), BEST)
    assert_refused(chain, changing(closings=()), "max_plants in .*y2")


def test_the_checker_refuses_a_today_in_which_a_site_opens_or_closes():
    assert_refused(MOVE, replace(BEST, stands_today=True), "new is closed")


def test_the_checker_catches_a_closing_that_is_not_discounted():
    accounts = BEST.scenarios[1].accounts._replace(closing=25.0)
    assert_refused(MOVE, changing(accounts=accounts), "account closing in dear")


def test_the_checker_catches_a_closing_that_is_shown_at_the_start(monkeypatch):
    document = BEST.to_dict()
    start, _, second, _ = (row["accounts"] for row in document["periods"])
    assert (start["closing"], second["closing"]) == approx((0, 0.5 * 25 * 0.64))
    start["closing"], second["closing"] = second["closing"], start["closing"]
    monkeypatch.setattr(Run, "to_dict", lambda _: document)
    assert_refused(MOVE, BEST, "account closing in period None")


def test_the_controller_pays_for_an_opening_and_a_closing_in_their_period():
    books = Books(BEST)
    same, dear, _ = books.cash(set()).tolist()
    assert (same, dear) == ([0, -45, -41, -41], [0, -45, -80 - 25 - 15, -15])
    assert sum(books.accounts().values()) == approx(BEST.objective)


def with_rows_of_actuals(*rows, chain=MILLS):
    for item, origin, column, place, quantity in rows:
        cells = {"item": item, "origin": origin, column: place, "quantity": quantity}
        chain = adding("actuals", chain, **cells)
    return chain


def flour_from(old, older, chain=MILLS):
    rows = ("Flour", "Old", "market", "Town", old), ("Flour", "Older", "market", "Town", older)
    return with_rows_of_actuals(*rows, chain=chain)


# Today's best is 60 from Old and 40 from Older, for 940.
UNEVEN_MILLS = MILLS.with_cell("sources", 1, "unit_cost", 3.0)


def test_the_reference_keeps_the_actual_shares_only_as_it_runs():
    chain = flour_from(9.0, 11.0, UNEVEN_MILLS)
    assert reference_today(chain) == approx(-940)
    assert reference_today(chain, as_is=True) == approx(-955)
    single_sourced = chain.with_cell("markets", 0, "single_source", "yes")
    assert reference_today(single_sourced, as_is=True) == approx(-955)
    assert reference_today(flour_from(0.0, 0.0, UNEVEN_MILLS), as_is=True) == approx(-940)
    assert reference_today(flour_from(1.0, 2.0), as_is=True) is None  # Older can make only 60


def test_the_checker_catches_other_shares_than_the_actual_ones():
    today = evaluate(UNEVEN_MILLS, todays_design(UNEVEN_MILLS), EXTENSIVE)
    as_is = replace(today, purpose="as_is")
    verify(flour_from(3.0, 2.0, UNEVEN_MILLS), as_is)
    verify(flour_from(1.0, 1.0, UNEVEN_MILLS), today)
    assert_refused(flour_from(1.0, 1.0, UNEVEN_MILLS), as_is, "share of .*town")
    from_port = ("Grain", "Port", "destination", "Old", 1.0)
    assert_refused(with_rows_of_actuals(from_port, chain=UNEVEN_MILLS), as_is, "share of .*old")
