"""Any number of runs in one table, each against the first."""

from collections import Counter
from collections.abc import Mapping, Sequence

from domain.comparisons.close_calls import no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.differences import DataChange, cell_text, data_differences
from domain.comparisons.knobs import what_if_title
from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.results import risk
from domain.results.accounts import ACCOUNT_TITLES, Accounts
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Run
from domain.results.summary import accounts_in_use, decision, expected_accounts
from domain.results.what_if import Knob, WhatIf
from domain.wording import count, percent, upper_first
from reporting.tables.run import account_figures
from reporting.tables.table import ResultColumn, ResultTable, Row, money_column
from reporting.text.decisions import headline

_MOST_CHANGES = 2


def overview_table(named: Sequence[tuple[str, Run | None, Chain]]) -> ResultTable:
    """A row for each name, its run if it has one, and its data."""
    (_, first, base), *_ = named
    aim = Aim.of(*(chain for _, _, chain in named))
    start = first.expected_profit if first else None
    level = first.settings.cvar_level if first else 0.9
    rows: list[Row] = []
    for at, (name, run, chain) in enumerate(named):
        changed = data_change_in_words(base, chain) if at else ""
        if run is None or run.expected_profit is None or run.design is None:
            reason = no_design_reason(run).capitalize() if run else "Not solved"
            rows.append((name, changed, None, None, None, None, reason))
            continue
        shift = aim.figure(run.expected_profit - start) if at and start is not None else None
        tail = aim.figure(risk.cvar(run.scenarios, level)) if len(run.scenarios) > 1 else None
        invested = decision(chain, run.design).investment or None
        words = _design_text(run, run.design, first if at else None)
        rows.append((name, changed, aim.figure(run.expected_profit), shift, tail, invested, words))
    columns = [
        *(
            ResultColumn(""),
            ResultColumn("What was changed"),
            money_column(aim.expected),
            money_column("Difference"),
        ),
        *(
            money_column(f"Worst {percent(1 - level)}"),
            money_column("Investment"),
            ResultColumn("Design"),
        ),
    ]
    return ResultTable(columns, rows, aim.currency).without_empty()


def accounts_table(named: Mapping[str, Run]) -> ResultTable:
    """A column for each run, which adds up to its result."""
    if not named:
        return ResultTable([], [])
    runs, aim = named.values(), Aim.of(*(run.chain for run in named.values()))
    used = [name for name in Accounts._fields if any(name in accounts_in_use(r) for r in runs)]
    columns = [account_figures(expected_accounts(r), used, aim) or [0.0] * len(used) for r in runs]
    rows: list[Row] = [*zip((ACCOUNT_TITLES[name][0] for name in used), *columns, strict=True)]
    rows.append((aim.expected, *(aim.figure(run.expected_profit) for run in runs)))
    return ResultTable([ResultColumn(""), *map(money_column, named)], rows, totals=1)


def _design_text(run: Run, design: Design, first: Run | None) -> str:
    if first and first.design and first.objective is not None:
        words = change_in_words(first.design, design) or "the same"
    else:
        words = headline(run)
    doubt = "" if run.status == "optimal" else " (not proved)"
    return upper_first(words) + doubt


def data_change_in_words(before: Chain, after: Chain) -> str:
    """A few changes one by one, and more as a count for each table."""
    changes = data_differences(before, after)
    if len(changes) <= _MOST_CHANGES:
        return "; ".join(_change_in_words(each, before, after) for each in changes)
    tables = Counter(change.table for change in changes)
    return "; ".join(
        "; ".join(_change_in_words(each, before, after) for each in changes if each.table == name)
        if number == 1
        else f"{TABLES[name].title}: {_many([each for each in changes if each.table == name])}"
        for name, number in tables.items()
    )


def _many(changes: list[DataChange]) -> str:
    """One that was scaled throughout says by how much."""
    ratios = {
        (each.column, round(each.after / each.before, 3))
        if isinstance(each.before, int | float)
        and isinstance(each.after, int | float)
        and each.before
        else None
        for each in changes
    }
    if len(ratios) == 1 and (only := ratios.pop()):
        title = TABLES[changes[0].table].column(only[0]).title.lower()
        return f"{title} {round(100 * (only[1] - 1), 1):+g}% in {count(len(changes), 'row')}"
    kinds = Counter(change.kind for change in changes)
    nouns = {"changed": "cell"}
    return ", ".join(f"{count(n, nouns.get(kind, 'row'))} {kind}" for kind, n in kinds.items())


def _change_in_words(change: DataChange, before: Chain, after: Chain) -> str:
    table, key, column, was, now = change.in_words()
    if change.table == "settings":
        values = (cell_text(chain.setting(key)) for chain in (before, after))
        return f"{key.replace('_', ' ').capitalize()}: " + " → ".join(values)
    if change.column == "force" and change.table == "plants" and change.after:
        return f"{key} forced {'open' if change.after == 'yes' else 'closed'}"
    if change.kind == "added" and change.table == "factors":
        for row in after.records("factors"):
            knob, factor = Knob(row["applies_to"], row["item"], row["place"]), row["factor"]
            if (
                knob.is_factor
                and " · ".join(filter(None, knob)) == key
                and now == f"factor {cell_text(factor)}"
                and isinstance(factor, int | float)
            ):
                return what_if_title(WhatIf(knob, factor), after)
    if change.kind in ("added", "removed"):
        cells = f" ({now})" if change.kind == "added" and change.after else ""
        return f"{table}: {key} {change.kind}{cells}"
    return f"{table}, {key}: {column.lower()} {was} → {now}"
