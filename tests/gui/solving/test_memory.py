import pytest
from PySide6.QtCore import QSettings

from domain.results.run import SolveSettings
from gui.solving import memory


def test_settings_last_and_risk_stays_with_its_project(planner, tmp_path):
    window, path = planner.window, tmp_path / "stools.chainplan"
    form = window.pages.page("solve").form
    form.time_limit.setValue(90)
    form.risk_weight.setValue(40)
    planner.paths = [path]
    window.files.save()
    assert memory.recall(path) == SolveSettings(time_limit=90, cvar_weight=0.4)
    window.exchange.new()
    assert form.settings == SolveSettings(time_limit=90)
    window.exchange.open(path)
    assert form.settings == SolveSettings(time_limit=90, cvar_weight=0.4)
    form.reset()
    assert memory.recall(path) == SolveSettings(time_limit=60)


@pytest.mark.parametrize("stored", ["{", "[1]", '{"colour": 1}', '{"method": "magic"}'])
def test_damaged_settings_give_the_defaults(qapp, stored):
    memory.remember(SolveSettings(time_limit=5), None)
    (key,) = QSettings().allKeys()
    QSettings().setValue(key, stored)
    assert memory.recall(None) == SolveSettings(time_limit=60)
