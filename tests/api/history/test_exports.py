"""The same records, as different systems and people write them, give the same study."""

from datetime import datetime, time

import pytest

from api.files import check
from domain.data import limits
from domain.data.problems import InputError
from storage.records import spool
from storage.workbook import long_sheets
from tests.api.history.exports import (
    CUSTOMERS,
    HEADER,
    KILOGRAMS,
    PRODUCTS,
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
    write_book,
)


def same_figures(found, plain):
    assert found.used == plain.used
    for table in ("demand", "actuals", "modes"):
        assert found.rows(table) == plain.rows(table)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return study(tmp_path_factory.mktemp("plain"))


def as_sap(number):
    text = f"{abs(number):,.3f}".translate(str.maketrans(",.", ".,"))
    return text + ("-" if number < 0 else "")


@pytest.mark.parametrize(
    ("header", "types", "day", "encoding"),
    [
        (
            "Warenausgang,Lieferung,Lieferart,Werk,Warenempfänger,Material,Liefermenge,"
            "Bruttogewicht,Frachtkosten,Gewichtseinheit,Währung",
            ("LF", "NL", "LR"),
            "%d.%m.%Y",
            "cp1252",
        ),
        (
            "WADAT_IST,VBELN,LFART,WERKS,KUNNR,MATNR,LFIMG,BRGEW,Fracht,GEWEI,WAERK",
            ("LF", "UB", "RE"),
            "%Y%m%d",
            "utf-16",
        ),
        (
            "Date d'expédition,N° BL,Type de mouvement,Site expéditeur,Code client,Code article,"
            "Qté livrée,Poids brut,Coût de transport,Unité de poids,Devise",
            ("Livraison", "Transfert", "Retour"),
            "%d/%m/%y %H:%M",
            "utf-8-sig",
        ),
        (
            "Fecha de envío,Albarán,Tipo,Centro,Cliente,Artículo,Cantidad,Peso bruto,Portes,"
            "Unidad de peso,Moneda",
            ("Venta", "Traslado", "Devolución"),
            "%d-%b-%Y",
            "cp1252",
        ),
    ],
)
def test_exports_in_other_languages(tmp_path, plain, header, types, day, encoding):
    named = dict(zip(("OUT", "STO", "RET"), types, strict=True))
    rows = [
        (f"{e.day:{day}}", e.number, named[e.type], *e[3:6], *map(as_sap, e[6:]), "KG", "EUR")
        for e in lines()
    ]
    shipments = write(tmp_path / "export.txt", [header, *rows], ";", encoding)
    found = made(shipments, **masters(tmp_path))
    same_figures(found, plain)
    assert (found.currency, found.weight_unit) == ("EUR", "kg")


@pytest.mark.parametrize("is_long", [False, True])
def test_a_workbook_with_titles_dates_totals_and_ids_that_lost_their_zeros(
    tmp_path, plain, monkeypatch, is_long
):
    monkeypatch.setattr(long_sheets, "LONG", 0 if is_long else long_sheets.LONG)
    rows = [
        e._replace(
            day=datetime.combine(e.day, time(9, 30)),
            sku=int(e.sku),
            end=int(e.end) if e.end.isdigit() else e.end,
        )
        for e in lines()
    ]
    top, end = [("Shipments, made up",), (), HEADER], [(), ("Total", *[""] * 6, 9e5, 7e4)]
    sheets = {"First": [*top, *rows[:120], *end], "Second": [*top, *rows[120:], *end]}
    sheets |= {"Articles": PRODUCTS, "Locations": SITES, "Accounts": CUSTOMERS}
    book = write_book(tmp_path / "all.xlsx", sheets)
    found = made(book, products=book, sites=book, customers=book)
    same_figures(found, plain)
    assert found.left_out == {"a total, a note or a repeated header": 2}
    assert found.names("markets")[0] == "001 Anna"


def test_several_files_of_lines_need_the_same_columns(tmp_path, plain):
    first = write(tmp_path / "first.csv", [HEADER, *lines()[:120]])
    second = write(
        tmp_path / "second.csv", [HEADER.split(",")[::-1], *(e[::-1] for e in lines()[120:])]
    )
    given = masters(tmp_path)
    same_figures(made([first, second], **given), plain)
    with pytest.raises(InputError, match=r"sites\.csv does not have the columns"):
        made([first, given["sites"]])


def test_batches_do_not_change_the_study(tmp_path, plain, monkeypatch):
    monkeypatch.setattr(spool, "BATCH", 40)
    same_figures(study(tmp_path), plain)


def test_a_flat_american_file_needs_no_masters(tmp_path):
    header = "Ship Date,BOL #,Origin,Customer ID,Dest City,Dest State,Dest ZIP,"
    header += "Category,Qty,Weight (lbs),Freight $"
    places = {
        "001": ("Boston", "MA", 2108),
        "002": ("Newark", "NJ", 7102),
        "003": ("Seattle", "WA", 98101),
        "004": ("Sacramento", "CA", 95814),
    }
    depots = {"D1": "Harrisburg DC", "D2": "Reno DC"}
    own = [e for e in lines() if e.type != "STO"]
    rows = [
        (
            f"{e.day.month}/{e.day.day}/{e.day:%y}",
            e.number,
            depots[e.origin],
            e.end,
            *places[e.end],
            "Pans",
            e.quantity,
            f"{e.weight:,.0f}",
            f"${e.freight:,.2f}",
        )
        for e in own
    ]
    found = made(write(tmp_path / "flat.csv", [header, *rows]))
    assert (found.weight_unit, found.distance_unit, found.currency) == ("lb", "mi", "$")
    assert total(found) == pytest.approx(KILOGRAMS)
    assert found.not_located == []
    assert found.freight_modelled == pytest.approx(paid(own), rel=1e-3)
    assert found.column("plants", "kind") == ["depot", "depot"]
    assert "reached the depots" in warnings_of(found)
    assert check(found) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda e: e._replace(type="OUT"),  # only the sign says it
        lambda e: e._replace(quantity=100, weight=200.0),  # only the type
        lambda e: e._replace(quantity=100, weight=200.0, origin=e.end, end=e.origin),
        lambda e: e._replace(quantity="(100)", weight=""),
    ],
)
def test_each_way_of_writing_a_return(tmp_path, plain, change):
    *rest, last = lines()
    found = study(tmp_path, [*rest, change(last)])
    same_figures(found, plain)
    assert found.to_dict()["returns"] == 1


def test_stock_movements_are_negative_when_goods_go_out(tmp_path, plain):
    found = study(tmp_path, [e._replace(quantity=-e.quantity, weight=-e.weight) for e in lines()])
    same_figures(found, plain)
    assert "Most quantities are negative" in warnings_of(found)


def test_transfers_are_known_by_their_end_where_there_is_no_type(tmp_path, plain):
    same_figures(study(tmp_path, column={"type": ""}), plain)


def test_a_customer_with_a_sites_number_is_no_transfer(tmp_path):
    numbers = {"D1": "1", "D2": "2", "P1": "8", "P2": "9"}
    rows = [e._replace(origin=numbers[e.origin]) for e in lines() if e.type == "OUT"]
    sites = [SITES[0], *((numbers[row[0]], *row[1:]) for row in SITES[1:])]
    found = study(tmp_path, rows, changed={"sites": sites}, column={"type": ""})
    assert len(found.names("markets")) == 4


def test_a_type_that_is_not_known_is_reported_and_can_be_settled(tmp_path, plain):
    *rest, last = lines()
    rows = [*rest, last._replace(type="Z9", quantity=100, weight=200.0)]
    assert 'line_type={"Z9": "return"}' in warnings_of(study(tmp_path, rows))
    same_figures(study(tmp_path, rows, line_type={"z9": "return"}), plain)


def test_every_line_is_used_or_counted_under_a_reason(tmp_path, plain):
    good = lines()[0]._replace(number="x")
    dirt = {
        "a total, a note or a repeated header": HEADER,
        "more cells than the header has": (*good, "7"),
        "no date that can be read": good._replace(day="31.02.2026"),
        "outside the dates": good._replace(day="2062-01-05"),
        "cancelled, or of a type that is ignored": good._replace(type="Cancelled"),
        "an exact copy of another line": lines()[0],
        "no ship-from site": good._replace(origin=""),
        "no customer or receiving site": good._replace(end=" "),
        "a figure that is not a number": good._replace(quantity="1O"),
        "nothing was shipped": good._replace(quantity=0, weight=0),
        "cannot be counted in the study's unit": good._replace(sku="77", weight="", number="y"),
        "moved within one site": good._replace(type="STO", end="D1"),
        "sent to a plant or vendor that does not pass it on": good._replace(type="STO", end="P2"),
        "all of it was returned": good._replace(type="RET", end="999"),
    }
    found = study(tmp_path, [*lines(), (), *dirt.values()], drop_duplicates=True)
    assert found.left_out == dict.fromkeys(dirt, 1)
    assert found.lines == plain.lines + len(dirt)
    same_figures(found, plain)
    firsts = {each.reason: each.first for each in found.study.draft.left_out}
    assert firsts["more cells than the header has"] == f"row {plain.lines + 4}"


def test_copies_are_kept_and_reported(tmp_path):
    found = study(tmp_path, [*lines(), *lines()[:6]])
    assert "6 lines are exact copies" in warnings_of(found)
    assert total(found) == KILOGRAMS + 4700


def test_freight_on_a_shipments_first_line_or_on_each_counts_once(tmp_path, plain):
    whole = {}
    for each in lines():
        whole[each.number] = whole.get(each.number, 0) + each.freight
    repeated = [e._replace(freight=whole[e.number]) for e in lines()]
    first = [
        e._replace(freight=whole[e.number] if e.sku == "0010" or e.origin == "P2" else "")
        for e in lines()
    ]
    for rows in (first, repeated):
        found = study(tmp_path, rows)
        assert found.freight_paid == pytest.approx(plain.freight_paid)
    assert "counted once" in warnings_of(found)
    assert study(tmp_path, repeated, freight_per="line").freight_paid == pytest.approx(
        paid(repeated)
    )


def test_several_currencies_need_a_rate_and_several_units_do_not(tmp_path, plain):
    def mixed(e):
        if e.end == "003":
            return (
                *e[:6],
                e.quantity / PRODUCTS[int(e.sku) // 10][3],
                e.weight / 1000,
                2 * e.freight,
                "PAL",
                "TO",
                "USD",
            )
        return (*e, "EA", "KG", "EUR")

    header = HEADER.replace(" (kg)", "").replace(" (EUR)", "") + ",UoM,Weight unit,Currency"
    rows = [*map(mixed, lines())]
    with pytest.raises(InputError, match=r"row 14 of lines.csv is in USD.*exchange"):
        study(tmp_path, rows, header)
    same_figures(study(tmp_path, rows, header, exchange={"usd": 0.5}), plain)
    found = study(tmp_path, rows, header, exchange=["USD=0,5"], unit="units")
    assert demand(found, "market")["003 Cleo"] == pytest.approx(12 * 1650)


@pytest.mark.parametrize(
    ("change", "flag", "options"),
    [
        (lambda e: e._replace(day=f"03/{e.day:%m/%Y}"), "date_order", {"date_order": "dmy"}),
        (
            lambda e: e._replace(quantity="", weight=f"{e.weight:,.0f}", freight=9),
            "number_format",
            {"number_format": "point", "freight_per": "line"},
        ),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused_with_its_flag(tmp_path, change, flag, options):
    rows = [*map(change, lines())]
    with pytest.raises(InputError, match=flag):
        study(tmp_path, rows)
    assert total(study(tmp_path, rows, **options)) == KILOGRAMS


def test_columns_that_are_not_recognised_can_be_named(tmp_path, plain):
    header = HEADER.replace("Ship-from", "ZZ_SRC")
    changed = {"products": [("SKU", "Range", *PRODUCTS[0][2:]), *PRODUCTS[1:]]}
    with pytest.raises(InputError, match=r'ship-from site.*“ZZ_SRC”.*"origin": HEADER'):
        study(tmp_path, header=header, changed={"sites": None})
    column = ["origin=zz_src", "family=Range"]
    same_figures(study(tmp_path, header=header, changed=changed, column=column), plain)
    with pytest.raises(InputError, match="has no column “Nope”"):
        study(tmp_path, column={"sku": "Nope"})
    with pytest.raises(InputError, match="no role colour"):
        study(tmp_path, column={"colour": "SKU"})


def test_two_columns_for_one_role(tmp_path):
    rows = [(*e, 1) for e in lines()]
    with pytest.raises(InputError, match="could each be the freight"):
        study(tmp_path, rows, HEADER + ",Freight (USD)")
    found = study(tmp_path, rows, HEADER + ",Net weight")
    assert "and not “Net weight”" in found.to_dict()["notes"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER.encode(), "no lines below it"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"PK\3\4 broken", "damaged"),
        (
            HEADER.encode() + b'\n2026-01-02,1,OUT,D1,"x' + b"\n2026-01-02,1,OUT,D1,1,1,1,1,1" * 3,
            "row 2.*quotation",
        ),
        (HEADER.encode() + b"\n2026-01-02,1,STO,P1,D1,1,1,1,1", "1 line: between sites"),
        (HEADER.encode() + b"\n2026-01-02,1,OUT,,C,1,1,1,1", "1 line: no ship-from"),
        (HEADER.encode() + b"\nsoon,1,OUT,D1,C,1,1,1,1", "has a date that can be read"),
    ],
)
def test_a_file_that_gives_no_study_says_why(tmp_path, content, message):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        made(tmp_path / "bad.csv")


def test_too_many_lines_are_refused_before_any_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_LINES", 100)
    stages = []
    with pytest.raises(InputError, match="more than 100 lines"):
        study(tmp_path, lines(24), on_progress=lambda *now: stages.append(now))
    assert stages == []
