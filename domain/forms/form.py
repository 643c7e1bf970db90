"""What a short form is: its questions, and how the answers are checked.

The window, the command and the library are all made from these declarations. A message names a
question by its keyword in backticks.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

from domain.data.chain import Cell, Chain, fold
from domain.data.columns import Column, Kind
from domain.data.completions import names_for
from domain.data.problems import InputError, Place, Problem
from domain.wording import exact, listing

Answers = Mapping[str, Any]  # by keyword: a cell, a list of names, or a dict from name to cell
_MOST_NOTED = 5
OTHERS = "*"  # in a dict of answers, each name that has no answer of its own


class UnansweredError(InputError):
    """The form is not wrong, but not yet complete."""


class Written(NamedTuple):
    chain: Chain
    place: Place  # the main row that was written
    sentences: tuple[str, ...]  # what the study now says
    notes: tuple[str, ...] = ()  # what else changes, or is worth knowing


def _always(chain: Chain, answers: Answers) -> bool:
    return True


@dataclass(frozen=True)
class Question:
    """It is declared like a column: `blank` says what no answer means."""

    column: Column
    shape: Literal["one", "several", "by name"] = "one"
    is_share: bool = False
    may_be_new: bool = False  # the form itself judges a name that is not known
    is_asked: Callable[[Chain, Answers], object] = _always  # whether the window shows it
    names: Callable[[Chain, Answers], list[str]] | None = None  # those to ask about, by name

    @property
    def keyword(self) -> str:
        return self.column.name

    def checked(self, chain: Chain, answer: Any) -> Any:
        if self.shape == "several":
            return [self._cell(chain, each) for each in answer or ()]
        if self.shape == "by name":
            return {name: self._cell(chain, cell) for name, cell in (answer or {}).items()}
        if answer is None and self.column.required:
            raise UnansweredError(f"Give `{self.keyword}`.")
        return self._cell(chain, answer)

    def _cell(self, chain: Chain, cell: Cell) -> Cell:
        column = self.column
        if cell is None:
            return None
        if column.numeric:
            return self._number(cell)
        if column.choices and cell not in column.choices:
            raise InputError(f"`{self.keyword}` is one of {', '.join(column.choices)}.")
        if column.refers_to and not self.may_be_new:
            return known_name(self.keyword, cell, names_for(chain, column))
        return cell

    def _number(self, cell: Cell) -> Cell:
        column, least, most = self.column, self.column.minimum or 0, self.column.maximum
        is_whole = column.kind is Kind.INTEGER
        if not isinstance(cell, int | float) or (is_whole and cell % 1):
            raise InputError(f"`{self.keyword}` must be a {column.kind.value}, not “{cell}”.")
        if cell < least or (most is not None and cell > most):
            low, high, given = map(self._shown, (least, most or 0, cell))
            allowed = f"{low} or more" if most is None else f"from {low} to {high}"
            raise InputError(f"`{self.keyword}` must be {allowed}, not {given}.")
        return cell

    def _shown(self, figure: float) -> str:
        return f"{exact(100 * figure)}%" if self.is_share else exact(figure)


@dataclass(frozen=True)
class Form:
    name: str
    title: str
    purpose: str
    table: str  # the one that it mainly writes
    questions: tuple[Question, ...]
    write: Callable[[Chain, Answers], Written]

    def fill(self, chain: Chain, answers: Answers) -> Written:
        """Quick enough for each keystroke. Raises InputError if the answers will not do."""
        checked = {q.keyword: q.checked(chain, answers.get(q.keyword)) for q in self.questions}
        return self.write(chain, checked)

    def apply(self, chain: Chain, answers: Answers) -> Written:
        """Like `fill`, but it refuses rows that bring a new error, and notes new warnings."""
        return verified(chain, self.fill(chain, answers))


def verified(chain: Chain, written: Written) -> Written:
    """Refuse rows that bring a new error to the chain, and note its new warnings."""
    from domain.checks import check

    problems = check(written.chain)
    old = {each.message for each in check(chain)} if problems else set()
    new = [each for each in problems if each.message not in old]
    if errors := [each for each in new if each.is_error]:
        raise InputError([Problem(None, "Nothing was added. It would cause this:"), *errors])
    return written._replace(notes=(*written.notes, *(each.text for each in new[:_MOST_NOTED])))


def known_name(keyword: str, text: Cell, names: Iterable[str]) -> str:
    """The name as it is spelled in the study."""
    spellings = {fold(name): name for name in names}
    if fold(text) in spellings:
        return spellings[fold(text)]
    close = [spellings[each] for each in get_close_matches(fold(text), spellings, 1)]
    choices = f"It can be {listing(spellings.values(), 5)}." if spellings else "There is none yet."
    remedy = f"Did you mean {close[0]}?" if close else choices
    raise InputError(f"“{text}” is not a name that can be used for `{keyword}`. {remedy}")


def by_name(
    keyword: str, given: Mapping[str, Any], names: Iterable[str], lacking: Iterable[str]
) -> dict[str, Any]:
    """The answers by folded name. The one for `OTHERS` goes to the rest of those `lacking`."""
    known = {fold(name): name for name in names}
    answers = dict.fromkeys(map(fold, lacking), given.get(OTHERS))
    for name, cell in given.items():
        if name != OTHERS and cell is not None:
            key = fold(name if fold(name) in known else known_name(keyword, name, known.values()))
            answers[key] = cell
    return {name: cell for name, cell in answers.items() if cell is not None}


def number(
    keyword: str, label: str, meaning: str, unit: str = "", blank: str = "", **more: Any
) -> Column:
    """Without `blank`, it must be given."""
    column = Column(keyword, Kind.NUMBER, meaning, unit, label=label, blank=blank, minimum=0)
    return replace(column, required=not blank, **more)


def share(
    keyword: str, label: str, meaning: str, blank: str = "", most: float = 1, **more: Any
) -> Question:
    return Question(number(keyword, label, meaning, "", blank, maximum=most), is_share=True, **more)


def name_in(keyword: str, label: str, meaning: str, blank: str, *tables: str) -> Column:
    """A name or a group. Without `blank`, it must be given."""
    column = Column(keyword, Kind.NAME, meaning, label=label, blank=blank, refers_to=tables)
    return replace(column, required=not blank, takes_groups=True)


def one_of(keyword: str, label: str, meaning: str, *choices: str) -> Column:
    """The first choice is the default."""
    return Column(keyword, Kind.CHOICE, meaning, label=label, choices=choices)


def text(keyword: str, label: str, meaning: str, blank: str) -> Column:
    return Column(keyword, Kind.TEXT, meaning, label=label, blank=blank)


def has_several(table: str) -> Callable[[Chain, Answers], bool]:
    return lambda chain, _: len(chain.rows(table)) > 1
