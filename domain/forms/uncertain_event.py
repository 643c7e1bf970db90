"""Splits each scenario in two: with an event, and without it."""

from domain.data.chain import BASE_SCENARIO, Chain, Row, fold, make_row
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.forms.writing import members, tidy, unused_name, with_more


def with_event(chain: Chain, wanted: str, chance: float) -> tuple[Chain, str]:
    """Return the chain, and the scenario or the group of scenarios in which the event happens.

    Each old scenario's name becomes the group of its two halves. So no row is copied, and what a
    table or a variant says of that scenario still reaches both.
    """
    event = unused_name(chain, wanted)
    old = [row for row in chain.rows("scenarios") if fold(row[0])]
    if not any(row[1] for row in old):  # they are equally likely
        old = [(row[0], 1 / len(old), *row[2:]) for row in old]
    scenarios: list[Row] = []
    groups: list[tuple[str, str]] = []
    for name, weight, *rest in old or [make_row("scenarios", probability=1.0)]:
        start = f"{str(name).strip()} with" if name else "With"
        halves = [unused_name(chain, f"{start}{out} {event}") for out in ("out", "")]
        for half, part in zip(halves, (1 - chance, chance), strict=True):
            own = tidy(weight * part) if isinstance(weight, int | float) else weight
            scenarios.append((half, own, *rest))
        if name and len(members(chain, name, "scenarios")) > 1:
            raise InputError(f"{name} is both a scenario and a group of others. Rename one first.")
        if name or _names_the_base(chain):
            groups += [(str(name or BASE_SCENARIO).strip(), half) for half in halves]
    happens = [str(row[0]) for row in scenarios[1::2]]
    if len(happens) > 1:
        groups += [(event, name) for name in happens]
    chain = with_more(chain.with_rows("scenarios", scenarios), "groups", groups)
    return chain, event if len(happens) > 1 else happens[0]


def _names_the_base(chain: Chain) -> bool:
    return any(
        BASE_SCENARIO in map(fold, set(chain.column(table.name, column.name)))
        for table in TABLES.values()
        for column in table.columns
        if "scenarios" in column.refers_to
    )
