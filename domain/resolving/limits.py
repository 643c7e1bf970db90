"""Reads the rows of `limits`. A row that makes no sense is skipped, and the checks report it."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import FOR_EACH, MEASURES, MEASURES_WITH_SHARES
from domain.resolving.limit_terms import fitting_codes
from domain.resolving.records import Record, distinct, number
from domain.resolving.resolved import Limit, ResolvedChain


def read_limits(chain: Chain, data: ResolvedChain) -> tuple[Limit, ...]:
    limits = (
        _limit(chain, data, row, record)
        for row, record in distinct(chain, "limits")
        if fold(record["measure"]) in MEASURES
    )
    return tuple(replace(limit, each=fitting_codes(data, limit)) for limit in limits)


def _limit(chain: Chain, data: ResolvedChain, row: int, record: Record) -> Limit:
    measure, for_each = fold(record["measure"]), fold(record["for_each"])
    has_shares = measure in MEASURES_WITH_SHARES

    def cell(column: str) -> Cell:
        return record[column] if column in (*MEASURES[measure], "period") else None

    def marked(column: str, table: str, names: Sequence[str]) -> NDArray[np.bool_]:
        if not fold(cell(column)):
            return np.ones(len(names), dtype=bool)
        covered = groups_of(chain).covered(cell(column), table)
        return np.array([fold(name) in covered for name in names], dtype=bool)

    def among(column: str, table: str) -> NDArray[np.bool_]:
        return marked(column, table, [each.name for each in getattr(data, table)])

    return Limit(
        name=str(record["limit"]).strip(),
        row=row,
        measure=measure,
        items=among("item", "items"),
        origins=np.append(among("origin", "plants"), among("origin", "vendors")),
        destinations=among("destination", "markets" if measure == "deliveries" else "plants"),
        modes=marked("mode", "modes", data.modes),
        periods=marked("period", "periods", data.periods),
        within=number(cell("within"), inf),
        within_days=number(cell("within_days"), inf),
        by_weight=fold(cell("by_weight")) == "yes",
        for_each=for_each if FOR_EACH.get(for_each) in MEASURES[measure] else "",
        each=np.zeros(1, dtype=np.intp),
        least=number(record["min"]),
        most=number(record["max"], inf),
        min_share=number(record["min_share"]) if has_shares else 0.0,
        max_share=number(record["max_share"], inf) if has_shares else inf,
        penalty=number(record["penalty"], inf),
    )
