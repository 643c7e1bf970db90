"""What dropping each limit would save, as tables."""

from domain.comparisons.limit_savings import LimitSaving, limit_savings
from domain.data.chain import fold
from domain.results.aim import Aim
from domain.results.run import Run
from domain.wording import percent
from reporting.tables.table import ResultColumn, ResultTable, Row, money_column, text_columns


def _title(best: Run) -> str:
    if best.settings.cvar_weight or best.objective is None:
        return "Without it"
    return f"Dropping it would {Aim.of(best.chain).says('gain', 'save')}"


def with_savings(table: ResultTable, best: Run) -> ResultTable:
    """One more column for a table whose rows begin with a limit's name, once any is known."""
    found = limit_savings(best) if best.kind == "solve" else []
    texts = {fold(each.limit): each.text(best.chain.currency) for each in found}
    if not texts:
        return table
    cells = (texts.get(fold(row[0]), "not tried") for row in table.rows)
    return table.with_column(ResultColumn(_title(best), "figure"), cells)


def saving_table(best: Run) -> ResultTable:
    binds = {fold(each.limit): "yes" if each.binds else "no" for each in best.limits}
    found = limit_savings(best)
    rows = [(each.limit, binds.get(fold(each.limit))) for each in found]
    table = with_savings(ResultTable(text_columns("Limit", "Binds"), rows), best)
    changes = (each.change for each in found)
    return table.with_column(ResultColumn("And the design would"), changes).without_empty()


def saving_figures(best: Run) -> ResultTable:
    """The savings as numbers."""

    def figures(each: LimitSaving) -> Row:
        if each.weighs_risk:
            return [side.found for side in each.sides] if each.sides else (None, None)
        return (each.estimate.found, *each.estimate.ends) if each.estimate else (None, None, None)

    would = f"Would {Aim.of(best.chain).says('gain', 'save')}"
    titles = [would, "At least", "At most"]
    if best.settings.cvar_weight:
        worst = percent(1 - best.settings.cvar_level)
        titles = [f"{would} on average", f"{would} in the worst {worst}"]
    columns = [ResultColumn("Limit"), *map(money_column, titles), ResultColumn("In words")]
    rows = [(each.limit, *figures(each), each.sentence) for each in limit_savings(best)]
    return ResultTable(columns, rows, best.chain.currency)
