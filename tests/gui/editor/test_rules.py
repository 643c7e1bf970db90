from PySide6.QtCore import Qt

from domain.data.chain import make_row
from domain.forms import FORMS
from gui.editor.forms.dialog import FormDialog
from tests.domain.editing import TINY

PLACED = TINY.with_cell("plants", 0, "country", "France").with_cell("items", 0, "family", "Seats")


def sentences(planner):
    model = planner.page.panel.sentences.model()
    return [model.index(row).data() for row in range(model.rowCount())]


def test_a_tariff_is_previewed_and_added_to_a_variant_in_one_step(planner):
    document = planner.document
    document.add_variant("Tariff")
    dialog = FormDialog(document, FORMS["tariff"], planner.window)
    dialog.fields["destination"].editor.setCurrentText("EU")
    dialog.fields["rate"].editor.setText("25")
    dialog.fields["chance"].editor.setText("40")
    dialog.add.click()
    assert "Give “Countries”" in dialog.preview.text.text() and document.chain == TINY
    for keyword, line, text in (("countries", 0, "EU"), ("countries", 1, "UK"), ("values", 0, "8")):
        dialog.fields[keyword].editor.item(line, 1).setText(text)
    dialog.fields["item"].editor.setCurrentText("stool")
    dialog.refresh()
    assert "pays 25% of its value. Its chance is 40%." in dialog.preview.text.text()
    dialog.add.click()
    assert len(document.chain.rows("scenarios")) == 4 and document.base == TINY
    assert document.project.variants[0].apply(TINY) == document.chain
    assert sentences(planner) == [
        "1.  In the scenarios of EU tariff, each unit of Stool that enters EU "
        "pays 25% of its value."
    ]
    planner.page.undo()
    assert document.chain == TINY and document.variant == "Tariff"


def test_the_new_tables_are_folded_away_and_explain_themselves(planner):
    planner.go("settings")
    assert "Carbon price" not in planner.shown(0) and "limits" not in planner.page.tables.listed
    planner.click(planner.page.panel.tools.all_columns)
    planner.go("settings", planner.shown(0).index("Carbon price"), 1)
    planner.type("80\n")
    planner.click(planner.page.panel.tools.all_columns)
    assert planner.document.chain.setting("carbon_price") == 80
    assert "Carbon price" in planner.shown(0) and "Pooling" not in planner.shown(0)
    planner.go("limits")
    assert planner.page.panel.advice.button.text() == "Add a service target…"
    planner.paste("Limit\tMeasure\tOrigin\tShare at most\nHalf\tsupply\tNorth\t50%")
    assert sentences(planner) == [
        "1.  In each period, at most 50% of the supply is made or bought at North."
    ]


def test_groups_and_countries_complete(planner):
    planner.document.edit("Place", PLACED.with_rows("duties", [make_row("duties", rate=0.1)]))
    planner.go("duties")
    planner.type("Se\t\tfr\n")
    assert planner.document.chain.rows("duties")[0][:3] == ("Seats", None, "France")
    planner.go("markets")
    titles = [planner.model.headerData(at, Qt.Orientation.Horizontal) for at in range(5)]
    assert planner.model.choices(0, titles.index("Country")) == ["France"]
    planner.go("demand")
    assert "France" not in planner.model.choices(0, 1)  # it holds no market


def test_a_group_is_renamed_everywhere(planner):
    chain = TINY.with_rows("groups", [("All", "2027"), ("All", "2028")])
    planner.document.edit("Group", chain.with_cell("demand", 0, "period", "All"))
    planner.go("groups")
    planner.answers = [("Both", "Rename")]
    actions = planner.page.table_actions.cell_menu().actions()
    next(each for each in actions if each.text() == "Rename All…").trigger()
    assert planner.document.chain.names("groups") == ["Both"]
    assert planner.document.chain.column("demand", "period")[0] == "Both"


def test_duties_can_have_the_periods_across(planner):
    rows = [make_row("duties", destination="Paris", period="2028", unit_cost=2.0)]
    planner.document.edit("Duty", TINY.with_rows("duties", rows))
    planner.go("duties")
    planner.model.spread("unit_cost")
    planner.go("duties", 0, planner.model.columnCount() - 2)
    planner.type("1\n")
    assert sentences(planner) == [
        "2.  In 2027, each unit that enters Paris pays 1 EUR.",
        "1.  In 2028, each unit that enters Paris pays 2 EUR.",
    ]
