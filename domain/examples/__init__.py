"""The shipped examples. All their companies and figures are made up."""

from typing import NamedTuple

from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.examples import distributor, ebike, global_maker, heat_pumps, tiny


class Example(NamedTuple):
    title: str
    description: str


EXAMPLES: dict[str, Example] = {
    "tiny": Example(
        "Stool workshop",
        "One product, two possible plants and two futures: small enough to check by hand. Made up.",
    ),
    "ebike": Example(
        "E-bike maker",
        "Three bikes, five possible plants and 13 futures. Planning for the average one goes "
        "wrong. Made up.",
    ),
    "distributor": Example(
        "Distributor",
        "Which of eight depots to keep, open or close, for the least cost over four futures. "
        "Made up.",
    ),
    "global": Example(
        "Global maker",
        "Sea or air, a carbon price, and a tariff with a chance of 40%. Planning for the average "
        "goes wrong. Made up.",
    ),
    "heat-pumps": Example(
        "Heat pump maker",
        "Open a plant, close one, or wait for the vote on a subsidy? Waiting pays. Made up.",
    ),
}


def build(name: str) -> Chain:
    if fold(name) not in EXAMPLES:
        raise InputError(f"There is no example called {name}. Choose {' or '.join(EXAMPLES)}.")
    modules = {
        "tiny": tiny,
        "ebike": ebike,
        "distributor": distributor,
        "global": global_maker,
        "heat-pumps": heat_pumps,
    }
    return modules[fold(name)].chain()
