"""A study's freight rates in a few sentences."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from domain.data.chain import Chain, fold
from domain.wording import amount, count, exact_money

_MOST_MODES = 3
_ROUTES = {"lanes": "Between sites", "deliveries": "To customers"}


def freight_sentences(chain: Chain) -> Iterator[str]:
    """A rate that differs from route to route is given as its range."""
    said = []
    for table, name in _ROUTES.items():
        columns = {column: chain.column(table, column) for column in _units(chain)}
        if rates := _rates(chain, columns):
            said.append(f"{name}: {rates}")
    cards = defaultdict(list)
    for row in chain.records("rate_cards"):
        cards[fold(row["mode"])].append(row["weight_cost"])
    modes = []
    for row in chain.records("modes"):
        rates = _rates(chain, {column: [row[column]] for column in _units(chain)})
        if card := _span(chain, cards[fold(row["mode"])]):
            card = f"{card} per {chain.weight_unit or 'unit of weight'}, by distance and load"
        if rates or card:
            modes.append(f"{row['mode']}: {' plus '.join(filter(None, (card, rates)))}")
    yield from (*modes[:_MOST_MODES], *said)
    if modes[_MOST_MODES:]:
        yield f"The rates of {count(len(modes) - _MOST_MODES, 'more mode')} also apply"


def _units(chain: Chain) -> dict[str, str]:
    has_weights = any(each not in (None, 1) for each in chain.column("items", "weight"))
    weight = chain.weight_unit or ("unit of weight" if has_weights else "unit")
    return {
        "unit_cost": "unit",
        "distance_cost": f"{weight} and {chain.distance_unit}",
        "trip_cost": "trip",
        "trip_distance_cost": f"trip and {chain.distance_unit}",
    }


def _rates(chain: Chain, columns: Mapping[str, Iterable[Any]]) -> str:
    spans = ((_span(chain, columns[column]), unit) for column, unit in _units(chain).items())
    return " plus ".join(f"{span} per {unit}" for span, unit in spans if span)


def _span(chain: Chain, cells: Iterable[Any]) -> str:
    """Empty if no cell has a rate."""
    rates = [cell for cell in set(cells) if isinstance(cell, int | float) and cell]
    if not rates:
        return ""
    low, high = (float(amount(each).replace(",", "")) for each in (min(rates), max(rates)))
    most = exact_money(high, chain.currency)
    symbol = chain.currency if len(chain.currency) == 1 else ""
    return most if low == high else f"{exact_money(low, symbol)} to {most}"
