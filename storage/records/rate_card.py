"""Reads a carrier's prices by distance and weight: a matrix, either way round, or a list."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from domain.records.contents import Rate, RateCard
from domain.records.roles import RATES
from domain.records.totals import tidy
from domain.records.words import KILOGRAMS, words_in
from storage.cells.numbers import read_number
from storage.cells.raw_sheet import Raw, cell_at, is_figure
from storage.records.figures import FigureColumn, has_decimal_comma, with_comma
from storage.records.headers import Layout, layout_of, require_sound, text_of, unit_in
from storage.records.sheets import Rows, Sheet

_NUMBER = re.compile(r"[0-9]+(?:[.,' ][0-9]{3}(?![0-9]))*(?:[.,][0-9]+)?")
_MOST_ROWS = 10_000
_UP_TO = "up to upto max under below less than bis unter jusqu a au hasta moins menos tot fino"
_FROM = "from over above more than and plus min ab uber von des de partir desde mas vanaf oltre"
_UNITS = "kg kgs lb lbs t tonnes km mi miles"
_BAND_WORDS = {word for text in (_UP_TO, _FROM, _UNITS) for word in text.split()}
_ABOVE = set(_FROM.split()) - set(_UP_TO.split()) - {"de"}
# For each choice of `rate_per`: the weight that a price is for, and its unit.
_BASES = {"kg": (1, "kg"), "100kg": (100, "kg"), "t": (1, "t"), "lb": (1, "lb"), "cwt": (100, "lb")}
_PER = r"(?:/|\b(?:per|pro|je|par|por|les|aux|cada)\b) ?"
_PER_WEIGHT = re.compile(rf"{_PER}(100|1[.,]?000)? ?(kg|kilo|lb|pound|t\b|to\b|ton)|(cwt|hundredw)")
_PER_SHIPMENT = re.compile(
    rf"{_PER}(shipment|consignment|sendung|envoi|exp[eé]di|env[ií]o|deliver)"
)
_PER_OTHER = re.compile(rf"{_PER}(pal|km|mi\b|mile)|\b(?:t|ton|tonne)[- ./]?(?:km|mile)")


class _Band(NamedTuple):
    limit: float
    is_lower: bool  # "from 500", and not "up to 500"
    measure: str


def _band(cell: Raw) -> _Band | None:
    """A heading such as 500, “up to 500 kg”, “101-500” or “5,000+”."""
    text = text_of(cell)
    numbers, parts = _NUMBER.findall(text), {w for w in words_in(text) if not w.isdigit()}
    if not 0 < len(numbers) <= 2 or not parts <= _BAND_WORDS:
        return None
    unit = unit_in(" ".join(parts & set(_UNITS.split())))
    readings = [each for each in read_number(numbers[-1]) if each is not None]
    if not readings:
        return None
    limit = cell if isinstance(cell, float) else (min if unit.measure == "t" else max)(readings)
    is_lower = len(numbers) == 1 and bool(parts & _ABOVE or re.search("[>≥+]", text))
    return _Band(limit, is_lower, unit.measure or unit.distance)


def card_layout(sheet: Sheet, chosen: Mapping[str, str]) -> Layout:
    """The header of a matrix is its first row with several bands and a word."""
    for at, row in enumerate(sheet.top[:40]):
        bands = [cell for cell in row if _band(cell)]
        has_words = any(text_of(cell) and not is_figure(cell) for cell in row)
        found = layout_of(replace(sheet, top=[row]), RATES, chosen)
        is_list = {"rate", "distance"} <= found.columns.keys() or {
            "rate",
            "weight",
        } <= found.columns.keys()
        if is_list or (len(bands) > 1 and (has_words or not text_of(row[0]))):
            return replace(found, sheet=sheet, header_row=at)
    return layout_of(sheet, RATES, chosen)


def bands_of(layout: Layout) -> dict[int, _Band]:
    """The columns of a matrix's prices. A list has none."""
    cells = enumerate(layout.sheet.top[layout.header_row])
    found = {at: band for at, cell in cells if (band := _band(cell))}
    return found if len(found) > 1 and "rate" not in layout.columns else {}


def read_card(layout: Layout, choices: RecordChoices) -> RateCard:
    require_sound(layout)
    name, across = layout.sheet.name, bands_of(layout)
    if layout.sheet.height > _MOST_ROWS:
        raise InputError(f"{name} has more than {_MOST_ROWS:,} rows, the limit for a rate card.")
    whole = [row for chunk in layout.sheet.chunks() for row in chunk]
    keys = _key_columns(layout, across, whole[layout.header_row + 1 :])
    places = [*across] or [layout.columns["rate"]]
    priced = dict(_priced_rows(layout, whole, [*keys.values()], places))
    if not (rows := [*priced.values()]):
        raise InputError(f"{name} has no prices below its header.")
    around = [row for at, row in enumerate(whole) if at not in priced]
    prices, minimums, currency = _prices(layout, rows, around, places, choices.number_format)
    bands = {role: [_band(cell_at(row, at)) for row in rows] for role, at in keys.items()}
    limits = {role: _limits(own, layout.headers[keys[role]]) for role, own in bands.items()}
    other = "weight" if "distance" in keys else "distance"
    along = _limits([*across.values()], "") if across else [None]
    bands |= {other: [*across.values()]} if across else {}
    words = " ; ".join(text_of(cell) for row in around for cell in row).casefold()
    size, per = _basis(words, choices.rate_per, name)
    distance_unit, weight_unit = _units(layout, bands, words)
    for_one = size * KILOGRAMS[per] / KILOGRAMS[weight_unit or per] if per else 0
    rates: dict[tuple[float | None, float | None], Rate] = {}
    for at, column in np.argwhere(~np.isnan(prices)).tolist():
        key = {other: along[column]} | {role: own[at] for role, own in limits.items()}
        price, least = float(prices[at, column]), float(minimums[at, column])
        costs = (tidy(price / for_one), least) if for_one else (0.0, max(price, least))
        rate = Rate(key.get("distance"), key.get("weight"), *costs)
        if rates.setdefault(rate[:2], rate) != rate:
            raise InputError(
                f"{name} has two prices for the same distance and weight. Keep the rows of one "
                "carrier and service."
            )
    currency = currency or _currency_in(words)
    return RateCard([*rates.values()], distance_unit, weight_unit or per, currency)


def _priced_rows(
    layout: Layout, rows: Rows, keys: list[int], places: list[int]
) -> Iterator[tuple[int, Sequence[Raw]]]:
    """The other rows are notes. One that is nearly a row of prices is refused."""
    for at, row in enumerate(rows):
        labels = [cell for key in keys if text_of(cell := cell_at(row, key))]
        if at <= layout.header_row or row == rows[layout.header_row]:
            continue
        figures = [is_figure(cell_at(row, place)) for place in places]
        where = f"Row {at + 1} of {layout.sheet.name}"
        if labels and all(map(_band, labels)):
            if not any(figures):
                raise InputError(f"{where} has no price. Type a number there, or delete the row.")
            yield at, row
        elif all(figures) and not labels and sum(map(is_figure, row)) > 1:
            if not _is_minimum(row):
                yield at, row
        elif all(figures) and any(_NUMBER.search(text_of(each)) for each in labels):
            raise InputError(
                f"{where} has a distance or weight that cannot be read. Write it as 500, “up to "
                "500 kg”, “101-500” or “over 500”."
            )


def _is_minimum(row: Sequence[Raw]) -> bool:
    """With distances across, the minimum charges are a row."""
    return any(re.match(r"(?i)m[ií]n\D*$", text_of(cell)) for cell in row[:2])


def _units(
    layout: Layout, bands: Mapping[str, Sequence[_Band | None]], words: str
) -> tuple[str, str]:
    """Of the distances and of the weights: as their cells say, or else their headers."""
    shown = {
        role: next((b.measure for b in own if b and b.measure), "") for role, own in bands.items()
    }
    around = unit_in(" ".join(re.findall(r"\b(?:km|miles?)\b", words))).distance
    distance = shown.get("distance") or layout.unit("distance").distance or around
    weight = shown.get("weight") or layout.unit("weight").measure
    if ("distance" in bands and distance not in ("km", "mi")) or weight not in ("", *KILOGRAMS):
        raise InputError(
            f"{layout.sheet.name} does not say if its distances are km or miles, or in which unit "
            "its weights are. Write the units in the header."
        )
    return distance, weight


def _currency_in(words: str) -> str:
    """The first currency that a text names."""
    named = (unit_in(word).currency for word in re.findall(r"[a-z]{3,5}|[€$£]", words))
    return next(filter(None, named), "")


def _key_columns(layout: Layout, across: dict[int, _Band], below: Rows) -> dict[str, int]:
    keys = {role: layout.columns[role] for role in ("distance", "weight") if role in layout.columns}
    if across and len(keys) != 1:
        is_distance = any(band.measure in ("km", "mi") for band in across.values())
        role = "weight" if is_distance else "distance"
        # Without a header that says so, it is the column whose cells have that unit.
        fitting = [
            at
            for at in range(min(across))
            if any(
                (b := _band(cell_at(row, at)))
                and b.measure
                and (b.measure in KILOGRAMS) == is_distance
                for row in below
            )
        ]
        keys = {role: keys[role]} if role in keys else {role: fitting[-1]} if fitting else {}
    if not keys or not (across or "rate" in layout.columns):
        raise InputError(
            f"{layout.sheet.name} was not recognised as a rate card. It needs a column such as "
            "“Up to km”, and either a column for each weight (“up to 500 kg”) or the columns "
            "“Up to kg” and “Rate”. Say which they are, or leave the card out to have the rates "
            'fitted to what was paid (`column={"rates.distance": HEADER}`).'
        )
    return keys


def _prices(
    layout: Layout, rows: Rows, around: Rows, places: list[int], number_format: str
) -> tuple[np.ndarray, np.ndarray, str]:
    """The prices and their minimum charges, by row and column, and any currency in the cells."""
    name, least = layout.sheet.name, layout.columns.get("min_charge")
    cells = [
        [cell_at(row, at) for at in places] + ["" if least is None else cell_at(row, least)]
        for row in rows
    ]
    lowest = next(filter(_is_minimum, around[layout.header_row + 1 :]), ())
    cells.append([cell_at(lowest, at) for at in places] + [""])
    column = FigureColumn(layout.headers[places[0]])
    flat = [cell for row in cells for cell in row]
    values, powers, is_wrong, shown = column.read(flat)
    if (is_wrong := is_wrong | (values < 0)).any():
        raise InputError(
            f"“{text_of(flat[int(is_wrong.argmax())])}” in {name} is not a price. Type a number, "
            "or leave it blank where the carrier does not go."
        )
    if has_decimal_comma(column, (), number_format, name):
        values = with_comma(values, powers)
    grid = values.reshape(len(cells), -1)
    minimums = np.nan_to_num(np.fmax(grid[:-1, -1:], grid[-1:, :-1]))
    return grid[:-1, :-1], minimums, next(filter(None, shown or ()), "")


def _limits(bands: Sequence[_Band | None], header: str) -> list[float | None]:
    """The upper limit of each band. One that says where it starts ends where the next starts."""
    known = [band for band in bands if band]
    is_from = bool(_ABOVE & set(words_in(header))) and not {"to", "bis"} & set(words_in(header))
    is_from |= any(band.limit == 0 for band in known)
    starts = sorted(band.limit for band in known if band.is_lower or is_from)

    def limit(band: _Band | None) -> float | None:
        if band is None or not (band.is_lower or is_from):
            return band and band.limit
        found = next((start for start in starts if start > band.limit), inf)
        return None if found == inf else found

    return [limit(band) for band in bands]


def _basis(words: str, chosen: str, name: str) -> tuple[float, str]:
    """The weight that a price is for, and its unit, which is "" for a whole shipment."""
    if chosen:
        return _BASES.get(chosen, (1, ""))
    if other := _PER_OTHER.search(words):
        raise InputError(
            f"{name} has prices “{other[0]}…”, and only prices by weight or by shipment can be "
            "read. Leave the card out, to have the rates fitted to what was paid."
        )
    found = {
        (100.0, "lb")
        if hundredweight
        else (float(re.sub(r"\D", "", size) or 1), {"k": "kg", "t": "t"}.get(unit[0], "lb"))
        for size, unit, hundredweight in _PER_WEIGHT.findall(words)
    }
    if not found and _PER_SHIPMENT.search(words):
        return 1, ""
    if len(found) != 1:
        raise InputError(
            f"{name} does not say clearly what its prices are for: a kg, 100 kg, a tonne, a lb, "
            '100 lb or a whole shipment. Say which (`rate_per="100kg"`).'
        )
    return found.pop()
