import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QToolTip

from gui.look import theme
from gui.widgets.canvas import Chart
from gui.work import tasks
from reporting import charts
from reporting.style import DARK, LIGHT


@pytest.mark.slow
def test_a_chart_follows_the_theme_and_tells_what_is_clicked(qtbot):
    chart = Chart("Frontier")
    qtbot.addWidget(chart)
    chart.resize(400, 300)
    chart.plot(charts.frontier, [(1.0, 9.0, "Bold"), (5.0, 7.0, "Safe")])
    for mode, palette in (("dark", DARK), ("light", LIGHT)):
        theme.apply(mode)
        chart.grab()
        tasks.wait_for_all()
        assert chart.image.pixelColor(0, 0).name() == palette.surface
    with qtbot.waitSignal(chart.picked) as picked:
        at = chart.spots[1].area.center()
        chart.mouseMoveEvent(
            QMouseEvent(QEvent.MouseMove, at, at, Qt.NoButton, Qt.NoButton, Qt.NoModifier)
        )
        assert chart.cursor().shape() == Qt.PointingHandCursor
        QToolTip.hideText()
        qtbot.mouseClick(chart, Qt.LeftButton, pos=chart.spots[1].area.center().toPoint())
    assert picked.args == [1]
