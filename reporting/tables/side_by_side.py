"""Any number of runs in one table, each against the first."""

from collections.abc import Sequence
from math import inf

from domain.comparisons import ranges
from domain.comparisons.close_calls import no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.differences import DataChange, cell_text, data_differences, scenario_pairs
from domain.comparisons.parameters import what_if_title
from domain.data.chain import Chain
from domain.data.sentences import SENTENCES
from domain.finance.cash import later_investment
from domain.results import risk
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.results.summary import decision
from domain.results.what_if import Parameter, WhatIf
from domain.wording import money, percent, upper_first
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
    text_columns,
)
from reporting.text.data_changes import few_changes
from reporting.text.decisions import headline

_MOST_CHANGES, _MOST_PHRASES = 2, 4


def overview_table(named: Sequence[tuple[str, Run | None, Chain]]) -> ResultTable:
    """A row for each name, its run if it has one, and its data."""
    (_, first, base), *_ = named
    aim = Aim.of(*(chain for _, _, chain in named))
    level = first.settings.cvar_level if first else 0.9
    rows: list[Row] = []
    for at, (name, run, chain) in enumerate(named):
        changed = data_change_in_words(base, chain) if at else ""
        if run is None or run.expected_profit is None or run.design is None:
            reason = no_design_reason(run).capitalize() if run else "Not solved"
            rows.append((name, changed, None, None, None, None, None, None, reason))
            continue
        shifts = _differences(first, run, aim) if at and first else (None, None)
        tail = aim.figure(risk.cvar(run.scenarios, level)) if len(run.scenarios) > 1 else None
        invested = decision(chain, run.design).investment or None
        later = later_investment(run) if run.roadmap.has_timing else None
        words = _design_text(run, first if at else None)
        rows.append(
            (
                name,
                changed,
                aim.figure(run.expected_profit),
                *shifts,
                tail,
                invested,
                later or None,
                words,
            )
        )
    is_open = any(row[4] for row in rows)
    columns = [
        *text_columns("", "What was changed"),
        *map(money_column, (aim.expected, "Difference so far" if is_open else "Difference")),
        ResultColumn("Solved to the end", "figure"),
        *map(money_column, (f"Worst {percent(1 - level)}", "Investment", "Investment later")),
        ResultColumn("Design"),
    ]
    return ResultTable(columns, rows, aim.currency).without_empty()


def _differences(first: Run, run: Run, aim: Aim) -> tuple[float | None, str | None]:
    """That between the designs found, and the range of the true one if the gaps leave it open."""
    found, proved = ranges.gain_of_designs(first, run), ranges.gain(first, run)
    if found is None or proved is None:
        return None, None
    span = None if proved.is_narrow else ranges.signed_text(proved.as_read(aim))
    return aim.figure(found.found), span


def variants_title(named: Sequence[tuple[str, Run]]) -> str:
    """The largest difference from the first of these runs, which all have a result."""
    (base, first), *others = named
    aim = Aim.of(*(run.chain for _, run in named))
    gains = [(name, gained) for name, run in others if (gained := ranges.gain(first, run))]
    name, far = max(gains, key=lambda each: (each[1].size.least, each[1].size.most))
    if far.is_narrow and not far.found:
        return f"All have the same expected {aim.noun}"
    if not far.size.least:
        subject = f"“{name}”" if len(others) == 1 else "any"
        return f"{ranges.TOO_WIDE.capitalize()} whether {subject} does better than “{base}”"
    amount, side = ranges.more_or_less(far, aim).rsplit(" ", 1)
    if far.is_narrow and (size := abs(first.expected_profit or 0.0)) > 1e-6:
        amount += f" ({percent(abs(far.found) / size)})"
    return f"“{name}” would {aim.earn} {amount} {side} than “{base}”"


def scenario_changes_table(before: Run, after: Run, names: tuple[str, str]) -> ResultTable:
    """The scenarios are in the order of their chart: the first run's best comes first."""
    aim, pairs = Aim.of(before.chain, after.chain), scenario_pairs(before, after)
    pairs.sort(key=lambda pair: inf if pair.before is None else -pair.before)
    rows = [(p.scenario, *map(aim.figure, (p.before, p.after, p.change))) for p in pairs]
    change = ResultColumn("Change", "amount", lambda value: money(value, signed=True))
    return ResultTable([ResultColumn("Scenario"), *map(amount_column, names), change], rows)


def data_changes_table(before: Chain, after: Chain, names: tuple[str, str]) -> ResultTable:
    rows = [change.in_words() for change in data_differences(before, after)]
    return ResultTable(text_columns("Table", "Row", "Column", *names), rows)


def _design_text(run: Run, first: Run | None) -> str:
    if first and first.design and first.objective is not None:
        words = change_in_words(first, run) or "the same"
    else:
        words = headline(run)
    doubt = " (not proved)" if is_unproved(run) else ""
    return upper_first(words) + doubt


def data_change_in_words(before: Chain, after: Chain) -> str:
    """A few changes one by one, and more in a few words."""
    changes = data_differences(before, after)
    has_rules = any(each.table in SENTENCES for each in changes)
    if len(changes) <= _MOST_CHANGES and not has_rules:
        return "; ".join(_change_in_words(each, before, after) for each in changes)
    return upper_first(few_changes(before, after, _MOST_PHRASES))


def _change_in_words(change: DataChange, before: Chain, after: Chain) -> str:
    table, key, column, was, now = change.in_words()
    if change.table == "settings":
        values = (cell_text(chain.setting(key)) for chain in (before, after))
        return f"{key.replace('_', ' ').capitalize()}: " + " → ".join(values)
    if change.column == "force" and change.table == "plants" and change.after:
        return f"{key} forced {'open' if change.after == 'yes' else 'closed'}"
    if change.kind == "added" and change.table == "factors":
        for row in after.records("factors"):
            parameter, factor = (
                Parameter(row["applies_to"], row["item"], row["place"]),
                row["factor"],
            )
            if (
                parameter.is_factor
                and " · ".join(filter(None, parameter)) == key
                and now == f"factor {cell_text(factor)}"
                and isinstance(factor, int | float)
            ):
                return what_if_title(WhatIf(parameter, factor), after)
    if change.kind in ("added", "removed"):
        cells = f" ({now})" if change.kind == "added" and change.after else ""
        return f"{table}: {key} {change.kind}{cells}"
    return f"{table}, {key}: {column.lower()} {was} → {now}"
