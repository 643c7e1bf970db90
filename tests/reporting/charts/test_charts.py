from dataclasses import replace

import pytest
from matplotlib.text import Text

from domain.comparisons.close_calls import Alternative
from domain.comparisons.differences import Bridge
from domain.results.accounts import ScenarioResult
from domain.results.aim import Aim
from domain.results.summary import expected_accounts
from domain.wording import compact
from reporting import charts
from reporting.style import new_figure
from tests.reporting.cases import ODD_NAMES, tiny_run


def drawn(chart, *arguments):
    figure = new_figure(5, 3)
    tips = chart(figure, *arguments)
    figure.draw_without_rendering()
    return figure, tips, [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-1e-12, "0"),
        (12.46, "12.5"),
        (1807, "1,807"),
        (999_999, "1M"),
        (-37_840, "-37.8k"),
    ],
)
def test_compact_numbers(value, text):
    assert compact(value) == text


def test_bars_are_the_profits_and_keep_their_names():
    _, tips, texts = drawn(charts.profit_by_scenario, tiny_run(odd=True).scenarios, Aim("$"))
    assert {tip.key: round(tip.artist.get_width()) for tip in tips} == {
        ODD_NAMES["High"]: 4300,
        "Low": 2000,
    }
    assert {ODD_NAMES["High"], "Expected: $3,150"} <= set(texts)


def test_many_scenarios_go_without_names():
    results = [ScenarioResult(f"S{n}", 0.005, n - 20.0) for n in range(200)]
    _, tips, texts = drawn(charts.profit_by_scenario, results)
    assert [tip.artist.get_height() for tip in tips] == [result.profit for result in results]
    assert "S0" not in texts


def test_opening_nothing_is_said_in_words():
    texts = drawn(charts.profit_by_scenario, [ScenarioResult("Low", 1.0, 0.0)])[2]
    assert texts == ["The profit is 0 in every scenario"]


def test_the_steps_of_a_waterfall_lead_to_its_total():
    *_, step, total = (t.artist for t in drawn(charts.accounts, expected_accounts(tiny_run()))[1])
    assert [step.get_x() + step.get_width(), total.get_width()] == pytest.approx([3150, 3150])


@pytest.mark.parametrize("shared", [0, 1e9])
def test_a_bridge_is_as_wide_as_its_steps_whatever_both_runs_share(shared):
    steps = Bridge(shared + 3000, (("Revenue", 400), ("Transport", -250)), shared + 3150)
    figure, tips, texts = drawn(charts.bridge, steps, ("A", "B"))
    *_, step, total = (tip.artist for tip in tips)
    assert [step.get_x() + step.get_width(), total.get_width()] == pytest.approx([150, 150])
    assert figure.axes[0].get_xlim() == pytest.approx((0, 400), abs=25)
    assert "Profit against A" in texts


def test_a_loss_that_dwarfs_the_others_is_cut_short_and_keeps_its_figure():
    best = tiny_run()
    calls = [
        Alternative(f"S{at}", True, replace(best, objective=-loss, bound=-loss), best, 1000.0)
        for at, loss in enumerate((-3100.0, -3000.0, -2900.0, 5e6))
    ]
    figure, tips, texts = drawn(charts.close_calls, calls)
    assert [tip.artist.get_width() for tip in tips[:3]] == pytest.approx([50, 150, 250], abs=1)
    assert tips[3].artist.get_width() < figure.axes[0].get_xlim()[1] < 500
    assert "5M" in texts and any("cut short" in text for text in texts)
    assert not any("cut short" in text for text in drawn(charts.close_calls, calls[:3])[2])


def test_a_name_with_an_underscore_stays_in_the_legend():
    series = {"_mine": tiny_run().scenarios, "none": ()}
    for chart in (charts.distributions, charts.profits_compared):
        assert "_mine" in drawn(chart, series)[2]


def test_capacity_and_demand_come_from_the_plan():
    tips = drawn(charts.capacity_use, tiny_run(), "High")[1]
    assert tips[1].text == "North, 2028\nUses 200 of 200 (100%)"
    assert drawn(charts.demand_served, tiny_run())[1][1].text == "2028\nServed: 125\nLost: 0"


def test_an_early_bound_does_not_flatten_the_convergence():
    history = [(0.0, None, None), (0.1, None, 1e9), (1.0, 90.0, 120.0), (2.0, 100.0, 101.0)]
    low, high = drawn(charts.convergence, history)[0].axes[0].get_ylim()
    assert low < 90 and 120 < high < 200


def test_the_fan_draws_the_mean_by_probability():
    figure = drawn(charts.fan, ["a", "b"], [[10, 10], [10, 30]], [3, 1])[0]
    assert figure.axes[0].lines[-1].get_ydata().tolist() == [10, 15]
