"""A made-up study, entered from New with the slips that come naturally. Each must be flagged."""

import pytest

from domain.data.problems import Place


def enter(user, table, text, column=None):
    user.go(table)
    if column:
        user.page.reveal(Place(table, 0, column))
    user.type(text)


def flagged(user):
    return {(problem.table, problem.column): problem for problem in user.document.check_now()}


@pytest.mark.slow
def test_slips_are_flagged_before_the_first_solve_and_their_remedies_make_it_right(user):
    user.says_yes_to = ["parts"]
    user.press("Ctrl+N")
    enter(user, "plants", "Leeds\nHull\n")
    enter(user, "capacity_levels", "2k\n2k\n", "capacity")
    enter(user, "capacity_levels", "=30k+10k\n50k\n", "investment")
    enter(user, "vendors", "Mill\nYard\n")
    enter(user, "markets", "UK\n")
    enter(user, "items", "Pump XL\tproduct\nPump\tproduct\nSteel\traw\n")
    enter(user, "bom", "Pump XL\tSteel\t3\nPump\tSteel\t2\n")
    enter(user, "scenarios", "Low\t0.5\nHigh\t50\n")
    for table in ("sources", "demand", "prices", "lanes"):
        user.go(table)
        user.click(user.page.panel.advice.button)
    enter(user, "sources", "30\n32\n20\n22\n5\n", "unit_cost")
    enter(user, "demand", "500\n1k\n", "quantity")
    enter(user, "prices", "100\n", "unit_profit")

    found = flagged(user)
    slips = [
        ("scenarios", "probability"),
        ("capacity_levels", "investment"),
        ("sources", "unit_cost"),
    ]
    assert list(found) == [*slips, ("prices", "unit_profit")]
    for slip in slips:
        user.document.apply_fix(flagged(user)[slip])
    enter(user, "prices", "\n70\n", "unit_profit")
    assert flagged(user) == {}
    margins = 500 * (100 - 30 - 3 * 5) + 1000 * (70 - 20 - 2 * 5)
    assert user.solve().objective == pytest.approx(margins - 40_000)
