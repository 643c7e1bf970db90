"""How large things may be. Past a limit ChainPlan refuses, before it allocates anything."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from domain.data.chain import Cell, Chain, fold
from domain.data.kinds import DEPOT
from domain.data.problems import Place, Problem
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
LARGEST_NUMBER = 1e15  # from here on a float no longer holds a tenth

_SHRINK = "Use fewer scenarios (chainplan scenarios --reduce), periods, markets or sources."


def megabytes(size: int) -> str:
    return f"{size / _MB:,.0f} MB"


def too_many_rows(table: str) -> Problem:
    return Problem(
        Place(table),
        f"This table has more rows than the limit of {ROWS:,}.",
        "Leave a key blank where a value is the same for each one, or use fewer scenarios.",
    )


def oversize(chain: Chain) -> list[Problem]:
    """What is past a limit. Takes time in proportion to the rows, whatever they describe."""
    if problems := [too_many_rows(name) for name in TABLES if len(chain.rows(name)) > ROWS]:
        return problems
    if row := _too_deep(chain):
        message = f"The bill of materials is more than {BOM_DEPTH} levels deep here."
        problems.append(Problem(row, message, "Merge steps that always happen at one plant."))
    scenarios, periods = (max(len(chain.names(name)), 1) for name in ("scenarios", "periods"))
    each, largest = _variables_in_a_period(chain)
    if (total := scenarios * periods * each) > VARIABLES:
        message = (
            f"The model would be too large: {scenarios:,} scenarios × {periods:,} periods × "
            f"{each:,} possible flows and stocks make {total:,} variables, and the limit is "
            f"{VARIABLES:,}."
        )
        problems.append(Problem(Place(largest), message, _SHRINK))
    return problems


def _variables_in_a_period(chain: Chain) -> tuple[int, str]:
    """As many as blank keys could call for, and the table that most of them come from."""
    listed = _pairs(chain, "sources")
    sites = Counter(item for item, _ in listed)
    plants, depots = len(chain.names("plants")), chain.sites(DEPOT).keys()
    users: Counter[str] = Counter()
    for product, component in _pairs(chain, "bom"):
        users[component] += sites[product]
    users.update(item for item, site in listed if site in depots)
    if passing_all := len(depots - {site for _, site in listed}):
        for counter in (sites, users):
            counter.update(dict.fromkeys(map(fold, chain.names("items")), passing_all))
    sold = _folded(chain.column("demand", "product"))
    counts = {
        "sources": 2 * sites.total() + len(chain.rows("capacity_levels")),
        "lanes": sum(sites[item] * min(count, plants) for item, count in users.items()),
        "demand": len(chain.names("markets")) * sum(max(sites[item], 1) for item in sold),
    }
    return max(sum(counts.values()), 1), max(counts, key=counts.__getitem__)


def _folded(cells: Iterable[Cell]) -> set[str]:
    return set(map(fold, set(cells)))


def _pairs(chain: Chain, table: str) -> dict[tuple[str, str], int]:
    """The row of each pair of keys."""
    return {(fold(row[0]), fold(row[1])): index for index, row in enumerate(chain.rows(table))}


def _too_deep(chain: Chain) -> Place | None:
    """Peel the bill of materials from the top. What a cycle holds up is left to the checks."""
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
