"""From when a site may open or close. Each is a set of ordinary rows, written and read as one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.problems import InputError

Record = dict[str, Any]
_COSTS = ("investment", "depreciation")


class From(NamedTuple):
    """The first period that is allowed. The first period of all stands for now."""

    period: str
    also_now: bool = False  # though `period` is a later one


def uses_timing(chain: Chain) -> bool:
    """Whether any site may open or close later."""
    return bool(chain.rows("closings")) or 1 in chain.column("expansions", "level")


def may_open_from(chain: Chain) -> dict[str, From]:
    """By folded name, for the sites that may open later."""
    barred = {fold(r["plant"]) for r in _first_levels(chain) if fold(r["force"]) == "no"}
    rows = [(row[0], row[2]) for row in chain.rows("expansions") if row[1] == 1]
    return _earliest(chain, rows, set(map(fold, chain.names("plants"))) - barred)


def may_close_from(chain: Chain) -> dict[str, From]:
    """Likewise. Only a site that stands today, and is not forced to stay, may close now."""
    records = (*chain.records("plants"), *chain.records("capacity_levels"))
    kept = {fold(record["plant"]) for record in records if fold(record["force"]) == "yes"}
    standing = {fold(r["plant"]) for r in chain.records("plants") if r["current_level"]}
    return _earliest(chain, [(row[0], row[1]) for row in chain.rows("closings")], standing - kept)


def _earliest(
    chain: Chain, rows: Sequence[tuple[Cell, Cell]], allowed_now: set[str]
) -> dict[str, From]:
    periods = chain.names("periods")
    order, first = {fold(name): at for at, name in enumerate(periods)}, dict[str, int]()
    for site, period in rows:
        if (at := order.get(fold(period))) is not None:
            first[fold(site)] = min(at, first.get(fold(site), at))
    return {
        site: From(periods[0])
        if site in allowed_now and at <= 1
        else From(periods[at], site in allowed_now)
        for site, at in first.items()
    }


def with_opening_from(chain: Chain, site: str, start: From | None) -> Chain:
    """Let a site open in that period or any later one, and not before. None takes that back.

    A new row has the costs of its level, and a row that is there keeps its own. Higher levels
    with no rows of their own follow level 1, so that the site can open at any size.
    """
    plant, levels = _plant(chain, site), _levels(chain, site)
    if start and 1 not in levels:
        raise InputError(f"{site} has no capacity level 1. Add it in capacity_levels first.")
    if start and (force := fold(plant["force"]) or _forced_level(levels)):
        state = "open at the start" if force == "yes" else "to stay closed"
        raise InputError(f"{site} is forced {state}, so it cannot open later. Clear its force.")
    periods = _periods_from(chain, start)
    own = [each for each in chain.records("expansions") if fold(each["plant"]) == fold(site)]
    before = {fold(each["period"]) for each in own if each["level"] == 1}

    def follows(number: int, level: Record) -> bool:
        rows = [each for each in own if each["level"] == number]
        if not rows:
            return fold(level["force"]) != "no"
        is_copy = all(row[name] == level[name] for row in rows for name in _COSTS)
        return is_copy and {fold(row["period"]) for row in rows} == before

    following = {n: level for n, level in levels.items() if n == 1 or follows(n, level)}
    wanted = [
        make_row("expansions", plant=site, level=n, period=period, **{c: level[c] for c in _COSTS})
        for n, level in following.items()
        for period in periods
    ]
    groups = {(fold(site), number) for number in (1, *following)}
    chain = _replaced(chain, "expansions", groups, wanted)
    if plant["current_level"] or not (start or before):
        return chain  # a site that stands today is not made to close
    return _with_first_level_forced(chain, site, "no", _rules_out_now(chain, start))


def with_closing_from(chain: Chain, site: str, start: From | None) -> Chain:
    """Let a site close in that period or any later one, and not before. None takes that back.

    A new row has the site's own closing_cost.
    """
    plant = _plant(chain, site)
    if start and fold(plant["force"]) == "no":
        raise InputError(f"{site} is forced to stay closed, so it cannot close. Clear its force.")
    periods = _periods_from(chain, start)
    was_timed = fold(site) in map(fold, chain.column("closings", "plant"))
    wanted = [
        make_row("closings", plant=site, period=period, closing_cost=plant["closing_cost"])
        for period in periods
    ]
    chain = _replaced(chain, "closings", {(fold(site),)}, wanted)
    if not (plant["current_level"] and (start or was_timed)):
        return chain
    return _with_first_level_forced(chain, site, "yes", _rules_out_now(chain, start))


def timing_sentence(chain: Chain, site: str) -> str:
    """When a site may open and close, or "" if it has no such rows."""
    first, parts = chain.names("periods")[:1], []
    stands = bool(_plant(chain, site)["current_level"])
    for verb, found in (("open", may_open_from(chain)), ("close", may_close_from(chain))):
        if not (start := found.get(fold(site))):
            continue
        if [start.period] == first:
            parts.append(f"{verb} now or in a later period")
        elif start.also_now:
            parts.append(f"{verb} now, or from {start.period} on")
        else:
            not_before = ", and not before" if verb == "open" or stands else ""
            parts.append(f"{verb} from {start.period} on{not_before}")
    return f"{site} may {'. It may '.join(parts)}." if parts else ""


def _plant(chain: Chain, site: str) -> Record:
    return next(each for each in chain.records("plants") if fold(each["plant"]) == fold(site))


def _first_levels(chain: Chain) -> list[Record]:
    return [each for each in chain.records("capacity_levels") if each["level"] == 1]


def _levels(chain: Chain, site: str) -> dict[int, Record]:
    own = (each for each in chain.records("capacity_levels") if fold(each["plant"]) == fold(site))
    return {int(each["level"]): each for each in own if isinstance(each["level"], int | float)}


def _forced_level(levels: dict[int, Record]) -> str:
    return "yes" if any(fold(level["force"]) == "yes" for level in levels.values()) else ""


def _periods_from(chain: Chain, start: From | None) -> list[str]:
    """The first period gets no row, because what happens then is decided at the start."""
    if start is None:
        return []
    periods = chain.names("periods")
    if len(periods) < 2:
        raise InputError("The study has no later period. Add more rows to periods first.")
    return periods[max(periods.index(start.period), 1) :]


def _rules_out_now(chain: Chain, start: From | None) -> bool:
    return bool(start and not start.also_now and start.period != chain.names("periods")[0])


def _replaced(chain: Chain, table: str, groups: set[Any], wanted: Sequence[Row]) -> Chain:
    """Make the rows of these groups the wanted ones. A group is a row's keys before its period."""
    width = len(next(iter(groups)))

    def keys(row: Row) -> tuple[Cell, ...]:
        return fold(row[0]), *row[1:width], fold(row[width])

    needed = set(map(keys, wanted))
    kept = [r for r in chain.rows(table) if keys(r) in needed or keys(r)[:width] not in groups]
    there = set(map(keys, kept))
    return chain.with_rows(table, [*kept, *(row for row in wanted if keys(row) not in there)])


def _with_first_level_forced(chain: Chain, site: str, force: str, is_wanted: bool) -> Chain:
    """Set level 1's force, or clear that same force. The opposite one is the user's, and stays."""
    for row, level in enumerate(chain.records("capacity_levels")):
        if fold(level["plant"]) == fold(site) and level["level"] == 1:
            if is_wanted and not fold(level["force"]):
                return chain.with_cell("capacity_levels", row, "force", force)
            if not is_wanted and fold(level["force"]) == force:
                return chain.with_cell("capacity_levels", row, "force", None)
    return chain
