from dataclasses import replace

from reporting.terminal.run_lines import frontier_lines, run_lines
from tests.domain.results.ruled_chain import best
from tests.domain.workshop_runs import NORTH, SOUTH


def test_an_unproved_design_on_the_frontier_shows_its_gap():
    gapped = replace(NORTH, status="time_limit", kind="solve", bound=1.1 * NORTH.objective)
    boundless = replace(SOUTH, status="time_limit", kind="solve", bound=None)
    _, first, second, *_ = frontier_lines([gapped, boundless], 0.9)
    assert "Time limit, gap 10%" in first and "Time limit, gap not known" in second


def test_the_bound_is_said_as_profit_or_cost_and_only_if_there_is_one():
    run = replace(NORTH, status="time_limit", kind="solve", bound=4000.0)
    assert "No design can earn more than 4,000 EUR. The search took" in " ".join(run_lines(run))
    assert "No design can" not in " ".join(run_lines(replace(run, bound=None)))
    chain = run.chain.with_rows("settings", [("objective", "cost")])
    assert "No design can cost less than 90." in " ".join(
        run_lines(replace(run, chain=chain, bound=-90.0, objective=-100.0))
    )


def test_a_site_with_one_size_has_no_level_and_a_limit_is_reached():
    said = "\n".join(run_lines(best()))
    assert "Keep Works (capacity 1,000), to make Box." in said
    assert "The result is 50%, so the limit is reached." in said
    assert "The result is 1 depot, so the limit is kept with room to spare." in said
