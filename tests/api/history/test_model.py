"""The study that the records give is honest about them."""

from datetime import date

import pytest

from api.chains import Chain, load
from api.files import check
from api.studies.evaluate import evaluate
from api.studies.solve import solve
from domain.data.not_located import NOT_LOCATED, released
from domain.data.problems import InputError
from domain.places.locating import unplaced, with_coordinates
from domain.places.location import Location
from tests.api.history.exports import (
    CUSTOMERS,
    HEADER,
    KILOGRAMS,
    SITES,
    demand,
    lines,
    made,
    masters,
    paid,
    study,
    total,
    warnings_of,
    write,
)
from tests.support.shared import shared_data

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")


def makers(chain):
    return {(r["item"], r["site"]) for r in chain.records("sources") if r["in_use"] == "yes"}


def freight_as_it_runs(chain):
    assert [problem.text for problem in check(chain) if problem.is_error] == []
    accounts = evaluate(chain, as_is=True, workers=1).to_dict()["scenarios"][0]["accounts"]
    return accounts["transport"] + accounts["deliveries"]


def test_the_study_has_todays_network_and_costs_what_was_paid(tmp_path):
    found = study(tmp_path)
    assert (check(found), warnings_of(found)) == ([], "")
    assert demand(found) == {"Pans": 48 * 3200 - 200, "Pots": 48 * 1500}
    assert makers(found) == {("Pans", "East plant"), ("Pots", "South plant")}
    assert found.column("plants", "current_level") == [1] * 4
    assert found.column("plants", "delivers") == ["no", "no", "yes", "yes"]
    assert found.column("items", "value") == [3, 4]
    assert (found.is_cost_study, found.carries_stock, found.names("periods")) == (
        True,
        False,
        ["2026"],
    )
    assert found.freight_paid == pytest.approx(paid(lines()))
    assert freight_as_it_runs(found) == pytest.approx(found.freight_paid, rel=0.002)


@pytest.mark.parametrize(("unit", "pots"), [("weight", 72000), ("units", 14400), ("pallets", 288)])
def test_the_unit_changes_no_cost(tmp_path, unit, pots):
    found = study(tmp_path, unit=unit)
    assert demand(found)["Pots"] == pots
    pallets = {"North DC": 24 * 19.5 - 1, "West DC": 24 * 19.5}
    others = 396000 + 3 * 153400 + 4 * 72000 + 10 * pallets["North DC"] + 8 * pallets["West DC"]
    cost = -evaluate(found, as_is=True, workers=1).expected_profit
    assert cost == pytest.approx(others + paid(lines()), rel=2e-4)
    assert found.column("capacity_levels", "capacity") == [9000, 9000, 6000, 6000]


def test_a_new_depot_has_routes_with_no_more_typing(tmp_path):
    site = {"plant": "New", "kind": "depot", "latitude": 43.6, "longitude": 1.4, "handling_cost": 0}
    level = {"plant": "New", "level": 1, "capacity": 1e5, "running_cost": 10}
    chain = study(tmp_path).edit("plants", add=[site]).edit("capacity_levels", add=[level])
    assert "New" in solve(chain, workers=1).design.plants


def test_a_family_from_two_plants_is_kept_apart(tmp_path):
    rows = [e._replace(origin="P2") if e[2::3][:2] == ("STO", "0020") else e for e in lines()]
    found = study(tmp_path, rows)
    assert makers(found) == {
        ("Pans from East plant", "East plant"),
        ("Pans from South plant", "South plant"),
        ("Pots", "South plant"),
    }
    assert found.column("items", "family") == ["Pans", "Pans", None]


def test_a_few_pallets_between_depots_do_not_become_their_whole_supply(tmp_path):
    moved = lines()[1]._replace(origin="D2")
    rows = [*(e for e in lines() if e.type != "STO"), moved, moved._replace(origin="D1", end="D2")]
    assert freight_as_it_runs(study(tmp_path, rows)) == pytest.approx(paid(rows), rel=0.002)


def test_a_plant_that_passes_on_anothers_goods_does_not_make_them(tmp_path):
    rows = []
    for each in lines():
        is_relayed = each.origin == "P2" and each.end == "D1"
        rows += [each._replace(end="P1"), each._replace(origin="P1")] if is_relayed else [each]
    found = study(tmp_path, rows)
    assert makers(found) == {("Pans", "East plant"), ("Pots", "South plant")}
    assert "East plant store" in found.names("plants")
    assert freight_as_it_runs(found) == pytest.approx(paid(rows), rel=0.002)


def test_a_vendor_and_a_plant_may_deliver(tmp_path):
    sites = [*SITES[:2], ("P2", "Pot maker", "Supplier", "Zaragoza", "ES"), *SITES[3:]]
    direct = [lines()[0]._replace(origin="P1"), lines()[4]._replace(origin="P2")]
    found = study(tmp_path, [*lines(), *direct], changed={"sites": sites})
    assert found.names("vendors") == ["Pot maker"]
    assert freight_as_it_runs(found) == pytest.approx(found.freight_paid, rel=0.002)


def test_a_capacity_that_was_exceeded_is_raised(tmp_path):
    sites = [*SITES[:4], (*SITES[4][:5], 100, 24000, 8)]
    found = study(tmp_path, changed={"sites": sites})
    assert "West DC (468 against 100)" in warnings_of(found)
    assert freight_as_it_runs(found) > 0


def test_a_site_with_no_line_is_no_saving(tmp_path):
    found = study(tmp_path, changed={"sites": [*SITES, ("P3", "Idle", *SITES[1][2:])]})
    assert "Idle" not in found.names("plants")
    assert "No line starts or ends at Idle" in warnings_of(found)


def test_what_the_masters_lack_is_kept_and_reported(tmp_path):
    found = study(tmp_path, [*lines(), lines()[0]._replace(sku="77", end="005", origin="D9")])
    assert total(found) == KILOGRAMS + 2200
    for lacking in ("1 product", "1 customer", "D9"):
        assert f"master lacks {lacking}" in warnings_of(found)
    assert freight_as_it_runs(found) == pytest.approx(found.freight_paid, rel=0.01)


def test_a_return_beyond_a_flow_is_taken_from_the_customers_other_flows(tmp_path):
    found = study(tmp_path, [*lines(), lines()[-1]._replace(origin="D2")])
    assert total(found) == pytest.approx(KILOGRAMS - 200)
    assert found.freight_paid == pytest.approx(paid(lines()) + 30.5)
    assert min(found.column("actuals", "quantity")) > 0


def test_of_eighteen_months_the_last_twelve_count(tmp_path):
    found = study(tmp_path, lines(18))
    assert found.names("periods") == ["2026-07 to 2027-06"]
    assert (total(found), warnings_of(found)) == (KILOGRAMS + 200, "")
    assert study(tmp_path, lines(18), from_="2026", to="2026").names("periods") == ["2026"]


def test_the_months_without_lines_are_named(tmp_path):
    rows = [line for line in lines() if line.day.month != 3]
    assert "There is no line in 2026-03." in warnings_of(study(tmp_path, rows))


def test_seven_months_bear_seven_months_fixed_costs_or_are_scaled(tmp_path):
    found = study(tmp_path, lines(7))
    assert "7 months, and not a whole year" in warnings_of(found)
    assert found.column("capacity_levels", "running_cost")[0] == 70000
    assert freight_as_it_runs(found) == pytest.approx(paid(lines(7)), rel=0.002)
    year = study(tmp_path, lines(7), annualise=True)
    assert year.column("capacity_levels", "running_cost")[0] == 120000
    assert total(year) == pytest.approx(total(found) * 12 / 7)


def test_periods_of_unequal_length(tmp_path):
    found = study(tmp_path, lines(18), period="year", **{"from": date(2026, 1, 1)})
    assert demand(found, "period") == {"2026": KILOGRAMS, "2027-01 to 2027-06": 24 * 4700}
    accounts = evaluate(found, today=True, workers=1).to_dict()["scenarios"][0]["accounts"]
    assert accounts["running"] == pytest.approx(1.5 * 396000)


def test_dates_with_no_line_are_refused(tmp_path):
    with pytest.raises(InputError, match="The lines run from 2 Jan 2026 to 20 Dec 2026"):
        study(tmp_path, from_="2020-01-01", to="2020-12-31")


def test_a_rate_card_is_kept_and_each_customer_has_its_load(tmp_path):
    card = ["EUR per 100 kg", "Up to km,Minimum,up to 1000 kg,up to 9000 kg", "450,30,20,10"]
    found = study(tmp_path, changed={"rates": card})
    assert found.rows("rate_cards") == (
        ("Delivery", 450, 1000, 0.2, 30),
        ("Delivery", 450, 9000, 0.1, 30),
    )
    assert found.column("deliveries", "load") == [None, 4700, 4700, 4700, 4700]
    assert found.to_dict()["freight"]["deliveries"]["modelled"] == pytest.approx(0.1 * KILOGRAMS)
    assert "less than was paid" in warnings_of(found)
    short = study(tmp_path, changed={"rates": [*card[:2], "100,30,20,10"]})
    assert "ends at 100 km" in warnings_of(short)
    assert freight_as_it_runs(short) > 0


def test_places_that_are_not_found_have_a_usual_distance_until_they_are_settled(tmp_path):
    sites = [*SITES[:4], (*SITES[4][:3], "Xyzzy", *SITES[4][4:])]
    changed = {"customers": [*CUSTOMERS[:4], ("004", "Dora", "Qwxz", "FR")], "sites": sites}
    found = study(tmp_path, changed=changed)
    assert found.not_located == ["West DC", "004 Dora"]
    assert ["no coordinates" in problem.text for problem in check(found)] == [True, True]
    assert freight_as_it_runs(found) == pytest.approx(found.freight_paid, rel=0.002)
    typed = found.edit("plants", where={"plant": "West DC"}, set={"latitude": 45, "longitude": 5})
    assert any("West DC are not used" in problem.text for problem in check(typed))
    assert not any(released(typed).column("lanes", "distance"))
    place = Location("Somewhere", "", "France", "FR", 44, 3, 0)
    settled = with_coordinates(found, dict.fromkeys(unplaced(found), place))
    assert NOT_LOCATED not in str(settled.tables())
    assert check(Chain.of(settled)) == []


def test_choices_and_places_are_remembered_for_the_next_export(tmp_path):
    header, out = HEADER.replace("Ship-from", "ZZ"), tmp_path / "study.chainplan"
    given = masters(tmp_path, customers=[*CUSTOMERS[:4], ("004", "Dora", "Qwxz", "FR")])
    first = write(tmp_path / "q1.csv", [header, *lines()])
    found = made(first, out, column={"origin": "ZZ"}, unit="pallets", to="2026-06", **given)
    later = write(tmp_path / "q2.csv", [header, *lines(15)])
    with pytest.raises(InputError, match="already exists"):
        made(later, out, **given)
    made(later, out, force=True, **given)
    assert load(out).names("periods") == ["2026-04 to 2027-03"]
    assert demand(load(out))["Pots"] == 288
    placed = found.edit("markets", where={"town": "Qwxz"}, set={"latitude": 44, "longitude": 3})
    again = made(later, like=placed, unit="units", **given)
    assert (again.not_located, demand(again)["Pots"]) == ([], 14400)


def test_the_records_are_never_overwritten(tmp_path):
    book = write(tmp_path / "lines.xlsx", [HEADER, *lines()])
    for out in (book, tmp_path):
        with pytest.raises(InputError, match="holds the records"):
            made(book, out, force=True)


@pytest.mark.slow
def test_the_shared_records():
    folder = shared_data("records")
    names = {"products": "sku_master", "sites": "sites", "customers": "customers"}
    files = {kind: folder / f"{name}.xlsx" for kind, name in names.items()}
    found = made(folder / "erp_shipments.csv", rates=folder / "rate_card.xlsx", **files)
    facts = found.to_dict()
    assert [facts[k] for k in ("lines", "deliveries", "returns", "transfers")] == [
        60539,
        36031,
        79,
        2356,
    ]
    assert total(found) == pytest.approx(33_727_456, abs=1)
    assert found.freight_paid == pytest.approx(5_175_818 + 5_924_535, abs=1)
    assert check(found) == []
