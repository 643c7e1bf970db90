"""Says why demand or a limit that must be met cannot be, where that is plain without a search."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.review.impossible_limits import firm_limits, impossible_limits
from domain.review.out_of_reach import Obstacles
from domain.review.outages import lowest_capacity_factor
from domain.review.potential import Indices, Potential, at
from domain.review.shortfalls import Finding, Shortfall, shortfalls
from domain.wording import amount, count, listing, lower_first

ROUNDING = 1e-6  # the audit lets a plan miss a limit by this share
_MOST_MARKETS = 30
_MOST_SHORTFALLS = 3
_MOST_CELLS = 4
_MOST_REASONS = 2


class Cause(NamedTuple):
    """A proof that some demand or limit cannot be met, and the cells that could change that."""

    summary: str
    demand: Problem  # the cell that asks for it
    supply: Problem | None
    obstacles: list[Problem]  # why other sites cannot help

    @property
    def limits(self) -> list[Problem]:
        return [*filter(None, [self.supply]), *self.obstacles]


def unmet_demand_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for cause in find_causes(chain, data):
        message = " ".join([cause.summary, *(each.message for each in cause.obstacles)])
        cells = (cell for each in cause.limits for cell in (each.place, *each.related) if cell)
        remedy = f"{cause.limits[0].remedy} Or {lower_first(cause.demand.remedy)}"
        related = tuple(dict.fromkeys(cells))
        yield Problem(cause.demand.place, message, remedy, "warning", related, is_fatal=True)


def find_causes(
    chain: Chain,
    data: ResolvedChain,
    assigned: Mapping[int, str] | None = None,
    rounding: float = ROUNDING,
) -> list[Cause]:
    """Each proves that no design is possible. For a given design, see `Potential`."""
    has_demand, has_limits = data.min_demand.figures.any(), assigned is None and firm_limits(data)
    if not (has_demand or has_limits):
        return []
    potential, causes = Potential(data, assigned), list[Cause]()
    if has_demand:
        causes += _out_of_reach(chain, potential)
        found = shortfalls(potential, rounding)[:_MOST_SHORTFALLS]
        causes += (_short(chain, potential, each) for each in found)
    if has_limits:
        proofs = islice(impossible_limits(potential, rounding), _MOST_SHORTFALLS)
        causes += (Cause(*each, []) for each in proofs)
    return causes


def _out_of_reach(chain: Chain, potential: Potential) -> Iterator[Cause]:
    data, cut_off = potential.data, potential.out_of_reach
    if not len(outlets := np.flatnonzero(cut_off.any(axis=(0, 2)))):
        return
    markets, items = _markets(data, outlets), _items(data, outlets)
    scenario, period = np.argwhere(cut_off[:, outlets[0]])[0].tolist()
    message = (
        f"{count(len(markets), 'market is', 'markets are')} out of reach: "
        f"{_places(markets, _MOST_MARKETS)}. Demand there must be met, but no site that "
        f"{'may be' if potential.assigned is None else 'is'} used can deliver {listing(items, 3)}"
    )
    if not potential.reached[:, outlets].any():
        message += "."
    elif cut_off.any(axis=1).sum() == 1:
        message += f" {_when(data, scenario, period, period)}."
    else:
        message += f" at times, as {_when(data, scenario, period, period)}."
    why = Obstacles(chain, potential, scenario, period).before_market(int(outlets[0]))
    demand = _demand(data, scenario, int(outlets[0]), period)
    example = "For example: " if len(outlets) > 1 else ""
    yield Cause(message, demand, None, [replace(why, message=example + why.message)])


def _short(chain: Chain, potential: Potential, finding: Finding) -> Cause:
    """Describe the worst scenario of the first period that falls short."""
    data, (found, worst, scenarios) = potential.data, finding
    bottleneck = found.bottleneck
    is_item = bottleneck.kind == "item"
    what = data.items[bottleneck.things[0]].name if is_item else "Capacity"
    sentences = [f"{what} is {_by(data, found)}.", _sums(data, found)]
    for name in bottleneck.counts:
        holder = data.items[bottleneck.things[0]] if is_item else data
        sentences.append(f"That is with {name} at {getattr(holder, name):g}.")
    reasons = _why_no_others(chain, potential, found)
    if worst.amount > 1.001 * found.amount:
        sentences.append(f"At worst it is {_by(data, worst)}.")
    if scenarios > 1:
        sentences.append(f"It is short in {count(scenarios - 1, 'other scenario')} too.")
    remedy = "Raise what its sources can supply" if is_item else "Add capacity"
    remedy += "".join(f", or raise {name}" for name in bottleneck.counts)
    if bottleneck.kind == "single source":
        remedy += ", or clear single_source"
    may_hold = any(data.sources[each].max_stock for each in bottleneck.sources)
    if found.first and may_hold and not chain.carries_stock:
        remedy += ", or set carry_stock to yes if earlier periods have spare capacity"
    cells = _limiting_cells(chain, potential, found)
    place, related = next(iter(cells), None), tuple(cells[1:])
    supply = Problem(place, "This limits the supply.", f"{remedy}.", related=related)
    demand = _demand(data, found.scenario, *_largest_demand(data, found))
    return Cause(" ".join(sentences), demand, supply, reasons)


def _by(data: ResolvedChain, found: Shortfall) -> str:
    return f"{amount(found.amount)} short {_when(data, found.scenario, found.first, found.last)}"


def _sums(data: ResolvedChain, found: Shortfall) -> str:
    kind, things, sources, *_ = found.bottleneck
    need, supply = amount(found.need), amount(found.supply)
    sites = _places([*dict.fromkeys(data.sources[each].site for each in sources)], 4)
    stock = ", even with stock" if found.has_stock else ""
    if kind == "item":
        subject, supply_of = "The demand that must be met", f"{sites or 'its sources'} can supply"
    elif kind == "making":
        items = listing((data.items[item].name for item in things), 3)
        subject, supply_of = (
            f"Making {items} for the demand that must be met",
            f"{sites} can provide",
        )
    else:
        subject = f"The demand that must be met in {_places(_markets(data, things), 4)}"
        supply_of = f"the sites that deliver there ({sites}) can provide"
    if kind == "single source":
        supply_of = "its single source can provide"
    return f"{subject} takes at least {need}, and {supply_of} at most {supply}{stock}."


def _why_no_others(chain: Chain, potential: Potential, found: Shortfall) -> list[Problem]:
    """Why some other sources cannot help. A given design leaves out many, and knows it."""
    kind, things, *_ = found.bottleneck
    obstacles = Obstacles(chain, potential, found.scenario, found.last)
    if kind in ("item", "making"):
        is_supplier = [not source.is_depot for source in potential.data.sources]
        others = np.flatnonzero(np.isin(potential.item_of, things) & is_supplier).tolist()
        obstacle = obstacles.at_any_of(others)
    else:
        others = np.unique(potential.seller[np.isin(potential.outlet, things)]).tolist()
        obstacle = obstacles.before_more_sellers(_largest_demand(potential.data, found)[0])
    unused = potential.unused if potential.assigned is None else {}
    reasons = dict.fromkeys([*map(unused.get, others), obstacle])
    return list(filter(None, reasons))[:_MOST_REASONS]


def _limiting_cells(chain: Chain, potential: Potential, found: Shortfall) -> list[Place]:
    """The capacity, factor, max_volume or availability that holds back the first sources."""
    data, case = potential.data, (found.scenario, found.last)
    top_level = {level.plant: level.row for level in data.levels}
    cells: dict[Place, None] = {}
    for index in found.bottleneck.sources.tolist():
        source, most = data.sources[index], at(data.max_volume, *case)[index]
        if len(cells) >= _MOST_CELLS:
            break
        if lowest := lowest_capacity_factor(chain, data, source, *case):
            cells[lowest[1]] = None
        if source.plant is not None and most > at(potential.volume, *case)[index]:
            cells[Place("capacity_levels", top_level[source.plant], "capacity")] = None
        elif (row := int(at(data.availability.rows, *case)[index])) >= 0:
            cells[Place("source_costs", row, "availability")] = None
        elif source.row >= 0:
            cells[Place("sources", source.row, "max_volume")] = None
    return list(cells)[:_MOST_CELLS]


def _largest_demand(data: ResolvedChain, found: Shortfall) -> tuple[int, int]:
    """The outlet and the period of the largest demand behind a shortfall."""
    kind, outlets, *_ = found.bottleneck
    if kind in ("item", "making"):
        items = set(outlets.tolist())
        while users := {line.product for line in data.bom if line.component in items} - items:
            items |= users
        outlets = np.flatnonzero([outlet.item in items for outlet in data.outlets])
    must = data.min_demand.values[found.scenario, outlets, found.first : found.last + 1]
    outlet, period = np.unravel_index(must.argmax(), must.shape)
    return int(outlets[outlet]), found.first + int(period)


def _demand(data: ResolvedChain, scenario: int, outlet: int, period: int) -> Problem:
    """The cell that says that a demand must be met, and how to relax it."""
    cell, message = (scenario, outlet, period), "This is demand that must be met."
    if data.is_cost_study and data.shortage_cost.rows[cell] < 0:
        remedy = "Give the demand a shortage_cost, if some may go undelivered."
        return Problem(Place("demand", int(data.demand.rows[cell]), "quantity"), message, remedy)
    place = Place("demand", int(data.min_demand.rows[cell]), "min_quantity")
    return Problem(place, message, "Lower min_quantity.")


def _when(data: ResolvedChain, scenario: int, first: int, last: int) -> str:
    span = f"period {data.periods[last]}"
    if first < last:
        span = f"periods {data.periods[first]} to {data.periods[last]} together"
    named = f", in scenario {data.scenarios[scenario]}" if len(data.scenarios) > 1 else ""
    return f"in {span}{named}"


def _places(names: list[str], most: int) -> str:
    """A name such as Lyon, FR is put in quotes, so that it reads as one."""
    return listing((f"“{name}”" if "," in name else name for name in names), most)


def _markets(data: ResolvedChain, outlets: Indices) -> list[str]:
    return [data.markets[at].name for at in sorted({data.outlets[each].market for each in outlets})]


def _items(data: ResolvedChain, outlets: Indices) -> list[str]:
    return [data.items[at].name for at in sorted({data.outlets[each].item for each in outlets})]
