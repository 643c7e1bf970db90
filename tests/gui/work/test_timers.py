from PySide6.QtWidgets import QSpinBox

from gui.work.timers import DelayedCall


def test_a_burst_of_signals_makes_one_call_and_keeps_the_delay(qtbot):
    box, seen = QSpinBox(), []
    qtbot.addWidget(box)
    delayed = DelayedCall(box, 1, lambda: seen.append(box.value()))
    box.valueChanged.connect(delayed.schedule)
    for value in (10, 20, 30):
        box.setValue(value)
    qtbot.waitUntil(lambda: bool(seen))
    assert (seen, delayed.interval()) == ([30], 1)
