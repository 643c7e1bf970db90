"""Reads shipment lines into codes and figures, a chunk at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, repeat
from typing import Any

import numpy as np

from domain.data import limits
from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from domain.records.contents import LINE, Array, Lines, LineUnits, OnProgress, Party, Reason
from domain.records.roles import ADDRESS, FIGURES
from storage.cells.raw_sheet import Raw, is_empty
from storage.records.dates import days_of, half_converted, without_time
from storage.records.figures import FigureColumn, has_decimal_comma, with_comma
from storage.records.headers import Layout, currency_code, text_of
from storage.records.masters import is_null, party_of
from storage.records.sheets import Rows, too_many_lines
from storage.records.spool import Spool
from storage.records.total_rows import totals_and_notes

_STORED = np.dtype([("line", LINE), ("comma_powers", "i1", len(FIGURES))])
_ROWS_IN_A_SHEET = 1 << 32
_MOST_NAMES, _MOST_CODES = 500_000, 20_000
_MOST_SPELLINGS = 600_000  # that are remembered, since each time of day spells a date anew
_ORIGIN = ("origin", "origin_name", *(f"origin_{role}" for role in ADDRESS))
_END = ("customer", "customer_name", *ADDRESS, "to_site")


class _Codes(dict[Any, int]):
    """Numbers the cells by what they mean. `meanings` has each meaning once."""

    def __init__(self, meaning: Callable[[Any], Any], values: dict[Any, int] | None = None) -> None:
        self._meaning, self.meanings = meaning, {} if values is None else values

    def __missing__(self, cells: Any) -> int:
        code = self[cells] = self.meanings.setdefault(self._meaning(cells), len(self.meanings))
        return code

    def of(self, cells: Iterable[Any], size: int) -> Array:
        if len(self) > _MOST_SPELLINGS:
            self.clear()
        return np.fromiter(map(self.__getitem__, cells), np.int32, size)


def _texts(cells: tuple[Raw, ...]) -> tuple[str, ...]:
    return tuple(map(text_of, cells))


def _end(cells: tuple[Raw, ...]) -> Party:
    if (site := text_of(cells[-1])) and not is_null(site):
        return party_of((site, *cells[1:-1]))._replace(is_site=True)
    return party_of(cells[:-1])


class _Reader:
    def __init__(self, layouts: Sequence[Layout], choices: RecordChoices) -> None:
        self._layouts, self._choices, self._layout = layouts, choices, layouts[0]
        self.count, self._spool = 0, Spool(_STORED, sum(each.sheet.height for each in layouts))
        self._dates = _Codes(lambda cell: without_time(text_of(cell)))
        self._origins = _Codes(party_of)
        self._ends = _Codes(_end, self._origins.meanings)
        self._types, self._products, self._units = _Codes(_texts), _Codes(_texts), _Codes(_texts)
        self._figures = {role: FigureColumn(layouts[0].header(role)) for role in FIGURES}
        self._uses = {"date": np.zeros(0, np.int64), "units": np.zeros(0, np.int64)}

    def read(self, progress: OnProgress) -> None:
        height, done = sum(each.sheet.height for each in self._layouts), 0
        for part, layout in enumerate(self._layouts):
            start = 0
            for rows in layout.sheet.chunks():
                progress(f"Reading {layout.sheet.name}", min((done + start) / height, 1.0))
                skipped = max(layout.header_row + 1 - start, 0)
                numbers = np.arange(start, start + len(rows))[skipped:]
                self._add(layout, rows[skipped:], part * _ROWS_IN_A_SHEET + numbers)
                start += len(rows)
            done += start

    def _add(self, layout: Layout, rows: Rows, positions: Array) -> None:
        is_filled = [not is_empty(row) for row in rows]
        rows, width = list(compress(rows, is_filled)), len(layout.headers)
        if not (size := len(rows)):
            return
        self.count += size
        if self.count > limits.RECORD_LINES:
            raise too_many_lines(layout.sheet.name)
        stored = np.zeros(size, _STORED)
        lines = stored["line"]
        lines["position"] = positions[is_filled]
        if set(map(len, rows)) != {width}:
            is_wide = [layout.sheet.is_text and not is_empty(row[width:]) for row in rows]
            lines["reason"][is_wide] = Reason.TOO_WIDE
            rows = [[*row[:width], *[""] * (width - len(row))] for row in rows]
        lines["whole"] = np.fromiter(map(hash, map(tuple, rows)), np.int64, size)
        columns = list(zip(*rows, strict=True))

        def cells(*roles: str) -> Iterator[tuple[Raw, ...]]:
            own = (
                columns[layout.columns[r]] if r in layout.columns else repeat("", size)
                for r in roles
            )
            return zip(*own, strict=True)

        dates = columns[layout.columns["date"]] if "date" in layout.columns else repeat("", size)
        lines["date"] = self._dates.of(dates, size)
        lines["origin"] = self._origins.of(cells(*_ORIGIN), size)
        lines["end"] = self._ends.of(cells(*_END), size)
        lines["type"] = self._types.of(cells("type", "status"), size)
        lines["product"] = self._products.of(cells("product", "family"), size)
        self._refuse_too_many(layout)
        lines["reason"][[*totals_and_notes(layout, rows, columns)]] = Reason.TOTAL
        shown = self._add_figures(layout, columns, stored)
        stated = cells("quantity_unit", "weight_unit", "currency")
        lines["units"] = self._units.of(
            ((*a, *b) for a, b in zip(stated, shown, strict=True)), size
        )
        key = (lines["date"] * np.int64(1_000_003) + lines["end"]) * 1_000_003 + lines["origin"]
        is_numbered = not layout.columns.keys().isdisjoint(("shipment", "date"))
        numbers = cells("shipment") if is_numbered else lines["position"].tolist()
        lines["shipment"] = np.fromiter(
            map(hash, zip(key.tolist(), numbers, strict=True)), np.int64, size
        )
        for name, old in self._uses.items():
            new = np.bincount(lines[name][lines["reason"] == Reason.USED], minlength=len(old))
            new[: len(old)] += old
            self._uses[name] = new
        self._spool.add(stored, lines["date"] + lines["end"])

    def _add_figures(
        self, layout: Layout, columns: list[tuple[Raw, ...]], stored: Array
    ) -> Iterator[tuple[str, ...]]:
        """Gives the units of each line's quantity, weight and freight, by its cells or headers."""
        lines, size, shown = stored["line"], len(stored), {}
        is_data = (lines["reason"] == Reason.USED).tolist()
        for at, role in enumerate(FIGURES):
            unit = layout.unit(role)
            stated = unit.currency if role == "freight" else unit.measure
            shown[role], lines[role] = [stated] * size, np.nan
            if role not in layout.columns:
                continue
            cells: Sequence[Raw] = columns[layout.columns[role]]
            if not all(is_data):
                cells = [
                    cell if is_used else "" for cell, is_used in zip(cells, is_data, strict=True)
                ]
            found = self._figures[role].read(cells)
            lines[role], stored["comma_powers"][:, at] = found.values, found.comma_powers
            if role != "distance":
                lines["reason"][found.is_wrong] = Reason.NOT_A_NUMBER
            if found.units:
                shown[role] = [each or stated for each in found.units]
        return zip(shown["quantity"], shown["weight"], shown["freight"], strict=True)

    def _refuse_too_many(self, layout: Layout) -> None:
        for name, codes, most in (
            ("customers", self._ends, _MOST_NAMES),
            ("products", self._products, _MOST_NAMES),
            ("dates", self._dates, _MOST_CODES),
            ("types of line", self._types, _MOST_CODES),
            ("units", self._units, _MOST_CODES),
        ):
            if len(codes.meanings) > most:
                raise InputError(
                    f"{layout.sheet.name} has more than {most:,} different {name}, which is the "
                    "limit. Check the role of each column (`column`)."
                )

    def result(self) -> Lines:
        layout, choices = self._layout, self._choices
        name, columns = layout.sheet.name, self._figures
        commas = [
            has_decimal_comma(c, columns.values(), choices.number_format, name)
            for c in columns.values()
        ]
        scales = [layout.unit(role).scale for role in FIGURES]
        spool, names = self._spool, [each.sheet.name for each in self._layouts]

        def batches() -> Iterator[Array]:
            for stored in spool.batches():
                lines = stored["line"]
                for at, role in enumerate(FIGURES):
                    if commas[at]:
                        lines[role] = with_comma(lines[role], stored["comma_powers"][:, at])
                    lines[role] *= scales[at]
                yield lines

        def where(position: int) -> str:
            part, row = divmod(position, _ROWS_IN_A_SHEET)
            return f"row {row + 1:,}" + (f" ({names[part]})" if len(names) > 1 else "")

        texts = [*self._dates.meanings]
        by_date, by_units = (
            np.pad(self._uses[key], (0, len(codes.meanings) - len(self._uses[key])))
            for key, codes in (("date", self._dates), ("units", self._units))
        )
        days = days_of(texts, by_date, choices.date_order, name)
        problems = {p: None for each in self._layouts for p in each.sheet.problems}
        return Lines(
            name,
            self.count,
            frozenset(layout.columns),
            days,
            by_date,
            [*self._types.meanings],
            [*self._origins.meanings],
            [*self._products.meanings],
            [
                LineUnits(each[0] or each[3], each[1] or each[4], currency_code(each[2]) or each[5])
                for each in self._units.meanings
            ],
            by_units,
            layout.unit("distance").distance,
            batches,
            where,
            [*(replace(p, severity="warning") for p in problems), *half_converted(texts, name)],
        )


def read_lines(layouts: Sequence[Layout], choices: RecordChoices, progress: OnProgress) -> Lines:
    reader = _Reader(layouts, choices)
    reader.read(progress)
    if not reader.count:
        raise InputError(f"{layouts[0].sheet.name} has a header, and no lines below it.")
    return reader.result()
