"""A summary of the data before solving, in tables and sentences for the window and the terminal."""

from typing import NamedTuple

from domain.data.chain import Chain
from domain.wording import count, listing, number, percent
from reporting.tables.table import ResultColumn, ResultTable, amount_column

_DELIVERED_COST = "Cheapest delivered cost"
_PRODUCTS_NOTE = (
    "For one unit, by the cheapest route to each market, with materials and freight. Averaged over "
    "markets, periods and scenarios; limits, and what is paid once, are left out."
)
_PERIODS_NOTE = (
    "What plants need to make all that is wanted, subassemblies too, and what they would have "
    "with every level of every plant built."
)


class StudyTable(NamedTuple):
    table: ResultTable  # rows that are worth a look have the tone "warning"
    note: str


class StudyTables(NamedTuple):
    aim: str
    caution: str
    tables: tuple[StudyTable, StudyTable]


def study_tables(chain: Chain) -> StudyTables:
    from domain.checks import checked  # Imported here because it loads NumPy, which is slow.
    from domain.review import estimates

    data = checked(chain)
    lines = estimates.product_lines(data)
    columns = [ResultColumn("Product")]
    columns += [ResultColumn(t, "money", number) for t in ("Price", _DELIVERED_COST, "Margin")]
    tones = [
        "warning" if line.cost is None or (line.margin is not None and line.margin <= 0) else ""
        for line in lines
    ]
    columns.append(amount_column("Demand in all"))
    products = ResultTable(columns, lines, chain.currency, tones=tones)
    if chain.is_cost_study:
        products = products.without("Price", "Margin")

    loads = estimates.period_lines(data)
    titles = ("Demand", "Highest demand", "Capacity needed", "Highest need", "Capacity possible")
    tones = ["warning" if not line.demand or line.load > line.capacity else "" for line in loads]
    periods = ResultTable([ResultColumn("Period"), *map(amount_column, titles)], loads, tones=tones)
    if len(data.scenarios) == 1:
        periods = periods.without("Highest demand", "Highest need")
    return StudyTables(
        _aim(chain, data.periods, data.scenarios, data.weights.tolist()),
        estimates.reason_to_open_nothing(data, chain.currency),
        (StudyTable(products, _PRODUCTS_NOTE), StudyTable(periods, _PERIODS_NOTE)),
    )


def _aim(
    chain: Chain, periods: tuple[str, ...], scenarios: tuple[str, ...], weights: list[float]
) -> str:
    aim = "Meet the demand at the least cost" if chain.is_cost_study else "Earn the most"
    span = (
        periods[0]
        if len(periods) == 1
        else f"{count(len(periods), 'period')}, {periods[0]} to {periods[-1]}"
    )
    futures = listing(
        (f"{name} ({percent(weight)})" for name, weight in zip(scenarios, weights, strict=True)), 4
    )
    return f"{aim} in {span}" + (f", on average over {futures}." if len(scenarios) > 1 else ".")
