"""The first look at each line: its date, its type, and whether it has two ends."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.data.chain import fold
from domain.records import words
from domain.records.choices import IGNORE, RecordChoices
from domain.records.contents import REASONS, Array, Lines, OnProgress, Reason
from domain.records.dates import Dates


class LeftOut(NamedTuple):
    reason: str
    lines: int
    first: str  # where the first such line is, if that is known


class Account:
    """Counts the lines that are left out."""

    def __init__(self) -> None:
        self.counts: Counter[Reason] = Counter()
        self._first: dict[Reason, int] = {}

    def add(self, batch: Array) -> None:
        for reason in map(Reason, np.unique(batch["reason"]).tolist()):
            if reason:
                own = batch["position"][batch["reason"] == reason]
                self.counts[reason] += len(own)
                self._first[reason] = min(self._first.get(reason, own.min()), own.min())

    def listed(self, lines: Lines) -> list[LeftOut]:
        places = {reason: lines.where(int(position)) for reason, position in self._first.items()}
        return [
            LeftOut(REASONS[reason], count, places.get(reason, ""))
            for reason, count in self.counts.most_common()
            if count
        ]


def leave_out(batch: Array, is_wrong: Array, reason: Reason) -> None:
    """A line keeps the first reason that it gets."""
    batch["reason"][is_wrong & (batch["reason"] == Reason.USED)] = reason


def is_copy(batch: Array) -> Array:
    found = np.ones(len(batch), bool)
    found[np.unique(batch["whole"], return_index=True)[1]] = False
    return found


class Screen:
    def __init__(
        self, lines: Lines, dates: Dates | None, choices: RecordChoices, progress: OnProgress
    ) -> None:
        self._lines, self._progress = lines, progress
        self._drops_duplicates = choices.drop_duplicates
        chosen = {fold(code): meaning for code, meaning in choices.line_types.items()}
        self._meanings = np.array([_meaning(kind, status, chosen) for kind, status in lines.types])
        self._is_blank = np.array([not party.label for party in lines.parties])
        self._by_date = np.zeros(len(lines.days), np.int8)
        if dates:
            first, last = dates.whole.first.toordinal(), dates.whole.last.toordinal()
            self._by_date[(lines.days < first) | (lines.days > last)] = Reason.OTHER_DATES
            self._by_date[lines.days == 0] = Reason.NO_DATE

    def says(self, batch: Array, meaning: str) -> Array:
        """Marks the lines whose type has this meaning. "" is for types that are not known."""
        return (self._meanings == meaning)[batch["type"]]

    def batches(self, stage: str) -> Iterator[Array]:
        done = 0
        for batch in self._lines.batches():
            self._progress(stage, done / self._lines.count)
            done += len(batch)
            reasons, by_date = batch["reason"], self._by_date[batch["date"]]
            is_dated_out = (by_date > 0) & np.isin(reasons, (Reason.USED, Reason.NOT_A_NUMBER))
            reasons[is_dated_out] = by_date[is_dated_out]
            leave_out(batch, self.says(batch, IGNORE), Reason.IGNORED)
            if self._drops_duplicates:
                leave_out(batch, is_copy(batch), Reason.DUPLICATE)
            leave_out(batch, self._is_blank[batch["origin"]], Reason.NO_ORIGIN)
            leave_out(batch, self._is_blank[batch["end"]], Reason.NO_END)
            yield batch


def _meaning(kind: str, status: str, chosen: dict[str, str]) -> str:
    if status and chosen.get(fold(status), words.line_type(status)) == IGNORE:
        return IGNORE
    return chosen.get(fold(kind)) or words.line_type(kind)
