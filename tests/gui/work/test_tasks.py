from PySide6.QtCore import QObject

from gui.work import tasks


def test_only_the_latest_task_is_delivered(qtbot):
    owner, results = QObject(), []
    latest = tasks.LatestTask(owner)
    latest.run(lambda: "first", results.append)
    latest.run(lambda: "second", results.append)
    tasks.wait_for_all()
    assert results == ["second"]
