"""Where each limit stands and whether it binds, in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from domain.data.chain import fold
from domain.data.sentences import limit_sentence
from domain.results.indicators import LimitStanding
from domain.results.limit_standings import sides_of
from domain.results.run import Run
from domain.wording import count, listing, lower_first, number, percent
from reporting.text.indicators import KG_IN_TONNE, Figure, share_text

ROOM_NOTE = "A limit that is not reached can still rule out a better design."
TODAY_NOTE = "Today's network is costed as it is. It does not have to keep the limits."
_MOST_NAMED = 2


class LimitWords(NamedTuple):
    """One limit in one run."""

    run: Run
    standing: LimitStanding
    row: int
    cells: dict[str, Any]

    @property
    def name(self) -> str:
        return self.standing.limit

    @property
    def rule(self) -> str:
        return limit_sentence(self.run.chain, self.row)

    @property
    def unit(self) -> str:
        if (measure := fold(self.cells["measure"])) in ("plants", "depots"):
            return measure
        if measure == "emissions":
            return "kg"
        is_weight = fold(self.cells["by_weight"]) == "yes"
        return self.run.chain.weight_unit or "units of weight" if is_weight else "units"

    @property
    def stands_at(self) -> str:
        """The range that it covers: as a share, an amount or both, as the limit is given."""
        found, parts = self.standing, []
        if found.least_share is not None and found.most_share is not None:
            parts.append(_span(*map(share_text, (found.least_share, found.most_share))))
        if not parts or sides_of(self.cells).keys() & {"min", "max"}:
            parts.append(self._amounts(found.least, found.most))
        return "; ".join(parts)

    @property
    def missed(self) -> str:
        """Expected, and added up over the periods."""
        return self._amounts(self.standing.missed) if self.standing.missed else ""

    @property
    def verdict(self) -> str:
        """Whether it binds. Nothing binds today's network, which keeps a limit or misses it."""
        if self.standing.missed:
            return f"Missed{self._where}"
        if self.run.stands_today:
            return "Kept"
        return f"Binds{self._where}" if self.standing.binds else "Has room"

    @property
    def outcome(self) -> str:
        """The verdict in ordinary words, to follow “the limit is”."""
        if self.standing.missed or self.run.stands_today:
            return lower_first(self.verdict)
        return f"reached{self._where}" if self.standing.binds else "kept with room to spare"

    @property
    def in_short(self) -> str:
        if not self.standing.missed:
            return self.stands_at
        each = self.standing.each  # with for_each, the range alone hardly tells two runs apart
        return f"{self.stands_at} (missed{f' for {len(each):,}' if each else ''})"

    @property
    def _where(self) -> str:
        """It names only what narrows it down."""
        found, run, said = self.standing, self.run, ""
        if found.each:
            said += f" for {listing(found.each, _MOST_NAMED)}"
        cases = []
        if len(found.periods) < len(run.chain.names("periods")):
            periods = listing(found.periods, _MOST_NAMED)
            is_vague = all(each.isdecimal() and len(each) < 4 for each in found.periods)
            cases.append(
                f" in period{'s' if found.periods[1:] else ''} {periods}"
                if is_vague
                else f" in {periods}"
            )
        if (scenarios := len(found.scenarios)) < len(run.scenarios):
            chance = percent(found.chance_missed or found.chance_binds)
            names = (
                listing(found.scenarios)
                if scenarios <= _MOST_NAMED
                else count(scenarios, "scenario")
            )
            cases.append(f" in {names} (chance {chance})")
        return said + ",".join(cases)

    def _amounts(self, *amounts: float) -> str:
        unit, size = self.unit, 1
        if fold(self.cells["measure"]) == "emissions" and max(amounts) >= KG_IN_TONNE:
            unit, size = "t", KG_IN_TONNE
        figures = _span(*(number(each / size) for each in amounts))
        is_one = figures == "1" and unit in ("plants", "depots", "units")
        return f"{figures} {unit.removesuffix('s') if is_one else unit}"


def _span(*ends: str) -> str:
    return " to ".join(dict.fromkeys(ends))


def limit_words(run: Run) -> list[LimitWords]:
    """In the order of the table. Empty for a run that does not say where they stand."""
    rows = {
        fold(r["limit"]): (at, r) for at, r in reversed([*enumerate(run.chain.records("limits"))])
    }
    return [LimitWords(run, each, *rows[fold(each.limit)]) for each in run.limits]


def limit_lines(run: Run) -> Iterator[str]:
    """A line for each limit: its rule, where it stands, and whether it binds."""
    expected = "an expected " if len(run.scenarios) > 1 else ""
    for each in limit_words(run):
        missed = f", by {expected}{each.missed} in all" if each.missed else ""
        result = f"The result is {each.stands_at}, so the limit is {each.outcome}{missed}."
        yield f"{each.name}: {each.rule} {result}"


def limits_figure(run: Run) -> Figure | None:
    if not run.limits:
        return None
    missed, binding = _missed_and_binding(run.limits)
    if run.stands_today:
        kept = f"{len(run.limits) - len(missed):,} of {len(run.limits):,}"
        return Figure("Limits kept", kept, "it does not have to keep them")
    note = f"{len(missed):,} of those missed" if missed else "none is missed"
    return Figure("Limits reached", f"{len(missed + binding):,} of {len(run.limits):,}", note)


def limits_sentence(run: Run) -> str:
    """Which limits are missed, and which bind."""
    if not run.limits:
        return ""
    missed, binding = _missed_and_binding(run.limits)
    parts = [_named(missed, "is missed", "are missed")] if missed else []
    if binding and not run.stands_today:
        parts.append(_named(binding, "is reached", "are reached"))
    if parts:
        return f"The {', and the '.join(parts)}."
    return "Every limit is kept." if run.stands_today else "Every limit is kept with room to spare."


def _named(names: Sequence[str], one: str, several: str) -> str:
    quoted = listing((f"“{name}”" for name in names), _MOST_NAMED)
    return f"limits {quoted} {several}" if names[1:] else f"limit {quoted} {one}"


def _missed_and_binding(limits: Sequence[LimitStanding]) -> tuple[list[str], list[str]]:
    missed = [each.limit for each in limits if each.missed]
    return missed, [each.limit for each in limits if each.binds and not each.missed]
