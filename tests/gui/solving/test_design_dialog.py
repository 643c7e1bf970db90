"""Which designs of the dialog are today's network, and so free of the study's rules."""

from domain.results.today import todays_design
from gui.solving.design_dialog import DesignDialog
from tests.support.mills import MILLS


def test_only_the_network_that_the_data_gives_is_today(qtbot):
    qtbot.addWidget(dialog := DesignDialog(MILLS, ()))
    assert dialog.design == todays_design(MILLS) and dialog.design.is_today
    dialog.levels["New"].setCurrentIndex(1)
    assert not dialog.design.is_today
