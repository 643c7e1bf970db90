"""What a draft's routes carry as the network runs, which is not quite what the lines show."""

from collections import defaultdict

import numpy as np

from domain.baseline.passing_on import passed_on
from domain.data.chain import Chain
from domain.data.kinds import DEPOT
from domain.records.contents import Array
from domain.resolving.distances import Site, road_distances

Needs = dict[tuple[str, str], float]  # a weight, by item and depot


def carried(chain: Chain, weights: Array, unrecorded: str | None) -> tuple[Array, Needs]:
    """The weight on each row of actuals, and what plants must bring to depots with no such row."""
    rows, depots = [*chain.records("actuals")], {name for name, _ in chain.sites(DEPOT).values()}
    sites = {name: at for at, name in enumerate(chain.names("plants") + chain.names("vendors"))}
    found = passed_on(
        np.unique([row["item"] for row in rows], return_inverse=True)[1],
        np.array([sites[row["origin"]] for row in rows]),
        np.array([sites.get(row["destination"], -1) for row in rows]),
        weights,
    )
    fed = {(row["item"], row["destination"]) for row in rows}
    bought = {row["item"] for row in chain.records("sources") if row["site"] == unrecorded}
    unfed: Needs = defaultdict(float)
    for row, weight in zip(rows, found.tolist(), strict=True):
        need = row["item"], row["origin"]
        if row["origin"] in depots and need not in fed and row["item"] not in bought:
            unfed[need] += weight
    return found, unfed


def from_nearest(chain: Chain, needs: Needs, circuity: float, usual: float) -> tuple[Array, Array]:
    """Each need's weight, and its distance from the nearest site that makes the item."""
    vendors, makers = {*chain.names("vendors")}, defaultdict(list)
    for row in (row for row in chain.records("sources") if row["in_use"]):
        table = "vendors" if row["site"] in vendors else "plants"
        makers[row["item"]].append(Site(table, row["site"]))
    pairs = [
        (at, maker, Site("plants", depot))
        for at, (item, depot) in enumerate(needs)
        for maker in makers[item]
    ]
    nearest = np.full(len(needs), np.inf)
    if pairs:
        positions, origins, ends = zip(*pairs, strict=True)
        lengths = np.nan_to_num(road_distances(chain, origins, ends) * circuity, nan=usual)
        np.minimum.at(nearest, np.array(positions), lengths)
    return np.array([*needs.values()]), nearest
