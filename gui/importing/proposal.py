"""What an import would do, given the user's choices so far. No Qt."""

from dataclasses import dataclass, replace

from domain.checks import check
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.data.tables import TABLES
from domain.wording import count, listing
from storage.api import Choices, Import, Survey, TableChange, interpret


@dataclass(frozen=True)
class Proposal:
    found: Import
    chain: Chain  # as it would be after the import
    changes: dict[str, TableChange]
    emptied: tuple[str, ...]
    data_problems: tuple[Problem, ...]  # these stop a solve, but not the import
    choices: Choices

    @property
    def can_import(self) -> bool:
        return self.found.ok and bool(self.found.tables)

    def change_text(self, table: str | None) -> str:
        if table not in self.changes:
            return "Cannot be read" if table else "Left out"
        change = self.changes[table]
        counts = {"added": change.added, "changed": change.changed, "removed": change.removed}
        parts = [f"{amount:,} {what}" for what, amount in counts.items() if amount]
        return ", ".join(parts) or "No change"

    def summary(self) -> str:
        if self.found.ambiguous:
            return f"{self.found.ambiguous} can be read two ways. Choose the number format below."
        if not self.found.ok:
            red = count(sum(each.is_error for each in self.found.problems), "problem")
            return f"Nothing can be imported yet: see the {red} in red below."
        text = f"Found {count(len(self.found.tables), 'table')}."
        if notes := len(self.found.problems):
            text += f" See the {count(notes, 'note')} below on what was read."
        if self.emptied:
            text += f" Will empty {listing([TABLES[name].title for name in self.emptied], 5)}."
        if errors := sum(each.is_error for each in self.data_problems):
            text += f" The data will have {count(errors, 'error')}, to correct in the tables."
        return text


def propose(survey: Survey, choices: Choices, present: Chain, replace_all: bool) -> Proposal:
    start = Chain() if replace_all else present
    found = interpret(survey, replace(choices, into=start))
    chain = found.apply(start)
    changes = {change.table: change for change in found.changes(present)}
    absent = (name for name in TABLES if name not in found.tables and present.rows(name))
    emptied = tuple(absent) if replace_all else ()
    data_problems = tuple(check(chain)) if found.ok else ()
    return Proposal(found, chain, changes, emptied, data_problems, choices)
