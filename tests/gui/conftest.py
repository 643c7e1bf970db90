import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from gui.solving.runner import runner_for
from gui.window import Window
from gui.work import tasks
from tests.gui.user import User


@pytest.fixture
def user(qtbot, monkeypatch):
    """Someone at a new window, which shows its welcome page."""
    window = Window()
    with qtbot.waitActive(window):
        window.showNormal()
        window.resize(1280, 720)
        window.activateWindow()
    person = User(window, monkeypatch)
    yield person
    runner_for(window.document).shut_down()
    tasks.wait_for_all()
    window.recovery.discard()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not person.answers, "a question that was expected never came"


@pytest.fixture
def planner(user):
    """Someone who has opened the stool workshop."""
    user.window.exchange.open_example("tiny")
    return user
