"""Warns of a row of `duties` that charges nothing, and of a place that the duties overlook."""

from collections.abc import Iterator

from domain.checks.blanks import blank_rows
from domain.checks.messages import cells_of, is_empty, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Place, Problem, warning
from domain.data.shared_columns import PLACES
from domain.resolving.possible_duties import unmatched_duties
from domain.resolving.resolved import ResolvedChain


def duty_figure_problems(chain: Chain) -> Iterator[Problem]:
    if rows := sorted(blank_rows(chain, "duties", "rate", "unit_cost", "value")):
        yield summarised(
            cells_of("duties", rows, "rate"),
            "This row has no figure, so it charges no duty, and does not cancel the duty of "
            "another row.",
            "Type the rate, or 0 for goods that are exempt.",
        )
    if len(blank_rows(chain, "duties", "rate")) == sum(
        not is_empty(r) for r in chain.rows("duties")
    ):
        values = enumerate(chain.column("duties", "value"))
        if rows := [row for row, value in values if value]:
            yield summarised(
                cells_of("duties", rows, "value"),
                "This value has no effect: it is only used with a rate, and no duty has a rate.",
                "Type the rate. A duty for each unit goes in unit_cost.",
            )


def blank_country_problems(chain: Chain) -> Iterator[Problem]:
    """Only where most places of the table have a country: then the blank is likely a slip."""
    named = {*chain.column("duties", "origin"), *chain.column("duties", "destination")} - {None}
    groups = groups_of(chain)
    held = set().union(*map(groups.listed, named))
    for table in PLACES if named else ():
        countries = list(map(fold, chain.column(table, "country")))
        if 2 * countries.count("") >= len(countries) or held.isdisjoint(set(countries) - {""}):
            continue
        covered = set().union(*(groups.covered(text, table) for text in named))
        names = [row[0] for row in chain.rows(table)]
        blanks = (at for at, country in enumerate(countries) if not country and fold(names[at]))
        if rows := [at for at in blanks if fold(names[at]) not in covered]:
            yield summarised(
                cells_of(table, rows, "country"),
                f"{shown(names[rows[0]])} has no country, so it counts as outside every country "
                "that the duties name.",
                "Type its country.",
            )


def unmatched_duty_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if not chain.rows("duties"):
        return
    records, groups = list(chain.records("duties")), groups_of(chain)
    for row in unmatched_duties(chain, data):
        item, origin, destination = (records[row][key] for key in ("item", "origin", "destination"))
        if not fold(destination):
            continue
        starts = groups.scope("duties", "origin").covered(origin)
        if starts and starts <= groups.scope("duties", "destination").covered(destination):
            column, remedy = "origin", "Name an origin outside the destination, or delete the row."
            cause = (
                f"{shown(origin)} lies inside {shown(destination)}, so nothing enters from there"
            )
        else:
            column, remedy = "destination", "Correct its item, origin or destination, or delete it."
            goods = shown(item) if fold(item) else "anything"
            source = shown(origin) if fold(origin) else "outside"
            cause = f"no lane or delivery brings {goods} from {source} into {shown(destination)}"
        yield warning(Place("duties", row, column), f"This duty is never paid: {cause}.", remedy)
