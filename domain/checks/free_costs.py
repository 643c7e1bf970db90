"""Warns of a level, a source or a route that is free, since its cost was left blank."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress

import numpy as np

from domain.checks.blanks import blank_rows, keys_or_all, left_at_zero, set_to_zero
from domain.checks.messages import cells_of, is_empty, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Place, Problem, warning
from domain.data.route_uses import FREIGHT_COLUMNS, has_rows, routes_have
from domain.resolving.figures import derive
from domain.resolving.modes import Modes
from domain.resolving.pairs import columns
from domain.resolving.resolved import ResolvedChain, Source
from domain.resolving.route_index import Mask
from domain.resolving.surcharges import without_surcharges

TYPE_IT = "Type the cost, or 0 if there is none."
_CHARGES = ("depreciation", "running_cost")


def free_cost_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for find in (_levels, _expansions, _sources, _depots, _routes, _all_deliveries):
        yield from find(chain, data)


def _levels(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Sites that exist today and forced sites are skipped: they may really cost nothing more."""
    blank = blank_rows(chain, "capacity_levels", *_CHARGES)
    today = chain.column("plants", "current_level")
    with_cost = (each for each in data.levels if each.depreciation or each.running_cost)
    costed = {data.plants[each.plant].is_depot for each in with_cost}
    free = sorted(
        each.row
        for each in data.levels
        if each.row in blank
        and each.capacity
        and not each.investment  # this has its own warning
        and (site := data.plants[each.plant]).is_depot in costed
        and site.force is None
        and each.force is None
        and not today[site.row]
    )
    if cells := cells_of("capacity_levels", free, "depreciation"):
        name, level = map(shown, chain.rows("capacity_levels")[free[0]][:2])
        message = f"Level {level} of {name} has no cost here, so it is free, unlike other levels."
        yield set_to_zero(cells, message, TYPE_IT)


def _expansions(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """A level that is rented, with only a running cost, may well cost nothing to add."""
    if not any(each.depreciation or each.running_cost for each in data.levels):
        return
    blank = blank_rows(chain, "expansions", "depreciation")
    rented = {
        at
        for at, each in enumerate(data.levels)
        if each.running_cost and not (each.depreciation or each.investment)
    }
    options = (each for each in data.expansions if not each.investment)  # that has its own warning
    if rows := sorted(e.row for e in options if e.row in blank and e.level not in rented):
        name, level, period = map(shown, chain.rows("expansions")[rows[0]][:3])
        what = (
            f"{name} is free to open" if level == "1" else f"level {level} of {name} is free to add"
        )
        message = f"A blank cost is 0, so {what} in {period}."
        yield set_to_zero(cells_of("expansions", rows, "depreciation"), message, TYPE_IT)


def _sources(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Handling is often free, so a depot is compared only with other depots."""
    blank = blank_rows(chain, "sources", "unit_cost")
    handling = chain.column("plants", "handling_cost")
    is_overruled = data.unit_cost.rows.min(axis=(0, 2), initial=0) >= 0
    with_cost = list(compress(data.sources, _is_charged(data)))
    costed = {source.is_depot for source in with_cost}
    offered = {source.item for source in with_cost if not source.is_depot}
    free: dict[bool, list[Source]] = defaultdict(list)
    for source, is_given in zip(data.sources, is_overruled, strict=True):
        has_default = source.is_depot and handling[data.plants[source.plant or 0].row] is not None
        is_free = source.row in blank and not (is_given or has_default)
        if is_free and source.is_depot in costed and source.force is not False:
            free[source.item in offered and not source.is_depot].append(source)
    for has_another, sources in free.items():
        first, cells = sources[0], cells_of("sources", [each.row for each in sources], "unit_cost")
        verb = first.kind.verbs[1].lower()
        yield summarised(
            cells,
            f"A blank cost is 0, so {first.site} {verb} {data.items[first.item].name} at no cost.",
            f"{TYPE_IT} If it is not a source of that item, delete the row.",
            Fix.deleting(cells) if has_another else None,
        )


def _depots(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Those with no row in `sources`, which only their handling_cost can charge."""
    is_charged = _is_charged(data)
    if not any(source.is_depot for source in compress(data.sources, is_charged)):
        return
    is_given = np.count_nonzero(data.unit_cost.rows >= 0, axis=(0, 2))
    unlisted = {source.plant for source in data.sources if source.row < 0}
    unlisted -= {source.plant for source in compress(data.sources, is_given)}
    blank = blank_rows(chain, "plants", "handling_cost")
    depots = (site for at, site in enumerate(data.plants) if at in unlisted)
    if free := [site for site in depots if site.row in blank and site.force is not False]:
        message = (
            f"{free[0].name} has no handling cost, so handling is free, unlike at other depots."
        )
        cells = cells_of("plants", [site.row for site in free], "handling_cost")
        yield set_to_zero(cells, message, TYPE_IT)


def _is_charged(data: ResolvedChain) -> Mask:
    return without_surcharges(data.unit_cost).figures.ever()


def _routes(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    modes = Modes(chain)
    is_priced = np.count_nonzero(np.isfinite([*map(modes.defaults, FREIGHT_COLUMNS)]), axis=0) > 0
    is_priced[[*modes.cards]] = True
    free_modes: set[int] = set()
    for table, cost in (("lanes", data.lane_cost), ("deliveries", data.delivery_cost)):
        if not (blank := blank_rows(chain, table, *FREIGHT_COLUMNS)):
            continue
        cost = without_surcharges(cost)
        if is_priced.any():  # a row then needs no cost of its own, so the mode is to blame
            of_route = cost.modes
            free_modes.update(
                mode
                for mode in np.flatnonzero(~is_priced).tolist()
                if left_at_zero(blank, cost.take(np.flatnonzero(of_route == mode)))
            )
            continue
        rows = left_at_zero(blank, cost)
        distances = chain.column(table, "distance") if rows else []
        if measured := [row for row in rows if distances[row]]:
            yield summarised(
                cells_of(table, measured, "distance"),
                "This route has a distance but no cost, so it is free.",
                "Add a row with every name blank, and the rate as its distance_cost.",
            )
        elif rows and derive(np.greater, cost.figures, 0).any():
            message = (
                f"A blank cost is 0, so this route ({keys_or_all(chain, table, rows[0])}) is free."
            )
            remedy = f"{TYPE_IT} If there is no such route, delete the row."
            cells = cells_of(table, rows, "unit_cost")
            yield summarised(cells, message, remedy, Fix.deleting(cells))
    if cells := cells_of("modes", [modes.rows[mode] for mode in sorted(free_modes)], "unit_cost"):
        name = modes.names[min(free_modes)]
        message = (
            f"{name} has no cost, so some of its routes are free, though other modes have one."
        )
        yield set_to_zero(cells, message, TYPE_IT)


def _all_deliveries(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """No delivery has a cost. That is usual where prices are net of it, or places play no part."""
    rows = chain.rows("deliveries")
    figures = [("deliveries", name) for name in (*FREIGHT_COLUMNS, "distance")]
    if has_rows(chain, "deliveries"):
        figures += [("rate_cards", "mode"), *(("modes", name) for name in FREIGHT_COLUMNS)]
    if any(cell is not None for figure in figures for cell in chain.column(*figure)):
        return
    if np.bincount(columns(data.channels)[1]).max(initial=0) < 2:
        return  # no market has a choice of origin
    if data.is_cost_study:
        # A single market without a place is only the demand for the whole network.
        freight = without_surcharges(data.lane_cost).figures
        has_freight = len(data.markets) > 1 and derive(np.greater, freight, 0).any()
        has_geography = has_freight or any(chain.column("markets", "latitude"))
    else:
        has_geography = routes_have(chain, "lanes", "distance_cost", "trip_distance_cost")
    is_in_prices = not data.is_cost_study and any(map(fold, chain.column("prices", "plant")))
    if (rows or has_geography) and not is_in_prices:
        typed = [at for at, row in enumerate(rows) if not is_empty(row)]
        yield warning(
            Place("deliveries", 0 if rows else None, "distance_cost" if rows else "unit_cost"),
            "No delivery has a cost, so a far site serves a market as cheaply as a near one.",
            "Type a unit_cost for each route, or one row with a distance_cost for all. "
            "If delivery is free, type a unit_cost of 0.",
            fix=Fix.writing("Set to 0", cells_of("deliveries", typed or [0], "unit_cost"), 0.0),
        )
