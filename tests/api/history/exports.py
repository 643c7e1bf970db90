"""One small made-up company, whose records the tests write in many ways."""

import csv
import warnings
from collections import Counter
from datetime import date
from typing import NamedTuple

import xlsxwriter

from api.chains import InputWarning
from api.history import history


class Line(NamedTuple):
    day: date
    number: str
    type: str
    origin: str
    end: str
    sku: str
    quantity: float
    weight: float
    freight: float | str


HEADER = "Ship date,Delivery no,Type,Ship-from,Ship-to,SKU,Quantity,Weight (kg),Freight (EUR)"
PRODUCTS = [
    ("SKU", "Family", "Weight (kg)", "Units per pallet", "Std cost (EUR)"),
    ("0010", "Pans", 2, 100, 6),
    ("0020", "Pans", 4, 100, 12),
    ("0030", "Pots", 5, 50, 20),
]
SITES = [
    [
        "Site",
        "Name",
        "Type",
        "Town",
        "Country",
        "Capacity (pallets/year)",
        "Fixed cost (EUR/year)",
        "Handling (EUR/pallet)",
    ],
    ("P1", "East plant", "Plant", "Poznań", "PL", 9000, 120000, ""),
    ("P2", "South plant", "Plant", "Zaragoza", "ES", 9000, 240000, ""),
    ("D1", "North DC", "DC", "Kassel", "DE", 6000, 12000, 10),
    ("D2", "West DC", "DC", "Lyon", "FR", 6000, 24000, 8),
]
CUSTOMERS = [
    ("Customer", "Name", "Town", "Country"),
    ("001", "Anna", "Hamburg", "DE"),
    ("002", "Bert", "Berlin", "DE"),
    ("003", "Cleo", "Marseille", "FR"),
    ("004", "Dora", "Toulouse", "FR"),
]
_DEPOT_OF = {"001": ("D1", 0.10), "002": ("D1", 0.12), "003": ("D2", 0.11), "004": ("D2", 0.14)}
KILOGRAMS = 12 * 4 * (2 * 1100 + 4 * 250 + 5 * 300) - 200  # delivered in a year, net


def lines(months=12, year=2026):
    """Each month, each customer gets one shipment of three lines, and each depot what it ships."""
    found = []
    for month in range(months):
        day = date(year + month // 12, month % 12 + 1, 20 if month else 2)
        for customer, (depot, rate) in _DEPOT_OF.items():
            for (sku, _, weight, *_), units in zip(PRODUCTS[1:], (1100, 250, 300), strict=True):
                kg, plant = float(weight * units), "P2" if sku == "0030" else "P1"
                number = f"8{month:02}{customer}"
                found.append(
                    Line(
                        day,
                        number,
                        "OUT",
                        depot,
                        customer,
                        sku,
                        units,
                        kg,
                        round(rate * kg + 0.25, 2),
                    )
                )
                found.append(
                    Line(day, f"{plant}{number}", "STO", plant, depot, sku, units, kg, kg / 16)
                )
    found.append(Line(date(year, 3, 25), "9", "RET", "D1", "001", "0010", -100, -200.0, 30.5))
    return found


def paid(rows):
    return sum(line.freight or 0 for line in rows)


def write(path, rows, separator=",", encoding="utf-8"):
    if path.suffix == ".xlsx":
        return write_book(path, {"Sheet1": rows})
    with path.open("w", newline="", encoding=encoding) as file:
        rows = (row.split(",") if isinstance(row, str) else row for row in rows)
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def write_book(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row.split(",") if isinstance(row, str) else row)
    return path


def masters(folder, **changed):
    tables = {"products": PRODUCTS, "sites": SITES, "customers": CUSTOMERS} | changed
    return {kind: write(folder / f"{kind}.csv", rows) for kind, rows in tables.items() if rows}


def made(shipments, *out, **options):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return history(shipments, *out, **options)


def study(folder, rows=None, header=HEADER, changed=None, **options):
    shipments = write(folder / "lines.csv", [header, *(lines() if rows is None else rows)])
    return made(shipments, **masters(folder, **(changed or {})), **options)


def demand(chain, by="product"):
    found = Counter()
    for row in chain.records("demand"):
        found[row[by]] += row["quantity"]
    return dict(found)


def total(chain):
    return sum(demand(chain).values())


def warnings_of(found):
    return " ".join(found.to_dict()["warnings"])
