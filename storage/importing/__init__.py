"""From sheets as people lay them out to the tables of a chain."""

from storage.importing.interpreting import interpret
from storage.importing.outcome import Choices, Import, SheetMatch, TableChange

__all__ = ["Choices", "Import", "SheetMatch", "TableChange", "interpret"]
