"""Naming some of the scenarios by their branches, in as few words as will do."""

from collections.abc import Collection, Iterable, Sequence

from domain.data.branches import SEPARATOR, Path, known_parts, path_of
from domain.data.chain import Chain, fold
from domain.wording import count, listing

_MOST_NAMED = 3


class Futures:
    def __init__(self, chain: Chain, scenarios: Iterable[str]) -> None:
        cells = zip(*(chain.column("scenarios", c) for c in ("scenario", "branch")), strict=True)
        typed = {fold(name): path_of(branch) for name, branch in cells}
        self._paths = {name: typed.get(fold(name), ()) for name in scenarios}
        self._keys = {name: tuple(map(fold, path)) for name, path in self._paths.items()}
        self._known = known_parts(chain)
        places = {(at, part) for key in self._keys.values() for at, part in enumerate(key)}
        # In Yes/No/Yes a part means nothing without those before it.
        self._parts_stand_alone = len(places) == len({part for _, part in places})

    def knows_all(self, period: str) -> bool:
        return self._known.get(fold(period)) is None

    def condition(self, chosen: Sequence[str], period: str, among: Collection[str] = ()) -> str:
        """“if High”, “if Low and Tariff, or High” or “unless Low”, by what is known in a period.

        It tells the `chosen` from the others `among`, or from all. It is "" if there is no other.
        """
        inside = set(chosen)
        others = [name for name in among or self._paths if name not in inside]
        if not others:
            return ""
        own, rest = self._terms(chosen, others, period), self._terms(others, chosen, period)
        if len(own) > 2 >= len(rest):
            return f"unless {_either(rest)}"
        if len(own) > _MOST_NAMED:
            noun = ("scenario", "") if self.knows_all(period) else ("branch", "branches")
            more = count(len(own) - 2, f"other {noun[0]}", noun[1] and f"other {noun[1]}")
            return f"if {_either([*own[:2], more])}"
        return f"if {_either(own)}"

    def _terms(self, chosen: Sequence[str], others: Sequence[str], period: str) -> list[str]:
        """Each term holds for some of the chosen, and for none of the others."""
        depth, terms, left = self._known.get(fold(period)), [], list(chosen)
        while left:
            name = left[0]
            if places := self._telling_parts(name, others, depth):
                terms.append(self._words(self._paths[name], places))
                left = [each for each in left if not self._agree(name, each, places)]
            else:
                terms.append(left.pop(0))
        return terms

    def _telling_parts(self, name: str, others: Sequence[str], depth: int | None) -> list[int]:
        """The positions in a scenario's path that set it apart. Empty if the path cannot."""

        def tells(places: list[int]) -> bool:
            return not any(self._agree(name, other, places) for other in others)

        places = list(range(len(self._keys[name][:depth])))
        if not tells(places):
            return []
        for at in places[::-1]:
            if tells(fewer := [each for each in places if each != at]):
                places = fewer
            elif not self._parts_stand_alone:
                break
        return places

    def _agree(self, one: str, other: str, places: Sequence[int]) -> bool:
        own, theirs = self._keys[one], self._keys[other]
        return all(own[at : at + 1] == theirs[at : at + 1] for at in places)

    def _words(self, path: Path, places: Sequence[int]) -> str:
        return (" and " if self._parts_stand_alone else SEPARATOR).join(path[at] for at in places)


def _either(terms: Sequence[str]) -> str:
    if any(" and " in term for term in terms):
        return ", or ".join(terms)
    return listing(terms, joined_by="or")
