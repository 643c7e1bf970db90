"""Finds a sheet's header, the role of each column, and the unit that a header states."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from domain.data.chain import fold
from domain.data.problems import InputError, Problem, warning
from domain.records import words
from domain.records.roles import FIGURES, NEEDED, ROLES, SHIPMENTS
from domain.wording import listing
from storage.cells.name_matching import BRACKETS
from storage.cells.parsing import unescape
from storage.cells.raw_sheet import Raw, cell_at, column_letters, is_figure, raw_text
from storage.cells.units import ParsedUnit, currencies, read_unit
from storage.records.sheets import Sheet
from storage.records.vocabulary import form_of, ranks

_HEADER_WITHIN = 40  # rows
_LONGEST = 120
_PREFIXES = ("total", "annual", "yearly", "monthly", "sum", "summe", "actual", "max")
_TABLE_NAME = re.compile(r"^(LIKP|LIPS|VB[A-Z]{2}|VTT[KP]|KNA1|MAR[AC]|MSEG|MKPF|T001W)[-~._]")
_UNIT_WORDS = {
    "cwt": "100 lb",
    "pounds": "lb",
    **dict.fromkeys(("an", "ano", "anno", "jaar", "annee", "annuel", "anual", "jahrlich"), "year"),
    **dict.fromkeys(("mois", "mes", "mese", "maand", "mensuel", "mensual", "monatlich"), "month"),
    **dict.fromkeys(("woche", "semaine", "semana"), "week"),
    **dict.fromkeys(("tag", "jour", "dia"), "day"),
    **dict.fromkeys(("je", "par", "por"), "per"),
}
# A header that may be an id or one of these is the id first. This is added to their ranks then.
_SECOND_CHOICES = {"town": 10**5, **dict.fromkeys(("name", "customer_name", "origin_name"), 10**6)}
# If two columns could have one of these roles, the choice changes the study.
_WEIGHTY = ("date", "origin", "customer", "product", "town", "postcode", "type", *FIGURES[:4])


@dataclass(frozen=True)
class Layout:
    """How a sheet is read as one kind of file."""

    sheet: Sheet
    kind: str
    header_row: int  # counted from 0
    headers: Sequence[str]  # none is blank, and no two are the same
    columns: Mapping[str, int]  # by role
    problems: Sequence[Problem] = ()
    guessed: Mapping[str, str] = field(default_factory=dict)  # the headers that their cells gave

    def header(self, role: str) -> str:
        return self.headers[self.columns[role]] if role in self.columns else ""

    def samples(self, position: int, most: int = 3) -> list[str]:
        rows = self.sheet.top[self.header_row + 1 :]
        return [*filter(None, dict.fromkeys(text_of(cell_at(row, position)) for row in rows))][
            :most
        ]

    def unit(self, role: str) -> ParsedUnit:
        return unit_in(self.header(role))


def text_of(raw: Raw) -> str:
    return unescape(raw_text(raw))


def unit_in(text: str) -> ParsedUnit:
    def translated(word: re.Match[str]) -> str:
        measure = words.measure(word[0]) if len(word[0]) > 2 else ""
        known = {"units": "pieces", "pallets": measure, "cases": measure, "t": measure}
        return _UNIT_WORDS.get(words.plain(word[0])) or known.get(measure, word[0])

    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST])
    unit = read_unit(re.sub(r"[^\W\d_]+", translated, spaced))
    measure = "units" if unit.measure == "pieces" else unit.measure
    return unit._replace(measure=measure, currency=currency_code(unit.currency))


def currency_code(written: str) -> str:
    """EUR for € too. A sign that several currencies share stays as it is."""
    codes = currencies(written)
    return next(iter(codes)) if len(codes) == 1 else written.upper()


@lru_cache(maxsize=8192)
def _ranks_of(kind: str, header: str) -> dict[str, int]:
    """The roles that a header may have, and its rank for each."""
    header = _TABLE_NAME.sub("", header)
    whole = words.words_in(header[:_LONGEST])
    parts = words.words_in(BRACKETS.sub(" ", header[:_LONGEST])) or whole
    forms = [form_of(whole), form_of(parts)]
    bare = parts[1:] if parts[1:] and parts[0] in _PREFIXES else parts
    for size in range(len(bare), 0, -1):
        rest = " ".join(bare[size:])
        if rest in ("total", "per") or not unit_in(rest).unknown:
            forms.append(form_of(bare[:size]))
    for form in forms:
        if found := {role: own[form] for role, own in ranks(kind).items() if form in own}:
            is_rate = kind == SHIPMENTS and bool(
                re.search(r"/ ?\w|\b(per|pro|je|par|por)\b", fold(header))
            )
            return {
                role: rank + (_SECOND_CHOICES.get(role, 0) if len(found) > 1 else 0)
                for role, rank in found.items()
                if not (is_rate and role in FIGURES)
            }
    return {}


def role_called(kind: str, name: str) -> str | None:
    """A role by its own name, or by any header that would be given it."""
    found = {name: 0} if name in ROLES[kind] else _ranks_of(kind, name)
    return min(found, key=found.__getitem__, default=None)


def layout_of(sheet: Sheet, kind: str, chosen: Mapping[str, str]) -> Layout:
    """`chosen` has a header for some roles, or "" for none. Errors are kept in the layout."""
    row = _header_row(sheet, kind, {*map(fold, chosen.values())} - {""})
    headers = _unique([" ".join(text_of(cell).split()) for cell in sheet.top[row]])
    columns: dict[str, int] = {}
    problems = []
    for role, header in chosen.items():
        wanted = (h for key in (fold, words.plain) for h in headers if key(h) == key(header))
        if header and (found := next(wanted, None)):
            columns[role] = headers.index(found)
        elif header:
            message = f"{sheet.name} has no column “{header}”. {_listed(headers)}"
            problems.append(Problem(None, message, "Name one of those (`column`)."))
    offers = sorted(
        (rank, at, role)
        for at, header in enumerate(headers)
        for role, rank in _ranks_of(kind, header).items()
        if role not in chosen and at not in columns.values()
    )
    for _, at, role in offers:
        if role not in columns and at not in columns.values():
            columns[role] = at
    problems += _rivals(sheet, kind, headers, columns, offers)
    return Layout(sheet, kind, row, headers, columns, problems)


def with_lacking_roles(layout: Layout) -> Layout:
    """With an error for each role that the file needs, and no column has."""
    sheet, kind, headers, columns = layout.sheet, layout.kind, layout.headers, layout.columns
    problems = [*layout.problems]
    for roles in NEEDED[kind]:
        if columns.keys().isdisjoint(roles):
            titles = " or ".join(
                ROLES[kind][role].lower() for role in roles[: 1 + 2 * (roles[0] in FIGURES)]
            )
            message = f"No column of {sheet.name} was recognised as the {titles}."
            remedy = f"Say which it is ({column_hint(kind, roles[0])})."
            listed = "" if any(each.is_error for each in problems) else f" {_listed(headers)}"
            problems.append(Problem(None, message + listed, remedy))
    return replace(layout, problems=problems)


def best_layout(sheets: Sequence[Sheet], kind: str, chosen: Mapping[str, str]) -> Layout:
    """Of the sheet that is most like that kind of file."""
    return max((layout_of(sheet, kind, chosen) for sheet in sheets), key=likeness)


def likeness(layout: Layout) -> tuple[bool, int]:
    is_whole = all(not layout.columns.keys().isdisjoint(roles) for roles in NEEDED[layout.kind])
    return is_whole, len(layout.columns)


def require_sound(layout: Layout) -> None:
    if errors := [problem for problem in layout.problems if problem.is_error]:
        raise InputError(errors)


def _header_row(sheet: Sheet, kind: str, chosen: set[str]) -> int:
    """The row with the most known headers or, failing that, the first full row of words."""

    def score(at: int) -> tuple[int, int]:
        texts = {text_of(cell) for cell in sheet.top[at] if not is_figure(cell)} - {""}
        known = sum(bool(_ranks_of(kind, text)) or fold(text) in chosen for text in texts)
        return known if known > 1 else 0, len(texts)

    return max(range(min(len(sheet.top), _HEADER_WITHIN)), key=score)


def _unique(headers: list[str]) -> list[str]:
    while headers and not headers[-1]:
        headers.pop()
    return [
        header
        if header and headers.count(header) == 1
        else f"{header} [column {column_letters(at)}]".strip()
        for at, header in enumerate(headers)
    ]


def _rivals(
    sheet: Sheet,
    kind: str,
    headers: list[str],
    columns: dict[str, int],
    offers: list[tuple[int, int, str]],
) -> list[Problem]:
    problems = []
    for role in dict.fromkeys(
        role for _, _, role in offers if role in _WEIGHTY and role in columns
    ):
        own = {at: rank for rank, at, each in offers if each == role}
        taken = columns[role]
        if others := [at for at in own if at not in columns.values()]:
            title, remedy = ROLES[kind][role].lower(), f"({column_hint(kind, role)})."
            names = listing(f"“{headers[at]}”" for at in others)
            if own[others[0]] == own[taken]:
                message = (
                    f"In {sheet.name}, “{headers[taken]}” and {names} could each be the {title}."
                )
                problems.append(Problem(None, message, f"Say which it is {remedy}"))
            else:
                message = f"In {sheet.name}, the {title} is “{headers[taken]}”, and not {names}."
                problems.append(warning(None, message, f"You can choose another {remedy}"))
    return problems


def column_hint(kind: str, role: str) -> str:
    name = role if kind == SHIPMENTS else f"{kind}.{role}"
    return f'`column={{"{name}": HEADER}}`'


def _listed(headers: Sequence[str]) -> str:
    return f"Its columns are {listing((f'“{header[:40]}”' for header in headers), 30)}."
