"""Checks the tree of futures: each scenario's branch, and what is known in each period."""

import re
from collections.abc import Iterator
from itertools import pairwise

from domain.checks.free_stock import carrying_no_stock
from domain.checks.messages import is_number, shown
from domain.data.branches import SEPARATOR, has_branches, path_of
from domain.data.chain import Cell, Chain, fold
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.resolving.records import read_scenarios
from domain.resolving.resolved import ResolvedChain
from domain.wording import count

# What a spreadsheet makes of 1/2: in a workbook, and in a CSV file that it saves.
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d\b.*|\d\d?(-|\. ?)"
    r"(jan|feb|ma[ryi]|mär|apr|ju[nl]|aug|sep|o[ck]t|nov|de[cz])|\d\d?\.\d\d?\.\d{4}"
)
_NO_DATE = (
    f"A spreadsheet turns a branch such as 1{SEPARATOR}2 into a date. Format the column as text "
    f"and type it again, or use words such as High{SEPARATOR}Tariff."
)


def branch_problems(chain: Chain) -> Iterator[Problem]:
    yield from capped(_known_that_falls(chain))
    yield from capped(_short_paths(chain))
    yield from _branches_without_known(chain)
    yield from _dates_as_branches(chain)


def _known_by_row(chain: Chain) -> dict[int, float | None]:
    """None is the whole scenario. A cell that cannot be read has its own error."""
    return {
        row: record["known"]
        for row, record in enumerate(chain.records("periods"))
        if fold(record["period"])
        and (record["known"] is None or (is_number(record["known"]) and record["known"] >= 0))
    }


def _known_that_falls(chain: Chain) -> Iterator[Problem]:
    known, names = _known_by_row(chain), chain.column("periods", "period")
    for (earlier, before), (row, now) in pairwise(known.items()):
        if now is None or (before is not None and before <= now):
            continue
        place, other = (Place("periods", at, "known") for at in (row, earlier))
        first, second = shown(names[earlier]), shown(names[row])
        remedy, fix = f"Type at least {before or 0:g} here, or less in {first}.", None
        if before is None:
            remedy = f"Type at most {now:g} in {first} and in each period before it, or clear this."
            blanks = [at for at, parts in known.items() if at < row and parts is None]
            if blanks[0] == min(known) and len(blanks) == [*known].index(row):
                fix = Fix.writing(
                    "Set the earlier blanks to 0", [place._replace(row=at) for at in blanks], 0
                )
        was = "blank, which means all of them," if before is None else f"{before:g}"
        message = (
            f"The number of parts known cannot fall over time, but it goes from {was} in {first} "
            f"to {now:g} in {second}."
        )
        yield Problem(place, message, remedy, related=(other,), fix=fix)


def _short_paths(chain: Chain) -> Iterator[Problem]:
    """One scenario needs no branch, and nor does one that is left out."""
    known = {row: int(parts) for row, parts in _known_by_row(chain).items() if parts}
    counted = set(map(fold, read_scenarios(chain)[0]))
    if not known or len(counted) < 2:
        return
    deepest = max(known, key=known.__getitem__)
    needed, period = known[deepest], shown(chain.rows("periods")[deepest][0])
    example = f"High{SEPARATOR}Tariff" if needed > 1 else "High"
    for row, record in enumerate(chain.records("scenarios")):
        path, name = path_of(record["branch"]), shown(record["scenario"])
        if fold(record["scenario"]) not in counted or (len(path) >= needed and all(path[:needed])):
            continue
        fault = f"The branch of {name} has {count(len(path), 'part')}"
        if len(path) >= needed:
            fault = f"Part {path.index('') + 1} of the branch of {name} is empty"
        remedy = (
            f"Type what happens, in the order in which it becomes known, such as {example}. "
            "Or lower known in periods."
        )
        yield Problem(
            Place("scenarios", row, "branch"),
            f"{fault if path else f'{name} has no branch'}, but "
            f"{count(needed, 'part is', 'parts are')} known in {period}.",
            _NO_DATE if _is_date(record["branch"]) else remedy,
            related=(Place("periods", deepest, "known"),),
        )


def _branches_without_known(chain: Chain) -> Iterator[Problem]:
    rows = [at for at, cell in enumerate(chain.column("scenarios", "branch")) if fold(cell)]
    if rows and chain.rows("periods") and not has_branches(chain):
        yield warning(
            Place("periods", 0, "known"),
            "The scenarios have branches, but known is blank in every period. So the branches "
            "have no effect, and later decisions know the whole future.",
            "Type for each period how many parts of a branch are known by then: 0, 1, 2 and so on.",
            Place("scenarios", rows[0], "branch"),
        )


def _is_date(branch: Cell) -> bool:
    return _DATE.fullmatch(fold(branch)) is not None


def _dates_as_branches(chain: Chain) -> Iterator[Problem]:
    """Where more than one part is known, such a branch is too short, and has its error."""
    cells = chain.column("scenarios", "branch")
    rows = [at for at, cell in enumerate(cells) if _is_date(cell)]
    if rows and max(filter(None, _known_by_row(chain).values()), default=0) == 1:
        yield warning(
            Place("scenarios", rows[0], "branch"),
            f"The branch {shown(cells[rows[0]])} looks like a date, and counts as one part.",
            _NO_DATE,
        )


def anticipating_stock_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """The branches bind building and closing only, so stock can be made for a hidden future."""
    may_hold = any(each.max_stock > 0 and each.force is not False for each in data.sources)
    if not (chain.carries_stock and may_hold):
        return
    by_period = [*zip(*data.branches, strict=True)][:-1]
    if unsure := [at for at, alike in enumerate(by_period) if len(set(alike)) < len(alike)]:
        yield warning(
            Place("periods", data.period_rows[unsure[0]], "known"),
            "Building and closing use only what is known by then, but flows are planned for each "
            f"scenario. So from {data.periods[unsure[0]]} on, the plan may build stock for a "
            "future that is not known yet, and the result may be too good.",
            "Set carry_stock to no in settings, unless stock between periods matters here.",
            fix=carrying_no_stock(chain),
        )
