"""The limits on size. ChainPlan refuses anything larger before it allocates memory for it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Set

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT
from domain.data.problems import Place, Problem
from domain.data.route_index import RouteIndex, listed_ends, sales_route_indexes
from domain.data.tables import TABLES

_MB = 1_000_000
PROJECT_BYTES = 1000 * _MB
FILE_BYTES = 200 * _MB  # a CSV file or a workbook
UNPACKED_BYTES = 500 * _MB  # the sheets of a workbook
ROWS = 1_000_000  # in one table; a sheet of Excel holds little more
COLUMNS = 2_000  # in one sheet or file, which may have a column for each period
CELLS = 20_000_000  # in one sheet or file
BOM_DEPTH = 100
VARIABLES = 20_000_000  # in all scenarios together
LARGEST_NUMBER = 1e15  # above this, a float cannot hold the first decimal

_SHRINK = (
    "Use fewer scenarios (`chainplan.scenarios(chain, reduce=N)`), periods, markets or sources."
)


def megabytes(size: int) -> str:
    return f"{size / _MB:,.0f} MB"


def too_many_rows(table: str) -> Problem:
    return Problem(
        Place(table),
        f"This table has more rows than the limit of {ROWS:,}.",
        "Leave a key blank where a value is the same for each one, or use fewer scenarios.",
    )


def oversize(chain: Chain) -> list[Problem]:
    """An error for each limit that is passed. It is quick even if the model would be huge."""
    if problems := [too_many_rows(name) for name in TABLES if len(chain.rows(name)) > ROWS]:
        return problems
    if row := _too_deep(chain):
        message = f"The bill of materials is more than {BOM_DEPTH} levels deep here."
        problems.append(Problem(row, message, "Merge steps that always happen at one plant."))
    scenarios, periods = (max(len(chain.names(name)), 1) for name in ("scenarios", "periods"))
    each, largest = _variables_in_a_period(chain, by_rows=False)
    if scenarios * periods * each > VARIABLES:
        each, largest = _variables_in_a_period(chain, by_rows=True)
    if (total := scenarios * periods * each) > VARIABLES:
        message = (
            f"The model would be too large: {scenarios:,} scenarios × {periods:,} periods × "
            f"{each:,} flows and stocks make {total:,} variables, and the limit is "
            f"{VARIABLES:,}."
        )
        problems.append(Problem(Place(largest), message, _SHRINK))
    return problems


def is_too_large(problem: Problem) -> bool:
    """Whether this is the error about the model's size, which fewer scenarios would fix."""
    return problem.remedy == _SHRINK


def _variables_in_a_period(chain: Chain, by_rows: bool) -> tuple[int, str]:
    """The variables in one period, and the table that causes most of them.

    Without `by_rows`, every possible route counts. That is quicker, and gives an upper bound.
    """
    plant_of, market_of = (
        {fold(name): at for at, name in enumerate(chain.names(table))}
        for table in ("plants", "markets")
    )
    sources, depots = list(_pairs(chain, "sources")), chain.sites(DEPOT).keys()
    items, passing_all = chain.names("items"), depots - {site for _, site in sources}
    if len(items) * len(passing_all) > VARIABLES // 10:  # too many even to count their routes
        return len(items) * len(passing_all) * 10, "plants"
    sources += ((fold(item), site) for item in items for site in passing_all)
    takers: dict[str, set[int]] = defaultdict(set)
    makers: dict[str, set[int]] = defaultdict(set)
    for item, site in (source for source in sources if source[1] in plant_of):
        (takers if site in depots else makers)[item].add(plant_of[site])
    for product, component in _pairs(chain, "bom"):
        takers[component] |= makers[product]
    buyers: dict[str, Set[int]] = defaultdict(set)
    everywhere = frozenset(market_of.values())
    for item, market in _pairs(chain, "demand"):
        if not market:
            buyers[item] = everywhere
        elif market in market_of and buyers[item] is not everywhere:
            buyers[item] |= {market_of[market]}
    lanes = [RouteIndex(chain, "lanes", plant_of)] if by_rows else []
    sales = sales_route_indexes(chain, market_of) if by_rows else []
    counts = {
        "sources": 2 * len(sources) + len(chain.rows("capacity_levels")),
        "lanes": _count_routes(sources, takers, lanes),
        "demand": max(_count_routes(sources, buyers, sales), sum(map(len, buyers.values()))),
    }
    return max(sum(counts.values()), 1), max(counts, key=counts.__getitem__)


def _count_routes(
    sources: Iterable[tuple[str, str]], ends_of: Mapping[str, Set[int]], tables: list[RouteIndex]
) -> int:
    total = 0
    for item, site in sources:
        total += len(listed_ends(tables, item, site, ends_of[item]))
        if total > VARIABLES:
            break
    return total


def _pairs(chain: Chain, table: str) -> dict[tuple[str, str], int]:
    """The row of each pair of keys."""
    rows = {row[:2]: index for index, row in enumerate(chain.rows(table))}
    return {(fold(first), fold(second)): index for (first, second), index in rows.items()}


def _too_deep(chain: Chain) -> Place | None:
    """A row that is too deep in the bill of materials, if any. The checks report cycles."""
    lines: Mapping[tuple[str, str], int] = _pairs(chain, "bom")
    components = defaultdict(list)
    for product, component in lines:
        components[product].append(component)
    waiting = Counter(component for _, component in lines)
    tier = [product for product in components if not waiting[product]]
    for _ in range(BOM_DEPTH):
        below = []
        for product in tier:
            for component in components.get(product, ()):
                waiting[component] -= 1
                if not waiting[component]:
                    below.append(component)
        tier = below
    deeper = (lines[product, part] for product in tier for part in components.get(product, ()))
    return next((Place("bom", row, "component") for row in deeper), None)
