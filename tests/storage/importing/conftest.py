import csv

import pytest

from domain.checks import check
from storage.api import load
from tests.storage.helpers import folder, workbook

LISTS = {
    "settings": "key,value\ncurrency,EUR",
    "periods": "period\n2027\n2028",
    "scenarios": "scenario,probability\nCalm,0.3\nBoom,0.7",
    "plants": "plant,kind\nMill,\nForge,\nShed,depot",
    "vendors": "vendor\nMine\nYard",
    "markets": "market\nRome\nOslo\nBern",
    "items": "item,kind\nPan,product\nPot,product\nIron,raw",
}


class Read:
    """What came of some sheets, beside those that list the names."""

    def __init__(self, path):
        self.loaded = load(path)
        self.chain = self.loaded.project.chain
        self.notes = "\n".join(n.describe(self.loaded.row_numbers) for n in self.loaded.notes)

    def __getitem__(self, table):
        """Each row's filled cells, in a line."""
        shown = (
            [
                f"{cell:.12g}" if isinstance(cell, float) else str(cell)
                for cell in row
                if cell is not None
            ]
            for row in self.chain.rows(table)
        )
        return "; ".join(map(" ".join, shown))

    @property
    def errors(self):
        return "\n".join(problem.text for problem in check(self.chain) if problem.is_error)


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text


@pytest.fixture(params=["csv", "workbook"])
def read(request, tmp_path):
    def write(lists=LISTS, **texts):
        texts = {name: text for name, text in (lists | texts).items() if text is not None}
        if request.param == "csv":
            return Read(folder(tmp_path, **texts))
        sheets = {
            k: [[*map(_typed, r)] for r in csv.reader(v.split("\n"))] for k, v in texts.items()
        }
        return Read(workbook(tmp_path, **sheets))

    return write
