"""The study as it is understood, in tables and sentences for the window and the terminal."""

from typing import Any, NamedTuple

from domain.data.chain import Chain
from domain.wording import count, listing, percent


class StudyTable(NamedTuple):
    titles: tuple[str, ...]
    rows: list[tuple[Any, ...]]  # each ends with whether it is worth a look
    note: str


class StudyTables(NamedTuple):
    aim: str
    caution: str
    tables: tuple[StudyTable, StudyTable]


def study_tables(chain: Chain) -> StudyTables:
    from domain.checks import checked  # brings NumPy
    from domain.review import estimates as figures

    data, money = checked(chain), f" ({chain.currency})" if chain.currency else ""
    lines = figures.product_lines(data)
    titles = (
        "Product",
        f"Price{money}",
        f"Cheapest delivered cost{money}",
        f"Margin{money}",
        "Demand in all",
    )
    rows = [
        (*line, line.cost is None or (line.margin is not None and line.margin <= 0))
        for line in lines
    ]
    products = StudyTable(
        titles[::2] if chain.is_cost_study else titles,
        [(*row[::2], row[-1]) for row in rows] if chain.is_cost_study else rows,
        "For one unit, by the best way to each market, with materials and freight. Averaged over "
        "markets, periods and scenarios; limits, and what is paid once, are left out.",
    )
    kept = (0, 1, 2, 3, 4, 5) if len(data.scenarios) > 1 else (0, 1, 3, 5)
    headings = (
        "Period",
        "Demand",
        "Highest demand",
        "Capacity needed",
        "Highest need",
        "Capacity possible",
    )
    periods = StudyTable(
        tuple(headings[at] for at in kept),
        [
            (*(line[at] for at in kept), not line.demand or line.load > line.capacity)
            for line in figures.period_lines(data)
        ],
        "What plants need to make all that is wanted, subassemblies too, and what they would have "
        "with every level of every plant built.",
    )
    reason = figures.reason_to_open_nothing(data, chain.currency)
    return StudyTables(
        _aim(chain, data.periods, data.scenarios, data.weights.tolist()),
        reason,
        (products, periods),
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
