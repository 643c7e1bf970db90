from gui.widgets import ChoiceBox, select


def test_new_choices_keep_the_selection_if_they_can_and_send_no_signal(qtbot):
    box = ChoiceBox("Site")
    qtbot.addWidget(box)
    box.offer("All sites", ["North", "South"])
    select(box, "South")
    with qtbot.assertNotEmitted(box.currentIndexChanged):
        box.offer("All sites", ["East", "North", "South"])
        assert box.currentData() == "South"
        box.offer("Everywhere", ["East"])
        assert (box.currentText(), box.currentData()) == ("Everywhere", None)
