"""Warns of money that is paid once, where the objective does not count it as it seems to."""

from collections.abc import Iterator, Sequence
from math import inf

from domain.checks.messages import cells_of, is_number, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Problem
from domain.data.timing import may_open_from
from domain.resolving.resolved import ExpansionOption, Level, Plant, ResolvedChain


def one_off_cost_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    today = chain.column("plants", "current_level")

    def is_to_build(level: Level) -> bool:
        standing = today[data.plants[level.plant].row]
        return not (is_number(standing) and level.level <= standing)

    levels = [(each, each, data.initial_budget) for each in data.levels if is_to_build(each)]
    added = [(data.levels[e.level], e, data.budgets[e.period]) for e in data.expansions]
    yield from _uncharged_investments(chain, data, "capacity_levels", levels)
    yield from _uncharged_investments(chain, data, "expansions", added)
    if sites := closed_without_standing(chain, data):
        cells = cells_of("plants", [site.row for site in sites], "closing_cost")
        gain = (
            "makes building it look better than it is"
            if sites[0].closing_cost > 0
            else "counts as income that is not real"
        )
        when = " at the start" if fold(sites[0].name) in may_open_from(chain) else ""
        yield summarised(
            cells,
            f"{sites[0].name} does not exist today, but its closing_cost is charged if it is not "
            f"built{when}, which {gain}.",
            "Clear the closing_cost or, if the site is open today, give it a current_level.",
            Fix.writing("Clear it", cells, None),
        )


def closed_without_standing(chain: Chain, data: ResolvedChain) -> list[Plant]:
    """Sites with a closing cost that are not there today, in a study that says what is."""
    today = chain.column("plants", "current_level")
    if all(level is None for level in today):
        return []
    return [s for s in data.plants if s.closing_cost and not today[s.row] and s.force is not True]


def _uncharged_investments(
    chain: Chain,
    data: ResolvedChain,
    table: str,
    options: Sequence[tuple[Level, Level | ExpansionOption, float]],
) -> Iterator[Problem]:
    """Investment counts only against a budget. It is depreciation that lowers the profit."""
    typed = chain.column(table, "depreciation")
    uncharged = [
        (level, option, budget)
        for level, option, budget in options
        if option.investment > 0 and typed[option.row] is None
    ]
    if not uncharged:
        return
    level, first, budget = uncharged[0]
    rows, amounts = zip(*((o.row, o.investment) for _, o, _ in uncharged), strict=True)
    charges = zip(cells_of(table, rows, "depreciation"), amounts, strict=True)
    effect = "counts only against the budget" if budget < inf else "has no effect on the design"
    yield summarised(
        cells_of(table, rows, "investment"),
        f"This investment {effect}: with no depreciation, level {level.level} of "
        f"{data.plants[level.plant].name} is chosen as if its {shown(first.investment)} were free.",
        "Type what it costs over the horizon as depreciation, or 0 if it keeps its whole value.",
        Fix("Charge it in full", tuple(charges)),
    )
