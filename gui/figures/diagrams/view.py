"""Which diagram to draw. This module is light, so the window and `--help` can import it."""

from dataclasses import dataclass

KINDS = {"network": "Network", "bom": "Bill of materials", "flows": "Flows", "map": "Map"}
FORMATS = {".svg": "SVG image", ".png": "PNG image", ".pdf": "PDF", ".graphml": "GraphML graph"}


@dataclass(frozen=True)
class View:
    kind: str = "network"
    product: str | None = None  # only this product, and what goes into it
    design_only: bool = False
    scenario: str | None = None  # of the flows; None: expected
    period: str | None = None  # of the flows; None: all together
