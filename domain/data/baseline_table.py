"""The table of what really moved, against which a model is checked."""

from dataclasses import replace

from domain.data.columns import (
    Column,
    ImportHints,
    Table,
    added_in,
    amount,
    labelled,
    optional,
    reference,
)
from domain.data.shared_columns import SITES


def _end(name: str, meaning: str, table: str) -> Column:
    """A row has one of two ends, so each may be blank. A blank does not mean each one."""
    return replace(reference(name, meaning, table), is_either=True, required=False)


ACTUALS = Table(
    "actuals",
    "Actuals",
    "What really moved last year. It is used to check the model, and does not "
    "restrict a new design.",
    added_in(
        7,
        reference("item", "The item.", "items"),
        reference("origin", "The plant, vendor or depot that shipped it.", *SITES),
        _end("destination", "The plant or depot that received it. Blank for a delivery.", "plants"),
        _end("market", "The market that received it. Blank for a transfer.", "markets"),
        amount("quantity", "How much moved.", "units", required=True),
        labelled(
            "Freight paid",
            optional("freight", "The freight paid for this whole quantity.", "money", "not known"),
        ),
    ),
    since=7,
    hints=ImportHints(main_figures=("quantity",)),
)
