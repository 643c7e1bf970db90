"""Made-up company templates."""

import io
import zipfile

from PIL import Image
from pptx import Presentation
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Inches

SECRET = "Last year's secret"
ACCENT, FONT = "B01E5A", "DejaVu Serif"
SECTIONS = (
    '<p:extLst {}><p:ext uri="{{521415D9-36F7-43E2-AB2F-B90AF26B5E84}}"><s:sectionLst '
    'xmlns:s="http://schemas.microsoft.com/office/powerpoint/2010/main"><s:section name="{}" '
    'id="{{11111111-1111-1111-1111-111111111111}}"><s:sldIdLst><s:sldId id="256"/></s:sldIdLst>'
    "</s:section></s:sectionLst></p:ext></p:extLst>"
)


def company_template(path, wide=False, dark=False, layouts=None):
    """It has its own font and colour, a logo at the bottom right, and sample slides."""
    deck = Presentation()
    master = deck.slide_master
    if wide:
        deck.slide_width = Inches(13.333)
        del deck.element.sldSz.attrib["type"]
        for shape in (s for holder in (master, *deck.slide_layouts) for s in holder.shapes):
            if shape.element.spPr.xfrm is not None:
                shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme._blob = theme.blob.replace(b"4F81BD", ACCENT.encode()).replace(b"Calibri", FONT.encode())
    if dark:
        master.element.find(qn("p:clrMap")).attrib.update({"bg1": "dk2", "tx1": "lt1"})
    logo = io.BytesIO()
    Image.new("RGB", (60, 40), "gold").save(logo, "png")
    _, link = master.part.get_or_add_image_part(logo)
    place = deck.slide_width - Inches(1.2), Inches(6.4), Inches(0.75), Inches(0.5)
    master.shapes._spTree.add_pic(90, "Logo", "Logo", link, *place)
    for at, layout in reversed([*enumerate(deck.slide_layouts)]):
        if layouts and at not in layouts:
            deck.slide_layouts.remove(layout)
    for _ in range(2):
        sample = deck.slides.add_slide(deck.slide_layouts[0])
        sample.shapes.add_textbox(0, 0, 100, 100).text = SECRET
    deck.element.append(parse_xml(SECTIONS.format(nsdecls("p"), SECRET)))
    back = master.part.relate_to(sample.part, RELATIONSHIP_TYPE.SLIDE)  # a click on the logo
    jump = f'<a:hlinkClick {nsdecls("a", "r")} r:id="{back}" action="ppaction://hlinksldjump"/>'
    master.shapes[-1].element.nvPicPr.cNvPr.append(parse_xml(jump))
    deck.save(path)
    if path.suffix == ".potx":
        kinds = CONTENT_TYPE.PML_PRESENTATION_MAIN, CONTENT_TYPE.PML_TEMPLATE_MAIN
        rewrite(path, "[Content_Types].xml", *(kind.encode() for kind in kinds))
    return path


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as given:
        parts = {name: given.read(name) for name in given.namelist()}
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w") as made:
        for name, content in parts.items():
            made.writestr(name, content)
