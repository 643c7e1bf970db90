import pytest

from domain.baseline.calibration import calibrate
from domain.baseline.freight import freight_fit
from domain.checks import check
from domain.data.chain import make_row
from domain.data.problems import InputError
from domain.resolving.resolve import resolve
from tests.domain.baseline.grocer import GROCER, actual, with_more


def test_the_actual_flows_are_priced_at_the_models_rates():
    fit = freight_fit(GROCER)
    assert fit.modelled.tolist() == [75, 75, 60, 150, 170]
    assert (fit.total, fit.transfers, fit.deliveries) == ((540, 530), (288, 320), (252, 210))
    assert fit.by_site == {"Works": (288, 320), "North": (105, 75), "South": (147, 135)}


def test_only_rows_with_both_figures_are_compared():
    chain = GROCER.with_cell("actuals", 0, "freight", None)
    chain = chain.with_rows("actuals", [*chain.rows("actuals"), actual("Works", "Ayr", 5.0, 9.0)])
    fit = freight_fit(chain)
    assert fit.total == (435, 455)
    assert (fit.rows_not_known, fit.rows_not_priced, fit.paid_but_not_priced) == ([0], [5], 9)


def test_a_flow_goes_by_the_mode_that_is_cheapest_in_all_and_only_its_freight_counts():
    chain = GROCER.with_setting("carbon_price", 1000.0).with_rows(
        "lanes", [make_row("lanes", origin="Works", distance=1.0)]
    )
    modes = {"mode": "Road", "unit_cost": 2.0, "emissions": 5.0}, {"mode": "Rail", "unit_cost": 4.0}
    chain = with_more(chain, "modes", modes[0], modes[1] | {"emissions": 1.0})
    assert freight_fit(chain).transfers.modelled == pytest.approx(4 * 160)


def test_the_rates_are_those_of_the_first_year_without_what_a_scenario_expects():
    periods = [make_row("periods", period=name, years=0.5) for name in ("H1", "H2", "Later")]
    chain = GROCER.with_rows("periods", periods)
    chain = with_more(chain, "factors", {"applies_to": "demand", "factor": 0.5})
    chain = with_more(chain, "scenarios", {"scenario": "Calm"}, {"scenario": "Fuel"})
    rises = {"period": "H2", "factor": 1.2}, {"period": "Later", "factor": 9.0}
    rises += ({"scenario": "Fuel", "factor": 2.0},)
    chain = with_more(chain, "factors", *({"applies_to": "freight"} | rise for rise in rises))
    assert freight_fit(chain).total.modelled == pytest.approx(530 * 1.1)


def test_calibration_fits_each_kind_of_site_and_holds_for_candidates():
    done = calibrate(GROCER)
    assert done.changes == (("", 1, 1.2), ("Works", 1, 0.75))
    assert done.after.deliveries == pytest.approx((252, 252))
    assert done.after.transfers == pytest.approx((288, 288))
    data, _ = resolve(done.chain)
    from_mid = [
        at for at, each in enumerate(data.channels) if data.sources[each.source].site == "Mid"
    ]
    assert data.delivery_cost.of(from_mid).ravel() == pytest.approx([1.2, 1.2])
    assert not check(done.chain)


def test_calibrating_again_changes_the_same_rows():
    once = calibrate(GROCER).chain
    assert calibrate(once).chain == once
    again = calibrate(once.with_cell("lanes", 0, "unit_cost", 1.0))
    assert again.changes == (("Works", 0.75, 1.5),)
    assert len(again.chain.rows("factors")) == 2


def test_each_site_can_be_fitted_on_its_own():
    done = calibrate(GROCER, by_site=True)
    assert all(each.agrees for each in done.after.by_site.values())
    assert not all(each.agrees for each in calibrate(GROCER).after.by_site.values())
    assert "Mid" not in [change.place for change in done.changes]


@pytest.mark.parametrize(
    ("chain", "said"),
    [
        (GROCER.with_rows("actuals", [actual("North", "Ayr", 5.0)]), "No row says what freight"),
        (GROCER.with_rows("actuals", [actual("Works", "Ayr", 5.0, 1.0)]), "none of the routes"),
        (with_more(GROCER, "factors", {"applies_to": "freight", "factor": 0.0}), "no rate to"),
    ],
)
def test_calibration_says_what_it_lacks(chain, said):
    with pytest.raises(InputError, match=said):
        calibrate(chain)
