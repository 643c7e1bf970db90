"""Any edits, followed by as many undos, restore the project; as many redos bring them back."""

import random

import pytest

from domain.data.tables import TABLES
from gui.editor.layouts.arrangement import Arrangement
from gui.editor.layouts.period_sheet import PeriodSheet, can_spread
from gui.widgets import dialogs
from tests.support import seeds

TEXTS = ["", "North", "south", "Stool", "2028", "2029", "12.5", "-3", "abc", "=1+1", "yes", "all"]


def act_at_random(user, rng):
    table = rng.choice([*TABLES, "demand", "plants", "periods"])
    user.go(table)
    model, grid, document = user.model, user.grid, user.document
    if can_spread(table) and rng.random() < 0.5:
        model.spread(rng.choice([None, *(column.name for column in TABLES[table].values)]))
    if rng.random() < 0.3:
        model.arrange(Arrangement(rng.choice(["", "o"]), (), rng.choice([None, 0, 1])))
    if not model.rowCount():
        return
    line, position = rng.randrange(model.rowCount()), rng.randrange(model.columnCount())
    grid.select(line, position, rng.randint(1, 3), rng.randint(1, model.columnCount() - position))
    width = rng.randint(1, 4)
    block = "".join("\t".join(rng.choices(TEXTS, k=width)) + "\n" for _ in range(rng.randint(1, 3)))
    variant = rng.choice([None, *document.variant_names])
    menu = [each for group in user.page.table_actions.groups for each in group]
    rng.choice(
        [
            *[lambda: model.setData(model.index(line, position), rng.choice(TEXTS))] * 3,
            *[lambda: user.paste(block)] * 2,
            *[rng.choice(menu).trigger] * 5,
            lambda: document.add_variant(f"V{rng.random()}"),
            lambda: document.set_variant(variant),
            lambda: variant and document.rename_variant(variant, f"R{rng.random()}"),
            lambda: variant and document.delete_variant(variant),
        ]
    )()
    grid.commit()
    if model.across:
        assert model.sheet.whole.rows == PeriodSheet(document.chain, table, model.across).rows


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_undo_restores_everything(planner, monkeypatch, seed):
    monkeypatch.setattr(
        dialogs.Question, "exec", lambda each: next(iter(each.buttons.values())).click()
    )
    document, rng = planner.document, random.Random(seed)
    states = [document.project]
    for _ in range(60):
        act_at_random(planner, rng)
        assert document.undo_stack.count() - len(states) in (-1, 0), "one action, at most one step"
        if document.undo_stack.count() == len(states):
            states.append(document.project)
        assert document.project == states[-1]
    assert len(states) > 15
    for state in reversed(states[:-1]):
        document.undo_stack.undo()
        assert document.project == state
    assert not document.is_modified
    for state in states[1:]:
        document.undo_stack.redo()
        assert document.project == state
