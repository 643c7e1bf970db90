"""The fixed limits on size. ChainPlan refuses anything larger before it allocates memory for it."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES

_MB = 1_000_000
PROJECT_BYTES = 1000 * _MB
FILE_BYTES = 200 * _MB  # a CSV file or a workbook
UNPACKED_BYTES = 500 * _MB  # the sheets of a workbook
ROWS = 1_000_000  # in one table; a sheet of Excel holds little more
COLUMNS = 2_000  # in one sheet or file, which may have a column for each period
CELLS = 20_000_000  # in one sheet or file
RECORD_LINES = 20_000_000  # shipment lines, which are read in batches
RECORD_BYTES = 4000 * _MB
BOM_DEPTH = 100
LARGEST_NUMBER = 1e15  # above this, a float cannot hold the first decimal

SHRINK = (
    "Use fewer scenarios (`chainplan.scenarios(chain, reduce=N)`), periods, markets or sources, "
    "or leave out far routes with a max_distance."
)


def is_too_large(problem: Problem) -> bool:
    """Whether this is an error about memory, which fewer scenarios may fix."""
    return problem.remedy == SHRINK


def megabytes(size: int) -> str:
    return f"{size / _MB:,.0f} MB"


def too_many_rows(table: str) -> Problem:
    return Problem(
        Place(table),
        f"This table has more rows than the limit of {ROWS:,}.",
        "Where a value is the same for all items, places, periods or scenarios, use one row and "
        "leave that name blank. Or use fewer scenarios.",
    )


def beyond_limits(chain: Chain) -> list[Problem]:
    """An error for each of these limits that a chain passes."""
    if problems := [too_many_rows(name) for name in TABLES if len(chain.rows(name)) > ROWS]:
        return problems
    if row := _too_deep(chain):
        message = f"The bill of materials is more than {BOM_DEPTH} levels deep here."
        problems.append(Problem(row, message, "Merge steps that always happen at one plant."))
    return problems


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
