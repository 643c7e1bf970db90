"""Carries every table that names markets over to the merged ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from domain.data.chain import Chain, Row, fold, make_row
from domain.data.edits import delete_rows, with_cell
from domain.data.tables import TABLES
from domain.forms.writing import tidy, with_more
from domain.merging.demand_rows import demand_and_factors
from domain.merging.figures import Merge
from domain.merging.partition import Cluster
from domain.merging.route_rows import route_rows
from domain.spatial import sphere
from domain.spatial.demand import DemandMap

MARKET_TABLES = "prices", "deliveries", "duties", "limits", "actuals"  # beside those of demand


def merged_chain(chain: Chain, clusters: Sequence[Cluster], demand: DemandMap) -> Chain:
    """A variant may lack some members. The markets that it adds stay as they are."""
    clusters = list(_present(clusters, {fold(name) for name in demand.names}))
    if not clusters:
        return chain
    merge = Merge(chain, clusters, demand)
    demand_rows, factor_rows = demand_and_factors(merge)
    changed = {
        "demand": demand_rows,
        "factors": factor_rows,
        **{table: route_rows(merge, table) for table in ("prices", "deliveries")},
        "actuals": _actuals(merge),
        "markets": _with_merged_markets(chain, clusters, demand),
    }
    for table, rows in changed.items():
        chain = chain.with_rows(table, rows)
    # All members fall under the same rules, so the largest one's rows serve for all.
    leaders = {fold(cluster.members[0]): cluster.name for cluster in clusters}
    for table, column in (("groups", "member"), ("duties", "destination")):
        at = TABLES[table].position(column)
        own = (row for row in chain.rows(table) if fold(row[at]) in leaders)
        chain = with_more(chain, table, [with_cell(r, at, leaders[fold(r[at])]) for r in own])
    members = (at for at, row in enumerate(chain.rows("markets")) if fold(row[0]) in merge.new_name)
    return delete_rows(chain, "markets", members)


def _present(clusters: Sequence[Cluster], markets: set[str]) -> Iterator[Cluster]:
    for name, members, weights in clusters:
        if kept := [at for at, member in enumerate(members) if fold(member) in markets]:
            yield Cluster(
                name, tuple(members[at] for at in kept), tuple(weights[at] for at in kept)
            )


def _with_merged_markets(chain: Chain, clusters: Sequence[Cluster], demand: DemandMap) -> list[Row]:
    """Each follows its largest member, whose region, country and sourcing it has."""
    leaders = {fold(cluster.members[0]): cluster for cluster in clusters}
    point_of, rows = dict(zip(map(fold, demand.names), demand.points, strict=True)), []
    for row, record in zip(chain.rows("markets"), chain.records("markets"), strict=True):
        rows.append(row)
        if cluster := leaders.pop(fold(row[0]), None):
            points = np.array([point_of[fold(member)] for member in cluster.members])
            record |= {"market": cluster.name, "town": None, "postcode": None}
            if (located := ~np.isnan(points[:, 0])).any():
                weights, labels = np.array(cluster.weights)[located], np.zeros(located.sum(), int)
                centre = sphere.degrees_of(sphere.centres(points[located], weights, labels))[0]
                record["latitude"], record["longitude"] = centre.round(5).tolist()
            rows.append(make_row("markets", **record))
    return rows


def _actuals(merge: Merge) -> list[Row]:
    rows, merged = [], defaultdict(list)
    for row, record in zip(
        merge.chain.rows("actuals"), merge.chain.records("actuals"), strict=True
    ):
        if name := merge.new_name.get(fold(record["market"])):
            merged[fold(record["item"]), fold(record["origin"]), name].append(record)
        else:
            rows.append(row)
    for (*_, name), records in merged.items():
        typed = {c: [r[c] for r in records if r[c] is not None] for c in ("quantity", "freight")}
        totals = {column: tidy(sum(own)) if own else None for column, own in typed.items()}
        rows.append(make_row("actuals", **records[0] | totals | {"market": name}))
    return rows
