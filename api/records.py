"""A company's files on their way to a study. `history` and the window take the same steps."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from domain.data.chain import fold
from domain.data.problems import InputError
from domain.records import choices as remembering
from domain.records.choices import RecordChoices
from domain.records.contents import Lines, OnProgress
from domain.records.draft import make_draft
from domain.records.placing import PlaceHelp, locate
from domain.records.roles import RATES, ROLES, SHIPMENTS
from domain.records.study import RecordStudy, finish
from domain.wording import listing
from storage.api import records as reading

Layout: TypeAlias = reading.Layout
Sheet: TypeAlias = reading.Sheet
open_sheets, kind_of_sheet = reading.open_sheets, reading.kind_of_sheet


def price_columns(layout: Layout) -> set[int]:
    """The columns of a rate card's matrix, which need no role."""
    return set(reading.bands_of(layout)) if layout.kind == RATES else set()


class Records:
    """The lines are read once, so that other dates or another unit take only a moment."""

    def __init__(self, files: Mapping[str, list[Sheet]]) -> None:
        """`files` has the sheets of each kind of file."""
        self.files = files
        self._lines: tuple[object, Lines] | None = None

    @classmethod
    def open(cls, paths: Mapping[str, list[Path]], encoding: str = "") -> "Records":
        sheets = {path: open_sheets(path, encoding) for each in paths.values() for path in each}
        return cls(
            {k: [s for p in dict.fromkeys(own) for s in sheets[p]] for k, own in paths.items()}
        )

    def layouts(self, choices: RecordChoices) -> dict[str, Layout]:
        return reading.layouts_of(self.files, choices)

    def columns_named(self, given: Mapping[str, str]) -> dict[str, dict[str, str]]:
        """Sorts `column` by kind of file. A role that names no file is for one with that header."""
        layouts = self.layouts(RecordChoices())
        found: dict[str, dict[str, str]] = {}
        for name, header in given.items():
            own, _, word = fold(name).rpartition(".")
            roles = {k: reading.role_called(k, word) for k in layouts if own in ("", k)}
            kinds = sorted((k for k in roles if roles[k]), key=lambda k: roles[k] != word)
            if not kinds:
                kind = own if own in ROLES else SHIPMENTS
                raise InputError(
                    f"There is no role {name} in these files. Those of the {kind} are "
                    f"{listing(ROLES[kind])}. For another file, write it as in products.family."
                )
            having = (k for k in kinds if fold(header) in map(fold, layouts[k].headers))
            kind = next(having, kinds[0])
            found.setdefault(kind, {})[roles[kind] or word] = header
        return found

    def with_role(
        self, choices: RecordChoices, kind: str, position: int, role: str
    ) -> RecordChoices:
        """The column gets this role, or none. No other column changes, unless it had the role."""
        layout = self.layouts(choices)[kind]
        own = dict(choices.columns.get(kind, {}))
        own |= {old: "" for old, at in layout.columns.items() if at == position}
        own |= {role: layout.headers[position]} if role else {}
        while True:
            choices = replace(choices, columns={**choices.columns, kind: own})
            found = self.layouts(choices)[kind].columns
            if not (new := found.keys() - layout.columns.keys() - {role}):
                return choices
            own = own | dict.fromkeys(new, "")

    def recalled(self, remembered: Mapping[str, Any]) -> RecordChoices | None:
        """The choices that were made for such files before, as far as their columns still exist."""
        if (earlier := remembering.recalled(remembered, self._headers())) is None:
            return None
        layouts = self.layouts(earlier)
        columns = {
            kind: {
                role: header
                for role, header in earlier.columns.get(kind, {}).items()
                if role in ROLES[kind]
                and (role in layout.columns or not header)
                and fold(layout.header(role)) == fold(header)
            }
            for kind, layout in layouts.items()
        }
        return replace(earlier, columns=columns)

    def to_remember(self, choices: RecordChoices) -> dict[str, Any]:
        return remembering.to_remember(choices, self._headers())

    def study(self, choices: RecordChoices, places: PlaceHelp, progress: OnProgress) -> RecordStudy:
        layouts = self.layouts(choices)
        if errors := [p for each in layouts.values() for p in each.problems if p.is_error]:
            raise InputError(errors)
        masters = reading.read_other_files(layouts, choices)
        own = layouts[SHIPMENTS]
        key = own.sheet.name, dict(own.columns), choices.date_order, choices.number_format
        if self._lines is None or self._lines[0] != key:
            self._lines = key, reading.read_shipments(self.files[SHIPMENTS], own, choices, progress)
        draft = make_draft(self._lines[1], masters, choices, progress)
        draft.remarks.notes[:0] = [
            problem for each in layouts.values() for problem in each.problems
        ]
        progress("Finding the places", 0)
        located = locate(draft, places)
        progress("Pricing the routes", 0)
        return finish(replace(draft, earlier=places.earlier), located)

    def _headers(self) -> list[str]:
        layout = reading.layouts_of({SHIPMENTS: self.files[SHIPMENTS]}, RecordChoices())[SHIPMENTS]
        return [fold(header) for header in layout.headers]
