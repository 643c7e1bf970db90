"""The tables of a stress test, and of its protection."""

from collections.abc import Mapping, Sequence
from math import floor
from typing import Any

from domain.comparisons.outages import Stressed, got_worse
from domain.results.stress import SiteLoss, StressTest
from domain.wording import NO_VALUE, percent, rounded
from reporting.tables.table import ResultColumn, ResultTable
from reporting.text.stress import days_text

STRESS, PROTECTION = "Stress test", "Protection"


def stress_tables(found: Stressed | None) -> dict[str, ResultTable]:
    tables = {STRESS: stress_table(found), PROTECTION: protection_table(found)} if found else {}
    return {title: table for title, table in tables.items() if table.rows}


def stress_table(found: Stressed) -> ResultTable:
    """The worst first. The sites that only today's network has come last."""
    sides = {"": found.test.sites} | ({"today": found.today.sites} if found.today else {})
    short = {each.site for each in found.test.sites if each.unserved_in_all}
    return _side_by_side(found, sides, short)


def protection_table(found: Stressed) -> ResultTable:
    """Every site of the protected design, beside the unprotected one."""
    protection = found.test.protection
    if protection is None or protection.design is None or protection.is_unchanged:
        return ResultTable()
    sides = {"protected": protection.outages, "before": found.test.sites}
    worse = {each.site for each in got_worse(found.test.sites, protection.outages)}
    return _side_by_side(found, sides, worse)


def _side_by_side(
    found: Stressed, sides: Mapping[str, Sequence[SiteLoss]], marked: set[str]
) -> ResultTable:
    by_name = [{each.site: each for each in sites if each.stands} for sites in sides.values()]
    kinds = {name: each.kind for side in by_name for name, each in side.items()}
    rows = [
        [
            name,
            kind.capitalize(),
            *(c for side in by_name for c in _cells(side.get(name), found.test)),
        ]
        for name, kind in kinds.items()
    ]
    columns = [ResultColumn("Site"), ResultColumn("Kind")]
    columns += (column for side in sides for column in _columns(side, found.test))
    tones = [
        "warning" if name in marked else "" if name in by_name[0] else "muted" for name in kinds
    ]
    return ResultTable(columns, rows, found.run.chain.currency, tones=tones)


def _cells(found: SiteLoss | None, test: StressTest) -> tuple[Any, ...]:
    if found is None:
        return None, None, None
    days = (found.longest or 0.0) * test.days
    return (
        None if found.unmet and found.loss < 0 else found.loss,  # that would read as a saving
        found.unserved_in_all,
        floor(days * 10 + 1e-6) / 10 if days < test.days else days,
    )


def _columns(side: str, test: StressTest) -> list[ResultColumn]:
    def lasts(days: float | None) -> str:
        return (
            NO_VALUE if days is None else "whole period" if days >= test.days else days_text(days)
        )

    return [
        ResultColumn(
            f"Loss {side}".strip(),
            "money",
            rounded,
            "What the outage costs, expected and discounted",
        ),
        ResultColumn(
            f"Unserved {side}".strip(),
            "share",
            percent,
            "Of the period's demand, beyond what the plan leaves unserved",
        ),
        ResultColumn(
            f"Lasts {side}".strip(),
            "amount",
            lasts,
            "The longest outage, in days, in which every market can still get what the plan gave "
            "it",
        ),
    ]
