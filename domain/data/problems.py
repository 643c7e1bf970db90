"""What is wrong with a user's data, where it is, and what to do about it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal, NamedTuple

# Turns a table and the index of a row into the row number that the user sees.
RowNumbers = Callable[[str, int], int]
MOST_OF_A_KIND = 200
_KEYWORD_HINT = re.compile(r" \(`[^`]+`( or `[^`]+`)*\)")


def editor_row_number(table: str, row: int) -> int:
    return row + 1


class Place(NamedTuple):
    """A table, a row in it (counted from 0) or a cell."""

    table: str
    row: int | None = None
    column: str | None = None

    def describe(self, row_numbers: RowNumbers = editor_row_number) -> str:
        parts = [self.table]
        if self.row is not None:
            parts.append(f"row {row_numbers(self.table, self.row)}")
        if self.column:
            parts.append(f"column {self.column}")
        return ", ".join(parts)


class Fix(NamedTuple):
    """A remedy that takes one click. Writing beyond a table's last row adds a row."""

    label: str
    cells: tuple[tuple[Place, str | float | None], ...] = ()
    deleted: tuple[Place, ...] = ()  # whole rows

    @classmethod
    def writing(cls, label: str, places: Sequence[Place], value: str | float | None) -> "Fix":
        return cls(label, tuple((place, value) for place in places))

    @classmethod
    def deleting(cls, rows: Sequence[Place]) -> "Fix":
        label = "Delete the row" if len(rows) == 1 else f"Delete {len(rows):,} rows"
        return cls(label, deleted=tuple(rows))


@dataclass(frozen=True)
class Problem:
    """`message` and `remedy` are whole sentences without row numbers; other rows are `related`."""

    place: Place | None
    message: str
    remedy: str = ""
    severity: Literal["error", "warning"] = "error"
    related: tuple[Place, ...] = ()
    fix: Fix | None = None
    alike: tuple[Place, ...] = ()  # other cells with the same problem, which are not listed
    unlisted: int = 0  # further problems of this kind, which count but are not listed
    is_fatal: bool = False  # a warning that proves that a solve will find no design

    @property
    def is_error(self) -> bool:
        return self.severity == "error"

    @property
    def table(self) -> str | None:
        return self.place.table if self.place else None

    @property
    def row(self) -> int | None:
        """The row's number, counted from 1."""
        return None if self.place is None or self.place.row is None else self.place.row + 1

    @property
    def column(self) -> str | None:
        return self.place.column if self.place else None

    @property
    def text(self) -> str:
        return self.describe()

    def without_keywords(self) -> "Problem":
        """For the window, where a hint for programmers such as (`encoding`) would not help."""
        message, remedy = (_KEYWORD_HINT.sub("", text) for text in (self.message, self.remedy))
        return replace(self, message=message, remedy=remedy)

    def to_dict(self) -> dict[str, Any]:
        fields = ("severity", "table", "row", "column", "message", "remedy", "text")
        return {name: getattr(self, name) for name in fields}

    def describe(self, row_numbers: RowNumbers = editor_row_number) -> str:
        parts = [f"{self.place.describe(row_numbers)}:"] if self.place else []
        parts.append(self.message)
        if self.related:
            parts.append(f"See {'; '.join(p.describe(row_numbers) for p in self.related)}.")
        return " ".join([*parts, self.remedy]).strip()


def warning(
    place: Place | None, message: str, remedy: str = "", *related: Place, fix: Fix | None = None
) -> Problem:
    """A problem that does not stop an import or a solve."""
    return Problem(place, message, remedy, "warning", related, fix)


def capped(problems: Iterable[Problem], in_all: int | None = None) -> Iterator[Problem]:
    """The first problems of one kind. The last counts the rest, unless that is known `in_all`."""
    rest = iter(problems)
    first = list(islice(rest, MOST_OF_A_KIND))
    if unlisted := tally(rest) if in_all is None else in_all - tally(first):
        total, last = tally(first) + unlisted, first[-1]
        note = f"Only the first {MOST_OF_A_KIND} of {total:,} problems of this kind are listed."
        first[-1] = replace(last, remedy=f"{last.remedy} {note}", unlisted=last.unlisted + unlisted)
    yield from first


def tally(problems: Iterable[Problem]) -> int:
    """How many there are, with those that are not listed."""
    return sum(1 + problem.unlisted for problem in problems)


class InputError(Exception):
    """Something the user gave cannot be used. It is shown as it is, never as a traceback."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(None, problems),) if isinstance(problems, str) else (*problems,)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(problem.describe() for problem in self.problems)


def renumbered(problem: Problem, row_numbers: RowNumbers) -> Problem:
    """A copy of the problem whose rows are numbered as in the file, not as in the editor."""

    def moved(place: Place) -> Place:
        if place.row is None:
            return place
        return place._replace(row=row_numbers(place.table, place.row) - 1)

    place = problem.place and moved(problem.place)
    return replace(problem, place=place, related=tuple(map(moved, problem.related)))
