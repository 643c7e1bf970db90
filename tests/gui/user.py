"""Someone at the window: keys, clicks, and the answers that they give to its dialogs."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from gui.files.new_study import NewStudyDialog
from gui.solving.runner import runner_for
from gui.widgets import dialogs
from gui.work import tasks
from tests.gui.waiting import wait_until

_KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


class User:
    def __init__(self, window, monkeypatch):
        self.window, self.document = window, window.document
        self.answers = []  # a button's text, or (what to type, a button's text)
        self.paths = []
        self.asked = []
        self.says_yes_to = ()  # the questions of New
        monkeypatch.setattr(NewStudyDialog, "exec", lambda dialog: self._start_study(dialog))
        monkeypatch.setattr(dialogs.Question, "exec", lambda question: self._answer(question))
        for name in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (self._path(), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([self._path()], ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: self._path())

    def _start_study(self, dialog):
        for question in self.says_yes_to:
            dialog.answers[question][1].click()
        return True

    def _path(self):
        return str(self.paths.pop(0))

    def _answer(self, question):
        self.asked.append(f"{question.title.text()}\n{question.text.text()}")
        assert self.answers, f"unexpected question: {self.asked[-1]}"
        while self.answers and question.answer is None:
            answer = self.answers.pop(0)
            if isinstance(answer, tuple):
                text, answer = answer
                question.field.setText(text)
            question.buttons[answer].click()

    @property
    def page(self):
        return self.window.pages.data

    @property
    def grid(self):
        return self.page.grid

    @property
    def model(self):
        return self.grid.table_model

    def go(self, table, line=0, position=0, lines=1, columns=1):
        self.window.pages.show_page("data")
        self.page.show_table(table)
        self.page.focus_grid()
        self.grid.select(line, position, lines, columns)

    def _focused(self):
        if QApplication.activeWindow() is None:  # off screen, nothing takes over from a dialog
            self.window.activateWindow()
            self.wait_until(QApplication.activeWindow)
        return QApplication.focusWidget() or self.window

    def type(self, text):
        for letter in text:
            QTest.keyClick(self._focused(), _KEYS.get(letter, letter))
            QApplication.processEvents()

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(self._focused(), QKeySequence(key))
            QApplication.processEvents()

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")
        tasks.wait_for_all()

    def shown(self, position=None):
        positions = range(self.model.columnCount())
        lines = [
            [self.model.index(line, at).data() for at in positions]
            for line in range(len(self.model.order))
        ]
        return lines if position is None else [line[position] for line in lines]

    wait_until = staticmethod(wait_until)

    def solve(self):
        runs = len(self.document.runs)
        self.press("F5")
        self.wait_until(lambda: not runner_for(self.document).busy)
        assert len(self.document.runs) == runs + 1
        return self.document.run
