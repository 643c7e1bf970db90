"""The workbook's sheets of cash, margins, close calls, sweeps and variants."""

from domain.comparisons.close_calls import close_calls
from domain.comparisons.study import Study
from domain.comparisons.sweeps import sweeps_of
from domain.finance.cash import cash_flow
from domain.finance.margins import margins_of
from domain.finance.reach import distance_bands
from domain.finance.spend import vendor_spend
from domain.results.aim import Aim
from reporting.tables import money as statements
from reporting.tables.side_by_side import overview_table
from reporting.tables.table import ResultColumn, ResultTable, money_column
from reporting.workbook.sheets import Heading, Sheets

_STYLES = {"text": "text", "figure": "text", "share": "share"}


def add_findings(sheets: Sheets, study: Study) -> None:
    run, aim = study.run, Aim.of(study.run.chain)
    if run.plan and run.design and not run.design.opens_nothing:
        against = cash_flow(run, study.today) if study.today else None
        for name, cash in (("Cash", cash_flow(run)), ("Cash against today", against)):
            if cash:
                _add(sheets, name, statements.cash_table(cash, aim.currency))
        if margins := margins_of(run):
            for by in margins.lines:
                _add(sheets, f"By {by}", statements.margin_table(margins, by, aim))
        _add(sheets, "By vendor", statements.spend_table(vendor_spend(run), aim.currency))
        _add(sheets, "By distance", statements.band_table(distance_bands(run)))
    columns = [ResultColumn("Instead"), *map(money_column, ("Would cost", "At least", "At most"))]
    calls = [(c.action, c.loss, *c.known_range, c.verdict, c.sentence) for c in close_calls(run)]
    _add(
        sheets,
        "Close calls",
        ResultTable(
            [*columns, ResultColumn("Verdict"), ResultColumn("In words")], calls, aim.currency
        ),
    )
    columns = [
        ResultColumn("Varied"),
        ResultColumn("Value"),
        money_column("Best result"),
        money_column("Recommended"),
    ]
    points = [
        (
            each.title,
            each.text_of(p),
            *map(aim.figure, (p.run.objective, p.unchanged)),
            p.design_text,
        )
        for each in sweeps_of(run)
        for p in each.points
    ]
    _add(
        sheets, "Sweeps", ResultTable([*columns, ResultColumn("Best design")], points, aim.currency)
    )
    if study.variants:
        _add(sheets, "Variants", overview_table(study.variants))


def _add(sheets: Sheets, name: str, figures: ResultTable) -> None:
    headings = [
        Heading(t, _STYLES.get(h.kind, "amount"))
        for t, h in zip(figures.titles, figures.columns, strict=True)
    ]
    sheets.table(name, headings, figures.rows)
