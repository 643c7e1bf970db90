"""The markets after merging, as a table."""

from domain.merging.merging import Merged
from domain.wording import listing
from reporting.tables.table import ResultColumn, ResultTable, amount_column, share_column, titled


def merged_markets_table(merged: Merged) -> ResultTable:
    total = sum(market.demand for market in merged.markets) or 1
    columns = [
        ResultColumn("Market"),
        share_column("Demand"),
        amount_column(titled("Moved", merged.chain.distance_unit)),
        ResultColumn("Members", "whole"),
        ResultColumn("The largest"),
    ]
    rows = [
        (name, demand / total, moved, len(members), listing(members, 3))
        for name, members, demand, moved in merged.markets
    ]
    return ResultTable(columns, rows)
