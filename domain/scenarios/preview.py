"""What a set of scenarios looks like over time, without writing its rows."""

from typing import NamedTuple

import numpy as np

from domain.checks import checked
from domain.data.branches import has_branches
from domain.data.chain import Chain
from domain.resolving.figures import Figures, blocks
from domain.resolving.resolved import Floats, ResolvedChain
from domain.resolving.size import oversize
from domain.resolving.surcharges import without_surcharges
from domain.scenarios.base_data import base_chain
from domain.scenarios.event_tree import read_tree
from domain.scenarios.generate import sizes_of
from domain.scenarios.keeping_events import lost_branches, reduced, without_events
from domain.scenarios.lost_duties import lost_duties
from domain.scenarios.recipes import Recipe
from domain.scenarios.reduce import select, with_only

DEMAND, PRICE, COST = "Total demand", "Mean price", "Mean purchase cost"
FREIGHT = "Mean freight for a unit"


class Preview(NamedTuple):
    periods: tuple[str, ...]
    weights: Floats
    paths: dict[str, Floats]  # by title, each [scenario, period]; only those that the chain has
    outage_chance: float  # that some source cannot deliver in some period
    warning: str = ""  # about what these scenarios leave out


def preview_recipe(chain: Chain, recipe: Recipe) -> Preview:
    data = checked(plain := base_chain(stripped := without_events(chain)))
    futures, base = recipe.futures(sizes_of(data)), _preview(data)
    weights = np.array([future.weight for future in futures])
    weights /= weights.sum()
    paths = {DEMAND: np.array([(data.demand.values[0] * f.demand).sum(axis=0) for f in futures])}
    for title, field in ((PRICE, "price"), (COST, "cost"), (FREIGHT, "freight")):
        if title in base.paths:
            paths[title] = np.outer([getattr(each, field) for each in futures], base.paths[title])
    has_outage = np.array([bool(future.outages or base.outage_chance) for future in futures])
    notes = " ".join(filter(None, [lost_duties(stripped, plain), lost_branches(chain)]))
    return Preview(data.periods, weights, paths, float(weights @ has_outage), notes)


def preview_reduction(chain: Chain, count: int) -> Preview:
    if oversize(chain) or has_branches(chain) or read_tree(chain).events:
        fewer, notes, _ = reduced(chain, count)
        return _preview(checked(fewer))._replace(warning=" ".join(notes))
    data = checked(chain)  # this is quicker than to write the scenarios and check them
    found = _preview(data, kept := select([data], data.weights, count))
    names = [data.scenarios[index] for index in kept]
    fewer = with_only(chain, "scenarios", names) if chain.rows("duties") else chain
    return found._replace(warning=lost_duties(chain, fewer))


def _preview(data: ResolvedChain, kept: dict[int, float] | None = None) -> Preview:
    kept = kept or dict(enumerate(data.weights.tolist()))
    chosen, weights = list(kept), np.array(list(kept.values()))
    bought = np.array([source.vendor is not None for source in data.sources], dtype=bool)
    paths = {
        DEMAND: _totals(data.demand.figures.only(chosen))[0],
        PRICE: _mean(data.unit_profit.figures.only(chosen)),
        COST: _mean(without_surcharges(data.unit_cost).figures.only(chosen).take(bought)),
        FREIGHT: _mean(
            *(
                without_surcharges(each).figures.only(chosen)
                for each in (data.lane_cost, data.delivery_cost)
            )
        ),
    }
    paths = {title: path for title, path in paths.items() if title == DEMAND or path.any()}
    has_outage = (data.availability.values[chosen] == 0).any(axis=(1, 2))
    return Preview(data.periods, weights, paths, float(weights @ has_outage))


def _totals(figures: Figures) -> Floats:
    """The sum of the figures that exist, and their number, each by [scenario, period]."""
    totals = np.zeros((2, *figures.shape[::2]))
    for _, (block,) in blocks(figures):
        exists = ~np.isnan(block)
        totals[0] += np.einsum("stp->sp", np.where(exists, block, 0.0))
        totals[1] += np.einsum("stp->sp", exists, dtype=float)
    return totals


def _mean(*figures: Figures) -> Floats:
    total, count = np.sum([_totals(each) for each in figures], axis=0)
    return np.asarray(total / np.maximum(count, 1))
