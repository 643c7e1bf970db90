"""Finds the cell that lowers what a source can supply in one scenario and period."""

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Place
from domain.data.tables import TABLES
from domain.resolving.records import number
from domain.resolving.resolved import ResolvedChain, Source


def lowest_capacity_factor(
    chain: Chain, data: ResolvedChain, source: Source, scenario: int, period: int
) -> tuple[float, Place] | None:
    """Of the factors on the capacity of the source's site, the lowest, if it is below 1."""
    keys = {
        "place": source.site,
        "period": data.periods[period],
        "scenario": data.scenarios[scenario],
    }
    groups, found = groups_of(chain), []
    for row, subject in enumerate(chain.column("factors", "applies_to")):
        if fold(subject) != "capacity":
            continue
        cells = dict(zip(TABLES["factors"].column_names, chain.rows("factors")[row], strict=True))
        if (factor := number(cells["factor"], 1.0)) < 1 and all(
            not fold(cells[key])
            or fold(name) in groups.scope("factors", key, "capacity").covered(cells[key])
            for key, name in keys.items()
        ):
            found.append((factor, Place("factors", row, "factor")))
    return min(found, default=None)
