"""The account of a study that was made from shipments: its lines, and how well its freight fits."""

from domain.data.kinds import DEPOT, PLANT
from domain.records.dates import day_text
from domain.records.study import RecordStudy
from domain.wording import count, listing, number, percent, upper_first
from reporting.tables.table import ResultColumn, ResultTable, money_column

_USED = {"deliveries": "Deliveries", "returns": "Returns, subtracted", "transfers": "Transfers"}


def account_table(study: RecordStudy) -> ResultTable:
    draft = study.draft
    rows: list[tuple[str, int, str]] = [
        (title, draft.counts[name], "") for name, title in _USED.items() if draft.counts[name]
    ]
    rows += [(f"Left out: {each.reason}", each.lines, each.first) for each in draft.left_out]
    columns = ResultColumn(""), ResultColumn("Lines", "whole"), ResultColumn("First in")
    return ResultTable(columns, [*rows, ("All lines", draft.lines, "")], totals=1)


def _signed(share: float | None) -> str:
    return "" if share is None else f"{round(100 * share, 1) + 0.0:+.1f}%".replace("+0.0", "0.0")


def freight_table(study: RecordStudy) -> ResultTable:
    parts = [("Deliveries", study.deliveries), ("Transfers", study.transfers)]
    parts = [(title, each) for title, each in parts if each.actual]
    parts += [("All freight", study.total)] if len(parts) > 1 else []
    columns = ResultColumn(""), money_column("Paid"), money_column("Modelled")
    return ResultTable(
        [*columns, ResultColumn("Difference", "share", _signed)],
        [(title, each.actual, each.modelled, each.difference) for title, each in parts],
        study.chain.currency,
        totals=int(len(parts) > 1),
    )


def fit_sentence(study: RecordStudy) -> str:
    has_card, error = study.draft.card is not None, study.typical_error
    if error is None:
        if has_card:
            return "Freight is from the rate card. No line says what was paid, to check it against."
        return "No line says what was paid, and there is no rate card."
    how = "The rates are fitted to what was paid, so the totals agree."
    if has_card:
        how = "Deliveries have the rate card's prices, at each customer's typical load."
        how += " Transfers are fitted to what was paid." if study.transfers.actual else ""
    return f"{how} Route by route, the model is off by {percent(error)} on average."


def summary(study: RecordStudy) -> str:
    chain, draft = study.chain, study.draft
    unit = (chain.weight_unit or "units of weight") if draft.unit == "weight" else draft.unit
    demand = sum(row["quantity"] for row in chain.records("demand"))
    sizes = {
        "plant": chain.sites(PLANT),
        "depot": chain.sites(DEPOT),
        "vendor": chain.rows("vendors"),
    }
    sites = listing(count(len(each), noun) for noun, each in sizes.items() if each)
    when = ""
    if dates := draft.dates:
        when = f"from {day_text(dates.whole.first)} to {day_text(dates.whole.last)}"
        when += ", scaled to a year, " if dates.scale != 1 else ", "
    return upper_first(
        f"{when}{count(len(chain.rows('markets')), 'customer')} took {number(demand)} {unit} of "
        f"{count(len(chain.rows('items')), 'item')}, by way of {sites}."
    )
