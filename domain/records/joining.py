"""Joins by id. A spreadsheet turns 0012 into 12, so ids also match without their leading zeros."""

import re
from collections.abc import Iterable

from domain.data.chain import fold

_NUMBER = re.compile(r"0*([0-9]+?)(?:[.,]0)?")


def bare_id(text: str) -> str:
    number = _NUMBER.fullmatch(text)
    return number[1] if number else fold(text)


class Index:
    """Finds an id's position in a master: as it is spelled, or else bare if only one id is that."""

    def __init__(self, ids: Iterable[str], names: Iterable[str] = ()) -> None:
        """Lines may give a name in place of the id. It counts if only one row has it."""
        self._named: dict[str, int | None] = {}
        for at, name in enumerate(map(fold, names)):
            self._named[name] = None if name in self._named or not name else at
        self._exact: dict[str, int] = {}
        self._bare: dict[str, int | None] = {}
        for at, text in enumerate(ids):
            if text and fold(text) not in self._exact:
                self._exact[fold(text)] = at
                self._bare[bare_id(text)] = None if bare_id(text) in self._bare else at

    def find(self, text: str) -> int | None:
        by_name = self._named.get(fold(text))
        return self._exact.get(fold(text), self._bare.get(bare_id(text), by_name))


def unique_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A name that is there already gets a number."""
    seen, found = set(map(fold, taken)), []
    for name in names:
        new, number = name, 1
        while fold(new) in seen:
            number += 1
            new = f"{name} ({number})"
        seen.add(fold(new))
        found.append(new)
    return found
