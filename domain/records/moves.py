"""Each usable line as a move of goods: from which site, to whom, how much, and at what cost."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.records.amounts import Amounts, Measurer
from domain.records.choices import RETURN, RecordChoices
from domain.records.contents import Array, Lines, Masters, OnProgress, Reason
from domain.records.dates import Dates
from domain.records.parties import Parties
from domain.records.remarks import Remarks
from domain.records.repeats import Repeats
from domain.records.screening import Account, Screen, is_copy, leave_out
from domain.wording import count, percent

_MANY_COPIES = 0.005  # of the lines


class Moves(NamedTuple):
    """A batch of lines. Those whose reason is set moved nothing, but may have cost freight."""

    lines: Array
    product: Array
    origin: Array
    end: Array
    sign: Array  # -1 for a return, and 0 for a line that is left out
    amounts: Amounts
    amount: Array  # in the study's unit, with its sign


class Mover:
    def __init__(
        self,
        lines: Lines,
        masters: Masters,
        dates: Dates | None,
        choices: RecordChoices,
        remarks: Remarks,
        progress: OnProgress,
    ) -> None:
        """This reads all the lines once, to learn who is who and what each product weighs."""
        self.lines, self.screen = lines, Screen(lines, dates, choices, progress)
        self.parties = Parties(lines, masters, self.screen)
        self.measurer = Measurer(lines, masters, choices, remarks)
        self.repeats = Repeats(lines)
        seen: Counter[str] = Counter()
        for used in self._used("Joining the masters"):
            self.parties.learn(used)
            self.measurer.learn(used)
            self.repeats.learn(used)
            seen.update(lines=len(used), copies=int(is_copy(used).sum()))
            sent = used[~self.screen.says(used, RETURN)]
            seen.update(sent=len(sent), negative=int(_is_negative(sent).sum()))
        self.parties.settle(remarks)
        self.repeats.settle(choices.freight_per, remarks)
        if self.repeats.changes_weights:
            self.measurer.forget()
            for batch in self._used("Weighing the products"):
                self.measurer.learn(batch)
        self.unit = self.measurer.settle(choices.unit if seen["lines"] else "")
        self._is_inverted = seen["negative"] > seen["sent"] / 2
        if self._is_inverted:
            remarks.warn(
                "Most quantities are negative, as in a list of stock movements. So those count as "
                "goods that went out, and the positive ones as returns."
            )
        if copies := seen["copies"]:
            remarks.say(
                copies > _MANY_COPIES * seen["lines"],
                f"{count(copies, 'line is an exact copy', 'lines are exact copies')} of another "
                f"({percent(copies / seen['lines'])}). Copies are kept, since two orders can be "
                "alike.",
                "If the export repeats lines, leave the copies out (`drop_duplicates=True`).",
            )

    def _used(self, stage: str, account: Account | None = None) -> Iterator[Array]:
        for batch in self.screen.batches(stage):
            if account:
                account.add(batch)
            used = batch[batch["reason"] == Reason.USED]
            self.repeats.mend(used)
            yield used

    def batches(self, stage: str, account: Account | None = None) -> Iterator[Moves]:
        """`account` gets the lines that the screen leaves out. The rest are the caller's."""
        for batch in self._used(stage, account):
            origin, end, is_return = self.parties.ends(batch)
            leave_out(batch, origin < 0, Reason.NO_ORIGIN)
            leave_out(batch, end == origin + len(self.parties.customers), Reason.SAME_SITE)
            figures = np.nan_to_num([batch[name] for name in ("quantity", "weight", "pallets")])
            leave_out(batch, np.abs(figures).sum(axis=0) == 0, Reason.NOTHING_MOVED)
            amounts = self.measurer.amounts(batch)
            amount = getattr(amounts, self.unit)
            leave_out(batch, np.isnan(amount), Reason.NO_AMOUNT)
            sign = np.where(is_return | (_is_negative(batch) != self._is_inverted), -1.0, 1.0)
            sign[batch["reason"] != Reason.USED] = 0
            product = self.measurer.product_of[batch["product"]]
            yield Moves(
                batch, product, origin.clip(0), end, sign, amounts, sign * np.nan_to_num(amount)
            )


def _is_negative(batch: Array) -> Array:
    return (batch["quantity"] < 0) | (batch["weight"] < 0) | (batch["pallets"] < 0)
