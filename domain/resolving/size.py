"""Refuses a chain whose data and plan would not fit in memory, before any is allocated.

The solver's matrix takes far more, but not every search builds it. So the solver judges that.
"""

from collections import Counter
from functools import lru_cache
from itertools import chain as joined
from typing import NamedTuple

from domain import memory
from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import DEPOT
from domain.data.limits import SHRINK, beyond_limits
from domain.data.problems import Place, Problem
from domain.resolving.resolve import skeleton
from domain.wording import count

# Bytes, as in docs/files.md. The checks take under half of this, and a plan needs the rest.
_PER_ROUTE = 250
_PER_ROUTE_WITH_MORE = 350  # with modes or duties, it has days, emissions and surcharges too
_PER_RECORD = 600  # a source, or a product in a market
_PER_CASE = 100  # such a record in one scenario and period, with its part of the plan


class Size(NamedTuple):
    scenarios: int
    periods: int
    sources: int
    outlets: int
    routes: int
    per_route: int = _PER_ROUTE

    @property
    def bytes(self) -> int:
        per_record = _PER_RECORD + _PER_CASE * self.scenarios * self.periods
        return per_record * (self.sources + self.outlets) + self.per_route * self.routes


def oversize(chain: Chain) -> list[Problem]:
    """An error for each limit that is passed. It is quick even if the chain would be huge."""
    if problems := beyond_limits(chain):
        return problems
    room = memory.usable_bytes()
    if (size := size_of(chain, room)).bytes <= room:
        return []
    routes = f"at least {count(size.routes, 'route')} in reach, and " if size.routes else ""
    message = (
        f"The study is too large for the {memory.gigabytes(room)} of memory that it can use on "
        f"this computer. It has {routes}{count(size.scenarios, 'scenario')} × "
        f"{count(size.periods, 'period')} × {size.sources + size.outlets:,} sources and demands, "
        f"which take {'over' if size.routes else 'about'} {memory.gigabytes(size.bytes)}."
    )
    return [Problem(Place(_largest_table(size)), message, SHRINK)]


@lru_cache(maxsize=2)
def size_of(chain: Chain, room: float) -> Size:
    """Count no more closely than it takes to tell whether the chain fits in `room` bytes."""
    if (most := _with_every_route(chain)).bytes <= room:
        return most
    if (size := most._replace(routes=0)).bytes > room:
        return size
    parts = skeleton(chain)
    routes = parts.routes
    by_mode = joined(routes.possible_lanes(parts.bom), routes.possible_channels(parts.outlets))
    for _, ends in joined.from_iterable(found for _, found in by_mode):
        if (size := size._replace(routes=size.routes + len(ends))).bytes > room:
            break
    return size


def _with_every_route(chain: Chain) -> Size:
    """An upper bound, from the numbers of rows alone."""
    scenarios, periods, modes = (
        max(len(chain.names(name)), 1) for name in ("scenarios", "periods", "modes")
    )
    items, markets, plants = (len(chain.names(name)) for name in ("items", "markets", "plants"))
    listed = {(fold(row[0]), fold(row[1])) for row in chain.rows("sources")}
    passing_all = len(chain.sites(DEPOT).keys() - {site for _, site in listed})
    buyers: Counter[str] = Counter()
    scope = groups_of(chain).scope("demand", "market")
    for product, market in {row[:2] for row in chain.rows("demand")}:
        product = fold(product)
        named = len(scope.members(market)) if scope.is_group(market) else 1
        buyers[product] = min(buyers[product] + (named if fold(market) else markets), markets)
    sources, outlets = len(listed) + items * passing_all, buyers.total()
    channels = sum(buyers[item] for item, _ in listed) + passing_all * outlets
    per_route = _PER_ROUTE_WITH_MORE if chain.rows("modes") or chain.rows("duties") else _PER_ROUTE
    routes = modes * (sources * plants + channels)
    return Size(scenarios, periods, sources, outlets, routes, per_route)


def _largest_table(size: Size) -> str:
    if size.per_route * size.routes > size.bytes / 2:
        return "deliveries" if size.outlets > size.sources else "lanes"
    return "demand" if size.outlets > size.sources else "sources"
