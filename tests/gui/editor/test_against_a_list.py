"""Random edits, sorts, filters, pastes and undos in the real table, and in a plain list beside it.

The list knows only what the screen showed when the user acted.
"""

import random

import pytest

from gui.editor.layouts.arrangement import Arrangement
from gui.widgets import dialogs
from tests.domain.editing import TINY, adding, having
from tests.support import seeds

MARKETS = [f"Town{letter}" for letter in "ABCDEFGH"]
PERIODS, SCENARIOS = ["2027", "2028"], ["Low", "High"]


class Plain:
    """Demand as {(market, period, scenario): quantity}, with its history."""

    def __init__(self, user, dice):
        self.user, self.dice = user, dice
        cases = [(m, p, s) for p in PERIODS for m in MARKETS[:4] for s in SCENARIOS]
        self.rows = {case: float(dice.randint(1, 99)) for case in dice.sample(cases, 12)}
        chain = adding(TINY, "markets", *({"market": name} for name in MARKETS))
        keys = ("market", "period", "scenario", "quantity")
        records = (
            dict(zip(keys, (*case, n), strict=True), product="Stool")
            for case, n in self.rows.items()
        )
        user.document.edit("Start", having(chain, "demand", *records))
        user.go("demand")
        self.history = []

    @property
    def across(self):
        return bool(self.user.model.across)

    def case_at(self, line, position):
        shown = self.user.shown()[line]
        return (shown[1], PERIODS[position - 4], shown[2]) if self.across else tuple(shown[1:4])

    def some_cell(self):
        line = self.dice.randrange(len(self.user.model.order))
        return line, self.dice.choice([4, 5]) if self.across else 4

    def names_in_sight(self):
        return [line[: 3 if self.across else 4] for line in self.user.shown()]

    def type_a_figure(self):
        cell, before = self.some_cell(), self.names_in_sight()
        self.rows[self.case_at(*cell)] = number = float(self.dice.randint(100, 999))
        self.user.model.setData(self.user.model.index(*cell), f"{number:g}")
        assert self.names_in_sight() == before

    def clear_a_figure(self):
        line, position = self.some_cell()
        before, other = self.names_in_sight(), self.across and self.case_at(line, 9 - position)
        if other in self.rows:
            self.rows.pop(self.case_at(line, position), None)
            self.user.grid.select(line, position)
            self.user.page.table_actions.clear.trigger()
            assert self.names_in_sight() == before

    def type_a_market(self):
        (line, position), before = self.some_cell(), self.names_in_sight()
        market, period, scenario = self.case_at(line, position)
        free = [
            name for name in MARKETS if not any((name, p, scenario) in self.rows for p in PERIODS)
        ]
        if free:
            before[line][1] = new = self.dice.choice(free)
            for each in PERIODS if self.across else [period]:
                if (market, each, scenario) in self.rows:
                    self.rows[new, each, scenario] = self.rows.pop((market, each, scenario))
            self.user.model.setData(self.user.model.index(line, 1), new)
            assert self.names_in_sight() == before

    def delete_a_line(self):
        (line, _), before = self.some_cell(), self.names_in_sight()
        if len(self.rows) > 4:
            for position in (4, 5) if self.across else (4,):
                self.rows.pop(self.case_at(line, position), None)
            self.user.grid.select(line, 0)
            self.user.page.table_actions.delete.trigger()
            assert self.names_in_sight() == before[:line] + before[line + 1 :]

    def paste_figures(self):
        line, position = self.some_cell()
        lines = range(line, min(line + 3, len(self.user.model.order)))
        numbers = [float(self.dice.randint(100, 999)) for _ in lines]
        self.rows.update(
            {self.case_at(at, position): n for at, n in zip(lines, numbers, strict=True)}
        )
        self.user.grid.select(line, position)
        self.user.paste("".join(f"{number:g}\n" for number in numbers))

    def paste_rows(self):
        cases = [(m, p, s) for m in MARKETS for p in PERIODS for s in SCENARIOS]
        new = {case: float(self.dice.randint(100, 999)) for case in self.dice.sample(cases, 3)}
        header = "SKU\tCustomer\tYear\tScenario\tQty\n" * (self.across or self.dice.random() < 0.5)
        self.rows.update(new)
        self.user.grid.select(self.some_cell()[0], 0)
        self.user.paste(
            header + "".join("\t".join(("Stool", *case, f"{n:g}\n")) for case, n in new.items())
        )

    def look_otherwise(self):
        model, dice = self.user.model, self.dice
        if dice.random() < 0.4:
            model.spread(None if self.across else "quantity")
        words = dice.choice(["", "", "low", "towna"])
        model.arrange(Arrangement(words, (), dice.choice([None, 1, 2, 4]), dice.random() < 0.5))
        assert all(words in " ".join(line).lower() for line in self.user.shown())

    def step(self):
        edits = (self.type_a_figure, self.clear_a_figure, self.type_a_market, self.delete_a_line)
        before, chance = dict(self.rows), self.dice.random()
        if chance < 0.25 or not self.user.model.order:
            self.look_otherwise()
        elif chance < 0.35 and self.history:
            self.rows = self.history.pop()
            self.user.page.undo()
        else:
            self.dice.choice([*edits, self.paste_figures, self.paste_rows])()
            self.history += [before] * (before != self.rows)


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_the_table_holds_what_the_list_holds(planner, monkeypatch, seed):
    monkeypatch.setattr(
        dialogs.Question, "exec", lambda each: each.buttons["Paste by name"].click()
    )
    plain = Plain(planner, random.Random(seed))
    for _ in range(80):
        plain.step()
        stored = planner.document.chain.rows("demand")
        assert sorted(row[1:5] for row in stored) == sorted(
            (*case, n) for case, n in plain.rows.items()
        )
        for line, shown in enumerate(planner.shown()):
            assert shown[4] == f"{plain.rows.get(plain.case_at(line, 4), 0):g}".lstrip("0")
