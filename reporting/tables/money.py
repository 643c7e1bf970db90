"""The money as tables and sentences, the same in the window and in every report."""

from domain.finance.cash import Cash, Spread
from domain.finance.margins import By, Margin, Margins, summed
from domain.finance.reach import Band
from domain.finance.spend import Spend
from domain.results.accounts import ACCOUNT_TITLES, Accounts
from domain.results.aim import Aim
from domain.results.periods import accounts_by_period, profits_by_period
from domain.results.run import Run
from domain.results.summary import accounts_in_use, scenario_weights
from domain.wording import listing, percent, rounded
from reporting.tables.run import account_figures
from reporting.tables.table import ResultColumn, ResultTable, Row, money_column, share_column

START = "Start"


def period_accounts(run: Run) -> ResultTable:
    """A row for each period, expected and discounted, with its range over the scenarios."""
    aim, names, weights = Aim.of(run.chain), accounts_in_use(run), scenario_weights(run)
    found = accounts_by_period(run.chain, run.scenarios, run.plan)
    profits = profits_by_period(run.chain, run.scenarios, run.plan)
    columns = [ResultColumn("Period"), *(money_column(ACCOUNT_TITLES[name][-1]) for name in names)]
    columns += [money_column(aim.title), money_column("Worst case"), money_column("Best case")]
    lines = [(period or START, each, profits[period]) for period, each in found.items()]
    if lines:
        total = Accounts(*map(sum, zip(*found.values(), strict=True)))
        lines.append(("Total", total, {each.scenario: each.profit for each in run.scenarios}))
    rows: list[Row] = [
        (title, *account_figures(own, names, aim), *map(aim.figure, Spread.of(each, weights)))
        for title, own, each in lines
        if title != START or any(own)
    ]
    shown = ResultTable(columns, rows, aim.currency, totals=len(rows[-1:]))
    return shown if len(weights) > 1 else shown.without("Worst case", "Best case")


def periods_title(run: Run) -> str:
    return "By period, expected" + " and discounted" * bool(run.chain.setting("discount_rate"))


def cash_table(cash: Cash, currency: str) -> ResultTable:
    titles = ("Operating", "Investment", "Cumulative", "Worst case", "Best case")
    rows = [
        (line.period or START, line.operating, 0.0 - line.invested, *line.cumulative)
        for line in cash.lines
    ]
    shown = ResultTable([ResultColumn("Period"), *map(money_column, titles)], rows, currency)
    varies = any(line.cumulative.low < line.cumulative.high for line in cash.lines)
    return shown if varies else shown.without("Worst case", "Best case")


def payback_figure(cash: Cash) -> str:
    if not cash.has_outlay:
        return "At once"
    return f"In {period_name(cash.payback)}" if cash.payback else "Not in the horizon"


def period_name(period: str) -> str:
    """`2029`, but `period 3`."""
    return f"period {period}" if period.isdecimal() and len(period) < 4 else period


def payback_sentence(cash: Cash, aim: Aim, against: str = "") -> str:
    """`against` names the design whose cash has been taken off."""
    end = cash.lines[-1]
    total, by = end.cumulative.expected, f"by the end of {period_name(end.period or '')}"
    if aim.is_cost and not against:
        return f"The network pays out {rounded(-total, aim.currency)} in cash {by}."
    subject = f"Against {against}, the design" if against else "The design"
    amount = rounded(abs(total), aim.currency)
    if not cash.has_outlay:
        return f"{subject} is never behind, and is {amount} ahead in cash {by}."
    if cash.payback is None:
        return f"{subject} does not pay back: it is still {amount} behind in cash {by}."
    odds = f" The chance that it has paid back by then is {percent(cash.chance_of_payback)}."
    when = period_name(cash.payback)
    said = f"{subject} pays back in {when}, and is {amount} ahead in cash {by}."
    return said + odds * (cash.chance_of_payback < 1 - 1e-9)


def cash_note(cash: Cash, run: Run) -> str:
    """How cash differs from the objective."""
    aim = Aim.of(run.chain)
    discounted = ", and is discounted" if run.chain.setting("discount_rate") else ""
    note = (
        "Cash pays each investment in full when it is made, and is not discounted. The expected "
        f"{aim.noun} charges depreciation instead{discounted}, so the two differ. Tax and what "
        "the sites are worth at the end are left out. Investment includes what is paid once for "
        "sources and for closing sites."
    )
    stand_in = " Where a level has no investment, its depreciation counts as paid in cash."
    return note + stand_in * cash.uses_depreciation


def margin_table(found: Margins, by: By, aim: Aim, most: int | None = None) -> ResultTable:
    """Its last rows lead to the run's result. Beyond `most` lines, the others are added up."""
    lines = found.lines[by]
    if most and len(lines) > most + 1:
        lines = [*lines[:most], summed(f"{len(lines) - most:,} others", lines[most:])]
    total = found.total(by)
    noise = 1e-9 * max(map(abs, total[2:]))

    def row(line: Margin, sites: float = 0.0, is_sold: bool = True) -> Row:
        result = line.margin - sites
        base = line.units if aim.is_cost else line.revenue
        rate = aim.figure(result) / base if base > 0 else None
        served = line.to_serve / line.units if line.units > 0 else None
        figures = [each if is_sold or each else None for each in line[1:]]
        return line.name, *figures[:4], served, figures[4], aim.figure(result), rate

    others = [row(found.unsold, 0.0, False)] * (max(map(abs, found.unsold[1:])) > noise)
    others += [row(Margin("Sites and fixed costs"), found.sites, False)] * bool(found.sites)
    columns = [
        *(ResultColumn(by.capitalize()), ResultColumn("Units", "amount"), money_column("Revenue")),
        *(money_column("Cost of goods"), money_column("Cost to serve")),
        *(ResultColumn("To serve a unit", "rate"), money_column("Shortage")),
        money_column(aim.says("Margin", "Cost")),
        ResultColumn("Cost of a unit", "rate") if aim.is_cost else share_column("Of revenue"),
    ]
    rows = [*map(row, lines), *others, row(total._replace(name=aim.expected), found.sites)]
    idle = {"Revenue": total.revenue, "Cost of goods": total.goods, "Shortage": total.shortage}
    idle |= dict.fromkeys(("Cost to serve", "To serve a unit"), total.to_serve)
    idle["Cost of a unit"] = total.goods or total.shortage
    idle["Of revenue"] = max(total.revenue, 0.0)
    shown = ResultTable(columns, rows, aim.currency, totals=1)
    return shown.without(*(title for title, amount in idle.items() if not amount))


def margin_note(run: Run) -> str:
    discounted = ", and discounted" * bool(run.chain.setting("discount_rate"))
    return (
        f"Expected over the horizon{discounted}. Cost of goods is purchases and production; cost "
        "to serve is transport, handling, holding and delivery. Both follow the goods to each "
        "sale, at average cost."
    )


def spend_table(spend: list[Spend], currency: str, most_items: int | None = None) -> ResultTable:
    columns = [
        ResultColumn("Vendor"),
        ResultColumn("Supplies"),
        money_column("Spend"),
        share_column("Share"),
    ]
    rows: list[Row] = [(s.vendor, listing(s.items, most_items), s.spend, s.share) for s in spend]
    if all(each.spend is None for each in spend):
        return ResultTable(columns, rows, currency).without("Spend", "Share")
    total = ("All purchases", "", sum(each.spend or 0.0 for each in spend), None)
    return (
        ResultTable(columns, [*rows, total], currency, 1)
        if rows[1:]
        else ResultTable(columns, rows, currency)
    )


def band_table(bands: list[Band]) -> ResultTable:
    columns = [ResultColumn("Distance"), ResultColumn("Units", "amount"), share_column("Of demand")]
    return ResultTable([*columns, share_column("Cumulative")], list(bands))
