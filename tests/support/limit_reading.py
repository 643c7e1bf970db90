"""What each row of `limits` adds up. The quantities may be numbers or a model's variables."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from tests.support.group_reading import as_market
from tests.support.reading import given


class Operation(NamedTuple):
    """What happens in one period of one scenario."""

    levels: dict  # by site and level: 1 if it stands
    volume: dict  # by item and site
    transport: dict  # by item, origin, destination and mode
    sales: dict  # likewise


class Term(NamedTuple):
    item: str | None
    origin: str | None
    destination: object
    amount: object
    mode: str | None = None
    route: object = None


def emitted(tables, when, operation):
    """Terms in kg, each at the site that answers for it."""
    for (site, level), stands in operation.levels.items():
        yield Term(None, site, None, (tables.levels[site, level]["emissions"] or 0) * stands)
    for (item, site), volume in operation.volume.items():
        yield Term(None, site, None, tables.source_emissions(item, site) * volume)
    for measure in ("lanes", "deliveries"):
        for term in _terms(tables, measure, when, operation):
            yield Term(None, term.origin, None, term.route.emissions * term.amount)


def intakes(shares, operation):
    """For each origin of an item at a place with shares: what it sends, and what it should."""
    sent = defaultdict(lambda: defaultdict(float))
    for (item, origin, site, _), flow in operation.transport.items():
        sent[item, site, None][origin] += flow
    for (item, origin, market, _), flow in operation.sales.items():
        sent[item, None, market][origin] += flow
    for key in filter(sent.__contains__, shares):
        total = sum(sent[key].values())
        for origin in {**sent[key], **shares[key]}:
            yield (*key, origin), sent[key][origin], shares[key].get(origin, 0) * total


def _terms(tables, measure, when, operation):
    if measure == "emissions":
        yield from emitted(tables, when, operation)
    elif measure == "supply":
        for (item, site), volume in operation.volume.items():
            if site not in tables.depots:
                yield Term(item, site, None, volume)
    elif measure == "lanes":
        for (item, origin, end, mode), flow in operation.transport.items():
            if origin != end:
                route = tables.lanes(item, origin, end, *when)[mode]
                yield Term(item, origin, end, flow, mode, route)
    elif measure == "deliveries":
        for (item, origin, market, mode), flow in operation.sales.items():
            route = tables.deliveries(item, origin, market, *when)[mode]
            yield Term(item, origin, as_market(market), flow, mode, route)
    else:
        for (site, level), stands in operation.levels.items():
            if level == 1 and tables.kind(site) + "s" == measure:
                yield Term(None, site, None, stands)


def possibilities(tables, measure):
    """A term for each source or route that exists in some period and scenario."""
    cases = list(product(tables.periods, tables.all_scenarios))
    if measure in ("plants", "depots", "emissions"):
        for site in (*tables.plants, *filter(tables.items_at, tables.vendors)):
            if measure in ("emissions", tables.kind(site) + "s"):
                yield Term(None, site, None, 0)
    elif measure == "supply":
        yield from (Term(*key, None, 0) for key in tables.sources if key[1] not in tables.depots)
    elif measure == "lanes":
        needs = {(part, key[1]) for key in tables.all_sources for part in tables.recipe(*key)}
        for item, end in sorted(needs):
            for origin in tables.sites(item):
                modes = _first_found(tables.lanes, (item, origin, end), cases)
                yield from (
                    Term(item, origin, end, 0, *way) for way in modes.items() if origin != end
                )
    else:
        for item, market in product(tables.products, tables.markets):
            if any(tables.sales_limits(item, market, *when)[1] for when in cases):
                for origin in tables.sites(item):
                    modes = _first_found(tables.outlets, (item, origin, market), cases)
                    yield from (
                        Term(item, origin, as_market(market), 0, *way) for way in modes.items()
                    )


def _first_found(routes, ends, cases):
    return next(filter(None, (routes(*ends, *when) for when in cases)), {})


class Limit:
    def __init__(self, tables, row):
        self.tables, self.row, self.name = tables, row, row["limit"]
        sorts = {"item": "items", "origin": "sites", "destination": "places", "mode": "modes"}
        self.covers = {
            key: tables.groups.covered(row[key], sort, means_both=True)
            for key, sort in (sorts | {"period": "periods"}).items()
            if row[key]
        }
        self.split_by = {None: (), "route": ("origin", "destination")}.get(
            row["for_each"], (row["for_each"],)
        )
        self.counts_sites = row["measure"] in ("plants", "depots")
        self.parts = [()]
        if self.split_by:
            possible = possibilities(tables, row["measure"])
            fitting = (t for t in possible if self.fits(t, "item", "origin", "destination"))
            self.parts = list(dict.fromkeys(self.part_of(term, self.split_by) for term in fitting))

    def fits(self, term, *keys):
        return all(getattr(term, key) in self.covers[key] for key in keys if key in self.covers)

    def counts(self, term):
        is_near = term.route is None or (
            term.route.distance <= given(self.row["within"])
            and term.route.days <= given(self.row["within_days"])
        )
        return is_near and self.fits(term, "item", "origin", "destination", "mode")

    def part_of(self, term, keys):
        return tuple(getattr(term, key) for key in keys)

    def title_of(self, part):
        """As the plan's column `each` has it."""
        return " → ".join(name if isinstance(name, str) else name[1] for name in part) or None

    def totals(self, when, operation):
        """Each part that for_each makes, with its amount and the whole that a share is of."""
        if when[0] not in self.covers.get("period", when):
            return
        tables, measure = self.tables, self.row["measure"]
        terms = list(_terms(tables, measure, when, operation))
        amounts = self.added_up(filter(self.counts, terms), self.split_by)
        if measure == "deliveries":
            terms = [
                Term(item, None, as_market(market), tables.sales_limits(item, market, *when)[1])
                for item, market in product(tables.products, tables.markets)
            ]
        elif measure not in ("supply", "lanes"):
            terms = []
        keys = [key for key in self.split_by if key != "origin"]
        wholes = self.added_up((t for t in terms if self.fits(t, "item", "destination")), keys)
        for part in self.parts:
            names = dict(zip(self.split_by, part, strict=True))
            yield part, amounts[part], wholes[tuple(names[key] for key in keys)]

    def added_up(self, terms, keys):
        totals = defaultdict(float)
        for term in terms:
            totals[self.part_of(term, keys)] += self.weight(term) * term.amount
        return totals

    def weight(self, term):
        return self.tables.weight(term.item) if self.row["by_weight"] == "yes" else 1

    def floors(self, whole):
        return self._sides("min", whole)

    def ceilings(self, whole):
        return self._sides("max", whole)

    def _sides(self, side, whole):
        cells = ((self.row[side], 1), (self.row[f"{side}_share"], whole))
        return [cell * scale for cell, scale in cells if cell is not None]

    def missed(self, amount, whole):
        under = max([0, *(floor - amount for floor in self.floors(whole))])
        return under + max([0, *(amount - ceiling for ceiling in self.ceilings(whole))])


def limits_of(tables):
    return [Limit(tables, row) for row in tables.limits if tables.is_bound_by_limits]
