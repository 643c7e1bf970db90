"""Exports whose headers say little, whose figures repeat, or whose goods do not add up."""

import pytest

from api.chains import load, save
from api.files import check
from domain.baseline.calibration import calibrate
from tests.api.history.exports import (
    CUSTOMERS,
    HEADER,
    KILOGRAMS,
    PRODUCTS,
    SITES,
    lines,
    made,
    masters,
    paid,
    study,
    total,
    warnings_of,
    write,
)
from tests.api.history.test_model import freight_as_it_runs

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")
ROLES = "date shipment type origin customer product quantity weight freight".split()  # noqa: SIM905


def notes_of(found):
    return " ".join(found.to_dict()["notes"])


@pytest.mark.parametrize(
    "header",
    [
        "Data wysylki,Nr dokumentu,Typ,Magazyn,Kod odbiorcy,Indeks,Ilość,Waga,Koszt transportu",
        "Data de emissão,Nota fiscal,Tipo,Origem,Código do cliente,Produto,Qtde,Peso,Frete",
        "LIKP-WADAT_IST,LIPS-VBELN,LIKP-LFART,LIPS-WERKS,LIKP-KUNNR,LIPS-MATNR,LFIMG,BRGEW,Fracht",
        "Z1,Delivery no,Z2,Z3,Z4,Z5,Quantity,Weight,Freight",  # only the cells show these
    ],
)
def test_columns_are_known_by_their_headers_or_their_cells(tmp_path, header):
    found = study(tmp_path, header=header)
    assert found.columns["shipments"] == dict(zip(ROLES, header.split(","), strict=True))
    assert total(found) == KILOGRAMS


def test_a_master_is_joined_by_the_column_that_has_the_lines_ids_or_by_name(tmp_path):
    products = [("ID", "Name", *PRODUCTS[0][1:]), *((700 + n, *PRODUCTS[n]) for n in (1, 2, 3))]
    names = {row[0]: row[1] for row in CUSTOMERS}
    rows = [e._replace(end=names.get(e.end, e.end)) for e in lines()]
    found = study(tmp_path, rows, changed={"products": products})
    assert found.names("items") == ["Pans", "Pots"]
    assert (found.names("markets")[0], warnings_of(found)) == ("001 Anna", "")


def test_a_ship_to_with_a_sites_name_is_that_site_whatever_its_id(tmp_path):
    names = {"D1": "North DC", "D2": "West DC"}
    rows = [(*e._replace(type="", end=e.end.replace("D", "K")), names.get(e.end)) for e in lines()]
    assert total(study(tmp_path, rows, HEADER + ",Ship-to name")) == KILOGRAMS


@pytest.mark.parametrize("with_towns", [False, True])
def test_ids_that_both_a_depot_and_a_customer_have(tmp_path, with_towns):
    ids = {"D1": "001", "D2": "002"}
    towns = {row[0]: row[2] for row in CUSTOMERS} | {row[0]: row[3] for row in SITES}
    sites = [(ids.get(row[0], row[0]), *row[1:]) for row in SITES]
    rows = [
        (
            *e._replace(type="", origin=ids.get(e.origin, e.origin), end=ids.get(e.end, e.end)),
            towns[e.end] if with_towns else "",
        )
        for e in lines()
    ]
    found = study(tmp_path, rows, HEADER + ",Town", {"sites": sites})
    assert total(found) == KILOGRAMS
    assert ("both a site and a customer" in warnings_of(found)) != with_towns


def test_depots_that_are_in_the_customer_master_are_sites_at_those_addresses(tmp_path):
    customers = [*CUSTOMERS, *((*row[:2], *row[3:5]) for row in SITES[3:])]
    found = study(tmp_path, changed={"sites": None, "customers": customers}, column={"type": ""})
    assert total(found) == KILOGRAMS
    assert found.not_located == ["P1", "P2"]


def test_a_column_of_receiving_sites_may_hold_nulls_or_all_ship_tos(tmp_path):
    rows = [(*e, e.end if e.type == "STO" else "NULL") for e in lines()]
    assert total(study(tmp_path, rows, HEADER + ",To warehouse")) == KILOGRAMS
    assert total(study(tmp_path, header=HEADER.replace("Ship-to", "Destination site"))) == KILOGRAMS


@pytest.mark.parametrize("form", ["1%y%m%d", "%d-%b-%y 02.30.00 PM", "%d.%m.%Y 14.30"])
def test_the_dates_of_old_systems(tmp_path, form):
    found = study(tmp_path, [e._replace(day=f"{e.day:{form}}") for e in lines()])
    assert (found.names("periods"), found.left_out) == (["2026"], {})


def test_a_carriers_total_is_the_freight_and_the_cost_of_goods_is_not(tmp_path):
    rows = [(*e, 1, e.freight + 1) for e in lines()]
    header = HEADER.replace("Freight (EUR)", "Linehaul,Fuel surcharge,Total cost")
    bills = study(tmp_path, rows, header, {"products": None}, column={"product": ""})
    assert bills.freight_paid == pytest.approx(paid(lines()) + len(rows))
    orders = study(tmp_path, rows, header)
    assert orders.freight_paid == pytest.approx(paid(lines()))
    assert "with no “Fuel surcharge” added" in notes_of(orders)


@pytest.mark.parametrize("whose", ["one unit", "whole shipment"])
def test_a_weight_that_is_not_the_lines_own(tmp_path, whose):
    rows = [e for e in lines() if e.type == "OUT"]
    rows = [e._replace(quantity=2 * e.quantity, weight=2 * e.weight) for e in rows[:3]] + rows[3:]
    if whose == "one unit":
        rows = [e._replace(weight=e.weight / e.quantity) for e in rows]
    else:
        rows = [e._replace(weight=4700 * (2 if at < 3 else 1)) for at, e in enumerate(rows)]
    found = study(tmp_path, rows)
    assert total(found) == pytest.approx(49 * 4700)
    assert whose in warnings_of(found)


def _times(e, factor):
    return e._replace(quantity=e.quantity * factor, weight=e.weight * factor)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda e: _times(e, 1.1) if e.type == "STO" else e, "Transfer are 10% higher"),
        (lambda e: None if e.end == "D2" else e, "Transfer are 5"),
        (lambda e: e._replace(freight="") if e.type == "STO" else e, "between sites are free"),
        (lambda e: e._replace(freight="") if e.end == "003" else e, "Delivery are"),
    ],
)
def test_the_network_as_it_runs_always_costs_what_was_paid(tmp_path, change, said):
    rows = [*filter(None, map(change, lines()))]
    found = study(tmp_path, rows)
    assert freight_as_it_runs(found) == pytest.approx(paid(rows), rel=0.002)
    assert found.freight_modelled == pytest.approx(paid(rows), rel=0.002)
    assert said in warnings_of(found)


def test_a_calibration_keeps_rates_that_allow_for_a_change_of_stock(tmp_path):
    found = study(tmp_path, [_times(e, 1.1) if e.type == "STO" else e for e in lines()])
    assert calibrate(found).changes == ()


def test_freight_that_no_goods_carry_is_reported(tmp_path):
    charge = _times(lines()[0], 0)._replace(number="x", freight=paid(lines()))
    assert "50% of the freight is on lines" in warnings_of(study(tmp_path, [*lines(), charge]))


def test_short_periods_get_no_factor_that_has_no_effect(tmp_path):
    found = study(tmp_path, lines(7), period="quarter", column={"sites.capacity": ""})
    assert check(found) == []


def test_an_export_with_no_countries_is_from_where_its_sure_places_are(tmp_path):
    towns = ["Hamburg", "Leipzig", "Dortmund", "Stuttgart", "Nürnberg", "Münster", "Hof"]
    rows = [("Kassel DC", f"K{at}", town, 9) for at, town in enumerate(towns)]
    found = made(write(tmp_path / "lines.csv", ["Origin,Customer,Town,Weight", *rows]))
    assert found.not_located == []
    assert "assumes that country" in warnings_of(found)


@pytest.fixture
def worked_on(tmp_path):
    """A project to which a candidate and rules were added, and next quarter's files."""
    site = {"plant": "New", "kind": "depot", "latitude": 43.6, "longitude": 1.4, "handling_cost": 1}
    limits = [
        {"limit": name, "measure": "deliveries", "destination": market, "max": 1e9}
        for name, market in (("Stays", "001 Anna"), ("Goes", "004 Dora"))
    ]
    out = tmp_path / "study.chainplan"
    chain = study(tmp_path, output=out).edit("plants", add=[site]).edit("limits", add=limits)
    chain = chain.edit("capacity_levels", add=[{"plant": "New", "level": 1, "capacity": 1e5}])
    chain = chain.edit("markets", where={"market": "002 Bert"}, set={"single_source": "yes"})
    save(chain.edit("scenarios", add=[{"scenario": "Boom", "probability": 1}]), out, force=True)
    later = write(tmp_path / "later.csv", [HEADER, *(e for e in lines(15) if e.end != "004")])
    return later, out, masters(tmp_path)


def test_next_quarter_keeps_candidates_and_rules_and_names_what_it_drops(worked_on):
    later, out, given = worked_on
    found = made(later, out, force=True, **given)
    chain = load(out)
    assert chain.column("capacity_levels", "plant")[-1] == chain.names("plants")[-1] == "New"
    assert chain.column("limits", "limit") == ["Stays"]
    assert chain.column("markets", "single_source") == [None, "yes", None]
    assert "not kept: Scenarios and Limits (1 row)" in warnings_of(found)
    assert not any(problem.is_error for problem in check(chain))


def test_figures_in_another_unit_are_not_kept(worked_on):
    later, out, given = worked_on
    found = made(later, like=out, unit="pallets", **given)
    assert "New" not in found.names("plants")
    assert "Plants and depots" in warnings_of(found)


def test_an_earlier_studys_handling_cost_is_not_paid_twice(tmp_path):
    sites = [[*SITES[0][:5], "Notes", SITES[0][6], "Handling (EUR/kg)"], *SITES[1:]]
    earlier = study(tmp_path, changed={"sites": sites})
    assert any(earlier.column("plants", "handling_cost"))
    assert study(tmp_path, like=earlier).tables() == study(tmp_path).tables()
