from dataclasses import replace

from reporting.terminal.run_lines import frontier_lines
from tests.domain.workshop_runs import NORTH, SOUTH


def test_an_unproved_design_on_the_frontier_shows_its_gap():
    gapped = replace(NORTH, status="time_limit", kind="solve", bound=1.1 * NORTH.objective)
    boundless = replace(SOUTH, status="time_limit", kind="solve", bound=None)
    _, first, second, *_ = frontier_lines([gapped, boundless], 0.9)
    assert "Time limit, gap 10%" in first and "Time limit, no bound" in second
