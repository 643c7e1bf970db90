"""Slides can be edited, follow a company's template, and keep to the format."""

import io
import os
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE, PP_PLACEHOLDER

from api import reports
from cli.app import main
from domain.comparisons.study import Study
from domain.data.problems import InputError
from reporting.report import write_report
from reporting.report.charts.chart import AxisFormat, Chart, Series, waterfall
from reporting.report.slides.charts import NativeChart, number_format
from reporting.report.slides.template import own_template, read_template
from reporting.style import DARK, LIGHT, contrast
from tests.reporting.cases import ODD_NAMES, tiny_run
from tests.reporting.report.templates import ACCENT, SECRET, company_template, rewrite

SCHEMAS = {"presentationml/2006/main": "pml", "2006/chart": "dml-chart", "ml/2006/main": "dml-main"}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("slides") / "r.pptx"
    write_report(Study(tiny_run(odd=True)), path, ["story", "money", "risk"])
    return path


def charts_of(path):
    return [s.chart for slide in Presentation(path).slides for s in slide.shapes if s.has_chart]


def parts_of(path):
    with zipfile.ZipFile(path) as file:
        assert len(file.namelist()) == len(set(file.namelist()))
        return {name: file.read(name) for name in file.namelist()}


def test_every_slide_has_a_title_on_a_layout_a_number_and_alt_text(written):
    slides = list(Presentation(written).slides)
    assert [slides[at].slide_layout.name for at in (0, 1)] == ["Title Slide", "Title Only"]
    assert [slide.slide_layout.name for slide in slides].count("Section Header") == 1
    for number, slide in enumerate(slides, 1):
        assert slide.shapes.title.text and slide.shapes.title.element.spPr.xfrm is None
        assert all(each.text for each in slide.placeholders)
        fields = slide.element.xpath(".//a:fld[@type='slidenum']/a:t/text()")
        assert fields == ([str(number)] if slide.slide_layout.name == "Title Only" else [])
        ids = [shape.shape_id for shape in slide.shapes]
        assert len(ids) == len(set(ids))
        assert not slide.element.xpath(".//p:pic/*/p:cNvPr[not(@descr)]")
        assert not slide.element.xpath(".//p:graphicFrame/*/p:cNvPr[not(@descr)]")


def test_only_the_map_is_a_picture(written):
    shapes = [shape for slide in Presentation(written).slides for shape in slide.shapes]
    (picture,) = [each for each in shapes if each.shape_type == MSO_SHAPE_TYPE.PICTURE]
    assert picture.name.startswith("A map.") and len(charts_of(written)) == 9


def test_each_chart_has_the_data_of_its_workbook_and_names_stay_text(written):
    names = set()
    for chart in charts_of(written):
        sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
        assert not [cell for row in sheet.rows for cell in row if cell.data_type == "f"]
        for reference in chart._chartSpace.xpath(".//c:numRef|.//c:strRef"):
            cells = sheet[reference[0].text.partition("!")[2].replace("$", "")]
            kept = [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]
            cached = {int(p.get("idx")): p[0].text for p in reference[1] if p.get("idx")}
            if reference.tag.endswith("numRef"):
                cached = {at: pytest.approx(float(text)) for at, text in cached.items()}
            assert {at: each for at, each in enumerate(kept) if each is not None} == cached
            names.update(kept)
    assert ODD_NAMES["High"] in names


def test_no_name_becomes_a_formula_a_link_or_markup_in_a_workbook():
    names = ["=SUM(A1)", "http://a.example", "<r>Łódź</r>", "007", "{=A1}"]
    chart = Chart("bars", names, [Series("=B1", [1.0] * 5)])
    blob = NativeChart(chart, 300, 200, own_template(LIGHT).look).xlsx_blob
    sheet = openpyxl.load_workbook(io.BytesIO(blob)).active
    cells = [sheet["B1"], *sheet["A"][1:]]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
        (n, "s", None) for n in ("=B1", *names)
    ]


def test_the_steps_of_a_bridge_float_also_across_zero():
    chart = waterfall([("Up", 5.0), ("Down", -8.0), ("Further", -1.0)], "Net", "", "columns")
    assert [list(each.values) for each in chart.bars] == [
        [0, 0, -3, None],
        [5, 5, None, None],
        [None, -3, -1, None],
        [None, None, None, -4],
    ]
    assert chart.series[-1].labels == ["+5", "-8", "-1", "-4"]


@pytest.mark.parametrize(
    ("label", "value", "code"),
    [
        ("1.25M", 1_249_000, '#,##0.00,,"M"'),
        ("+340k", 340_200, '+#,##0,"k";-#,##0,"k"'),
        ("8.5%", 0.085, "#,##0.0%"),
        ("1.25M", 7.0, ""),
        ("-3", 3.0, ""),
        ("1M to 2M", 1e6, ""),
    ],
)
def test_a_label_follows_the_data_only_if_it_is_that_value(label, value, code):
    assert number_format(label, value) == code


def test_an_axis_has_the_digits_to_tell_its_steps_apart():
    assert AxisFormat.of(22.1e6, 22.4e6, False).text(22.15e6) == "22.15M"
    assert AxisFormat.of(0, 1, True).text(0.5) == "50%"


def faults_against_the_schema(path):
    """With the XSD files of ECMA-376 (Transitional) in the folder that the variable names."""
    if not (folder := os.environ.get("CHAINPLAN_OOXML_SCHEMAS")):
        pytest.skip("CHAINPLAN_OOXML_SCHEMAS names no folder with the schemas of ECMA-376")
    schemas = {k: etree.XMLSchema(file=str(Path(folder, f"{v}.xsd"))) for k, v in SCHEMAS.items()}
    roots = [
        etree.fromstring(xml)
        for name, xml in parts_of(path).items()
        if re.match(r"ppt/.*\.xml$", name)
    ]
    for root in roots:
        schema = next(each for name, each in schemas.items() if f"{name}}}" in root.tag)
        if not schema.validate(root):
            yield from (error.message for error in schema.error_log)


def test_the_file_keeps_to_the_schema(written, tmp_path):
    assert [*faults_against_the_schema(written)] == []
    template = read_template(company_template(tmp_path / "t.potx"))
    write_report(Study(tiny_run()), tmp_path / "r.pptx", template=template)
    assert [*faults_against_the_schema(tmp_path / "r.pptx")] == []


def test_what_the_schema_asks_of_numbers_and_of_order_holds_without_it(written):
    for name, xml in parts_of(written).items():
        if name.endswith(".xml"):
            assert not re.search(rb'(axId|crossAx) val="-|<c:v>(nan|-?inf)<| (cx|cy)="-', xml)
            assert not re.search(rb"<a:lnB.*?</a:lnB><a:lnT|<c:min [^>]*/><c:max", xml)
    assert {"ppt/presProps.xml", "ppt/viewProps.xml"} <= parts_of(written).keys()
    assert b'type="screen4x3"' not in parts_of(written)["ppt/presentation.xml"]


@pytest.mark.parametrize(
    ("name", "wide", "dark"),
    [("t.potx", False, False), pytest.param("t.pptx", True, True, marks=pytest.mark.slow)],
)
def test_slides_take_the_size_colours_and_fonts_of_a_template_and_keep_clear_of_its_logo(
    tmp_path, name, wide, dark
):
    template, path = (
        read_template(company_template(tmp_path / name, wide, dark)),
        tmp_path / "r.pptx",
    )
    write_report(Study(tiny_run()), path, ["story"], template=template)
    deck, parts, palette = Presentation(path), parts_of(path), template.look.palette
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9 if wide else 4 / 3, 1e-3)
    assert (palette.surface, palette.text) == (
        ("#1f497d", "#ffffff") if dark else ("#ffffff", "#000000")
    )
    assert dark or palette.blue == f"#{ACCENT.lower()}"
    assert contrast(palette.muted, palette.surface) > 4.5
    assert not any(SECRET.encode() in content for content in parts.values())
    own = b"".join(xml for part, xml in parts.items() if re.match(r"ppt/(slides|charts)/", part))
    assert b"<a:latin" not in own and b'schemeClr val="accent' in own
    logo = deck.slide_master.shapes[-1]
    assert logo.name == "Logo" and len(deck.slides) == 9
    for shape in (s for slide in deck.slides for s in slide.shapes if not s.is_placeholder):
        assert shape.top + shape.height <= logo.top or shape.left + shape.width <= logo.left


@pytest.mark.slow
def test_a_template_with_one_layout_will_do(tmp_path):
    template = read_template(company_template(tmp_path / "t.pptx", layouts=[5]))
    write_report(Study(tiny_run()), tmp_path / "r.pptx", ["story"], template=template)
    cover = Presentation(tmp_path / "r.pptx").slides[0]
    assert [shape.text[:10] for shape in cover.shapes] == ["Stool work", "Open North"]


def test_our_dark_template_is_dark_for_new_slides_too(tmp_path):
    (path := tmp_path / "t.pptx").write_bytes(own_template(DARK).content)
    assert read_template(path).look.palette.surface == DARK.surface
    kinds = {
        each.placeholder_format.type for each in Presentation(path).slide_layouts[1].placeholders
    }
    assert {PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.OBJECT} <= kinds


def spoilt(part, old, new):
    return lambda path: rewrite(company_template(path), part, old, new)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("t.ppt", Path.touch, "must end in .pptx or .potx"),
        ("t.pptx", lambda _: None, "t.pptx"),
        ("t.pptx", Path.touch, "is damaged"),
        ("t.pptx", lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0..."), "has a password"),
        ("t.pptx", lambda path: openpyxl.Workbook().save(path), "is no PowerPoint file"),
        ("t.pptx", spoilt("ppt/presentation.xml", b"<p:sldSz", b"<"), "is damaged"),
        ("t.pptx", lambda path: company_template(path, layouts=[6]), "no layout with a title"),
    ],
)
def test_a_bad_template_gets_a_message_before_anything_is_solved(tmp_path, name, make, message):
    make(tmp_path / name)
    with pytest.raises(InputError, match=message):
        reports.report(tmp_path / "no study", tmp_path / "r.pptx", template=tmp_path / name)


@pytest.mark.slow
def test_the_command_takes_a_template_for_slides_only_and_never_replaces_it(tmp_path, capsys):
    template, study = company_template(tmp_path / "t.pptx"), str(tmp_path / "s.chainplan")
    main(["example", "tiny", study])
    line = ["report", study, "--template", str(template), "--workers", "1", "--sections", "method"]
    for more, message in (
        (["-o", str(tmp_path / "r.pdf")], "A template is for slides"),
        (["-o", str(tmp_path / "r.pptx"), "--dark"], "has its own background"),
        (["-o", str(template)], "would replace their template"),
    ):
        assert main([*line, *more]) == 2 and message in capsys.readouterr().err
    assert main([*line, "-o", str(tmp_path / "r.pptx")]) == 0
    assert Presentation(tmp_path / "r.pptx").slide_master.shapes[-1].name == "Logo"
