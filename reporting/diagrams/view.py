"""Which diagram to draw. This module loads quickly, so the window and `--help` can import it."""

from dataclasses import dataclass, replace

from domain.data.problems import InputError
from reporting.formats import PICTURE_FORMATS

KINDS = {
    "network": "Network",
    "bom": "Bill of materials",
    "flows": "Flows",
    "map": "Map",
    "roadmap": "Roadmap",
}
FORMATS = {**PICTURE_FORMATS, ".graphml": "GraphML graph"}


@dataclass(frozen=True)
class View:
    kind: str = "network"
    product: str | None = None  # only this product, and what goes into it
    design_only: bool = False
    scenario: str | None = None  # of the flows; None: expected
    period: str | None = None  # of the flows; None: all together
    units_of: str | None = None  # flows in units of this one item; None: all, in money
    grouped: bool = True  # crowded columns are folded into groups
    unfolded: tuple[frozenset[str], ...] = ()  # the members of each group that was opened, in turn

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"`kind` is one of {', '.join(KINDS)}, not {self.kind}.")

    def shows_same_sites(self, other: "View") -> bool:
        return replace(self, scenario=other.scenario, period=other.period) == other


class NothingToDraw(InputError):
    """Says what is missing, and names the table in which to add it, if there is one."""

    def __init__(self, title: str, remedy: str, table: str | None = None) -> None:
        super().__init__(f"{title}. {remedy}")
        self.title, self.remedy, self.table = title, remedy, table
