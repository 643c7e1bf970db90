"""Labels keep clear of each other."""

from dataclasses import replace
from itertools import pairwise

import pytest
from matplotlib.text import Text

from domain.comparisons.sweeps import sweeps_of
from domain.results.what_if import Parameter, WhatIf
from reporting import charts
from reporting.charts.axes import new_axes
from reporting.style import new_figure
from tests.domain.two_mills import MILLS
from tests.solver.what_ifs import explored


@pytest.mark.parametrize("inches", [1.6, 2.0, 2.4, 3.0])
@pytest.mark.parametrize("ends", [(-8900, 1300), (-0.009, 0.001), (101_000, 101_900)])
def test_long_numbers_along_an_axis_stand_apart(inches, ends):
    figure = new_figure(inches, 2)
    axes = new_axes(figure, "x")
    axes.set(xlim=ends, yticks=[])
    figure.draw_without_rendering()
    shown = [
        each for each in axes.get_xticklabels() if ends[0] <= each.get_position()[0] <= ends[1]
    ]
    gaps = [b.x0 - a.x1 for a, b in pairwise(each.get_window_extent() for each in shown)]
    assert min(gaps) * 72 / figure.dpi > 6


def test_what_is_lost_at_the_ends_of_a_sweep_is_written_within_the_axes():
    best = explored("sweep", MILLS, [WhatIf.of(Parameter("freight"), v) for v in (0.5, 1.2)])
    unproved = (replace(run, status="stopped", bound=run.objective + 123) for run in best.what_ifs)
    figure = new_figure(4, 4)
    charts.sweep(figure, sweeps_of(replace(best, what_ifs=tuple(unproved)))[0])
    figure.draw_without_rendering()
    axes = figure.axes[1]
    labels = [each.get_window_extent() for each in axes.texts]
    assert len(labels) == 2
    assert all(axes.bbox.x0 - 2 <= each.x0 and each.x1 <= axes.bbox.x1 + 2 for each in labels)


def test_close_values_with_no_design_share_their_words():
    values = 0.5, 1.18, 1.19, 1.2
    best = explored("sweep", MILLS, [WhatIf.of(Parameter("freight"), v) for v in values])
    first, *others = best.what_ifs
    none = (replace(run, status="infeasible", objective=None, design=None) for run in others)
    figure = new_figure(4, 4)
    charts.sweep(figure, sweeps_of(replace(best, what_ifs=(first, *none)))[0])
    (crosses,) = (line for line in figure.axes[0].lines if line.get_marker() == "x")
    assert list(crosses.get_xdata()) == [1.18, 1.19, 1.2]
    said = [each.get_text().lower() for each in figure.findobj(Text)]
    assert sum("possible" in each for each in said) == 1
