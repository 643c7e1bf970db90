"""Service, emissions and inventory as tables: of one run, and of several side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from domain.comparisons.study import name_of_given
from domain.data.chain import fold
from domain.results.aim import Aim
from domain.results.indicators import targets
from domain.results.rules_in_use import counts_emissions, looks_beyond_money
from domain.results.run import Run
from domain.wording import NO_VALUE, count, money, upper_first
from reporting.tables.limits import limits_ledger
from reporting.tables.table import (
    ColumnKind,
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    share_column,
    titled,
)
from reporting.text.indicators import (
    ACTIVITY_TITLES,
    CO2,
    KG_IN_TONNE,
    Scale,
    mass_text,
    scales,
    share_text,
    telling_figure,
)
from reporting.text.limits import limit_words

_MOST_STEPS, _MOST_TARGETS, _MOST_LIMITS = 5, 3, 8


class _Line(NamedTuple):
    title: str
    values: Sequence[float | None]  # for each run
    text: Callable[[float], str]
    unit: str = ""  # of the values
    kind: ColumnKind = "amount"


def indicator_tables(run: Run, today: Run | None = None) -> dict[str, ResultTable]:
    """The tables that have rows, by title, with numbers for cells."""
    named = {"The design": run}
    if today and today.scenarios:
        named[upper_first(name_of_given(today))] = today
    tables = {
        "Key figures": _ledger(named),
        "Service": service_table(run),
        "Emissions": emissions_table(run),
        "Emissions by mode": emissions_by_mode(run),
        "Limits": limits_ledger(run, today),
    }
    return {title: table for title, table in tables.items() if table.rows}


def indicators_table(named: Mapping[str, Run]) -> ResultTable:
    """A column for each run, and the change if there are two. Empty if they only count money."""
    if not (lines := _lines([*named.values()])):
        return ResultTable()
    has_change = len(named) == 2
    rows: list[Row] = [
        (
            line.title,
            *(NO_VALUE if each is None else line.text(each) for each in line.values),
            *([_change(line)] if has_change else []),
        )
        for line in lines
    ]
    standings = [{fold(each.name): each for each in limit_words(run)} for run in named.values()]
    names = {key: each.name for own in standings for key, each in own.items()}
    for key, name in [*names.items()][:_MOST_LIMITS]:
        cells = (own[key].in_short if key in own else NO_VALUE for own in standings)
        rows.append((f"Limit: {name}", *cells, *([""] if has_change else [])))
    if (more := len(names) - _MOST_LIMITS) > 0:
        rows.append((f"And {count(more, 'more limit')}", *[""] * (len(rows[0]) - 1)))
    titles = [*named, *(["Change"] if has_change else [])]
    return ResultTable([ResultColumn(""), *(ResultColumn(t, "figure") for t in titles)], rows)


def _ledger(named: Mapping[str, Run]) -> ResultTable:
    """The workbook's layout: the same figures as numbers, with a row for each run."""
    if not (lines := _lines([*named.values()])):
        return ResultTable()
    columns = [ResultColumn(titled(line.title, line.unit), line.kind) for line in lines]
    rows = list(zip(named, *(line.values for line in lines), strict=True))
    return ResultTable([ResultColumn("Network"), *columns], rows)


def _lines(runs: Sequence[Run]) -> list[_Line]:
    if not any(looks_beyond_money(run.chain) and run.scenarios for run in runs):
        return []
    aim = Aim.of(*(run.chain for run in runs))
    in_money = partial(money, currency=aim.currency)
    results = [aim.figure(run.expected_profit) for run in runs]
    delivered = [run.service and run.service.delivered for run in runs]
    lines = [
        _Line(aim.expected, results, in_money, aim.currency),
        _Line("Demand served", delivered, share_text, kind="share"),
    ]
    for scale in scales(runs[-1].chain):
        lines += _service_lines(runs, scale)
    # A study that gives no emissions does not say that it has none.
    emitted = [run.emissions if counts_emissions(run.chain) else None for run in runs]
    lines.append(_Line(f"Emissions, {CO2}", emitted, mass_text, "kg"))
    for title, part in (("Safety stock", "safety_stock"), ("Stock in transit", "in_transit")):
        values = [getattr(run.inventory, part) if run.inventory else None for run in runs]
        lines.append(_Line(title, values, in_money, aim.currency))
    return [line for line in lines if any(line.values)]


def _service_lines(runs: Sequence[Run], scale: Scale) -> Iterator[_Line]:
    """A run in another unit of distance is left blank."""
    reaches = [scale.reach(run) if scale in scales(run.chain) else None for run in runs]
    known = [(run.chain, reach) for run, reach in zip(runs, reaches, strict=True) if reach]
    for title, part in (("Mean", "mean"), ("Longest", "longest")):
        values = [reach and getattr(reach, part) for reach in reaches]
        yield _Line(f"{title} {scale.noun}", values, scale.text, scale.unit)
    named = {each for chain, _ in known for each in targets(chain, scale.column)}
    usual = {telling_figure(chain, scale, reach) for chain, reach in known}
    for within in sorted(named or {each for each in usual if each})[:_MOST_TARGETS]:
        shares = [reach and reach.share_within(within) for reach in reaches]
        yield _Line(f"Demand within {scale.exact(within)}", shares, share_text, kind="share")


def _change(line: _Line) -> str:
    before, after = line.values
    if before is None or after is None or line.text(before) == line.text(after):
        return ""
    size = abs(after - before)
    text = f"{100 * size:.1f} points" if line.kind == "share" else line.text(size)
    return f"{'+' if after > before else '-'}{text}"


def service_table(run: Run) -> ResultTable:
    """The expected share of demand that is delivered within some distances and times."""
    rows: list[Row] = []
    for scale in scales(run.chain) if looks_beyond_money(run.chain) else ():
        if reach := scale.reach(run):
            named = targets(run.chain, scale.column)
            rising = {round(share, 9): within for within, share in reversed(reach.shares) if share}
            steps = {*sorted(rising.values())[-_MOST_STEPS:], *named}
            rows += [(scale.exact(at), share) for at, share in reach.shares if at in steps]
            if not steps or max(steps) < reach.longest:
                rows.append((f"{scale.text(reach.longest)}, the longest", reach.known))
    share = ResultColumn("Of demand", "share", share_text)
    return ResultTable([ResultColumn("Delivered within"), share], rows)


def emissions_table(run: Run) -> ResultTable:
    """Where they arise, with their total."""
    if not (run.emissions and (parts := run.emission_parts)):
        return ResultTable()
    amounts = [(ACTIVITY_TITLES[name], kg) for name, kg in parts.by_activity.items()]
    return _masses("From", amounts, run.emissions)


def emissions_by_mode(run: Run) -> ResultTable:
    by_mode = run.emission_parts.by_mode if run.emission_parts else {}
    return (
        _masses("By mode", [*by_mode.items()], sum(by_mode.values())) if by_mode else ResultTable()
    )


def _masses(title: str, amounts: Sequence[tuple[str, float]], total: float) -> ResultTable:
    unit, size = ("t", KG_IN_TONNE) if total >= KG_IN_TONNE else ("kg", 1)
    totals = [("Total", total)] if amounts[1:] else []
    rows = [(name, kg / size, kg / total) for name, kg in (*amounts, *totals)]
    columns = [ResultColumn(title), amount_column(titled(CO2, unit)), share_column("Share")]
    return ResultTable(columns, rows, totals=len(totals))
