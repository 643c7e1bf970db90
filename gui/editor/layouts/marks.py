"""What is marked on a table's cells: problems, overruled figures, and a variant's changes."""

from collections import defaultdict
from operator import itemgetter

from domain.data.chain import Row
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.data.variants import RowKey
from gui.document import Document
from gui.editor.layouts.texts import place_title
from storage.api import NumberFormat, shown_text


class Marks:
    """Its indexes are built on first use, and rebuilt after the document changes."""

    def __init__(self, document: Document, table: str) -> None:
        self._document, self._table = document, TABLES[table]
        self._key = itemgetter(slice(len(self._table.keys)))
        self._indexed_problems: tuple[Problem, ...] = ()
        self._problems: dict[int, list[tuple[str | None, Problem]]] = {}
        self._indexed_base: tuple[Row, ...] = ()
        self._base: dict[Row, Row] = {}

    def problems(self, row: int, column: str | None = None) -> list[Problem]:
        """The problems of a cell, or of a whole row. A problem of the row is shown on its keys."""
        if self._indexed_problems is not self._document.problems:
            self._index_problems()
        found = self._problems.get(row)
        if not found:
            return []
        is_key = column is not None and self._table.column(column).key
        return [each for at, each in found if column in (None, at) or (at is None and is_key)]

    def tone(self, place: Place | None) -> str:
        """Returns "error", "warning", "changed" or ""."""
        if place is None or place.row is None:
            return ""
        if problems := self.problems(place.row, place.column):
            return "error" if any(problem.is_error for problem in problems) else "warning"
        return "changed" if place.column and self._differs(place.row, place.column) else ""

    def is_overruled(self, place: Place | None) -> bool:
        found = place and self._document.overruled.get(place)
        return bool(found and found.is_mostly)

    def notes(self, place: Place | None, number_format: NumberFormat) -> list[str]:
        if place is None or place.row is None or place.column is None:
            return []
        problems = self.problems(place.row, place.column)
        notes = [f"{problem.message} {problem.remedy}".strip() for problem in problems[:3]]
        if found := self._document.overruled.get(place):
            see_also = f" See {place_title(found.by._replace(column=None))}." if found.by else ""
            notes.append(f"{found.in_words.capitalize()}.{see_also}")
        if self._differs(place.row, place.column):
            base = self._base_row(place.row)
            if base is None:
                return [*notes, "This row is only in the variant."]
            was = shown_text(base[self._table.position(place.column)], number_format)
            notes.append(f"In the base data: {was or 'blank'}.")
        return notes

    def _index_problems(self) -> None:
        self._indexed_problems = self._document.problems
        self._problems = defaultdict(list)
        for problem in self._indexed_problems:
            for place in (problem.place, *problem.alike):
                if place and place.table == self._table.name and place.row is not None:
                    self._problems[place.row].append((place.column, problem))

    def _differs(self, row: int, column: str) -> bool:
        rows = self._document.chain.rows(self._table.name)
        if rows is self._document.base.rows(self._table.name) or row >= len(rows):
            return False
        base, position = self._base_row(row), self._table.position(column)
        return base is None or base[position] != rows[row][position]

    def _base_row(self, position: int) -> Row | None:
        row = self._document.chain.rows(self._table.name)[position]
        base = self._document.base.rows(self._table.name)
        if position < len(base) and self._key(base[position]) == self._key(row):
            return base[position]
        if base is not self._indexed_base:
            self._indexed_base = base
            self._base = dict(zip(map(self._key, base), base, strict=True))
        if found := self._base.get(self._key(row)):
            return found
        was = self._document.rekeyed.get((self._table.name, RowKey(self._key(row)).identity))
        return was and next((r for r in base if RowKey(self._key(r)).identity == was), None)
