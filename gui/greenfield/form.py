"""What the user asks of greenfield."""

from PySide6.QtWidgets import QCheckBox, QComboBox

from domain.data.chain import Chain, fold
from domain.greenfield.layouts import MOST_SITES, USUAL_COUNTS, Request
from domain.spatial.sites import todays_sites
from domain.wording import count
from gui.scenarios.forms import Form
from gui.widgets import tooltip

_USUAL_REACH = {"km": 500, "mi": 300}
_USUAL_SHARE = 0.95
_LONGEST = 40_000


class GreenfieldForm(Form):
    def __init__(self, chain: Chain) -> None:
        super().__init__(
            "Where would depots be nearest to the demand? Costs are not considered here."
        )
        self._today = len(todays_sites(chain))
        self._own_target = _service_target(chain)
        within, share = self._own_target or (_USUAL_REACH[chain.distance_unit], _USUAL_SHARE)
        self._has_deliveries = bool(chain.rows("deliveries"))
        self.goal = QComboBox()
        self.goal.addItems(["The shortest distances", "The fewest sites for a target"])
        self.goal.setCurrentIndex(1 if self._own_target else 0)
        self.most = self.integer(max(USUAL_COUNTS, self._today + 3), 1, MOST_SITES, "up to ")
        self.share = self.percent(share, 0.01, "at least ")
        self.within = self.integer(round(within), 1, _LONGEST)
        self.within.setSuffix(f" {chain.distance_unit}")
        self.keep = QCheckBox(f"Keep today's {count(self._today, 'site')}")
        self.keep.setToolTip(
            tooltip("These are the sites that deliver to markets. They count in the number.")
        )
        self.at_towns = QCheckBox("Only at towns")
        self.at_towns.setToolTip(tooltip("Otherwise a site may be anywhere, even at sea."))
        self.at_towns.setChecked(True)
        self.as_rule = QCheckBox("Also make this the study's service target")
        self.as_rule.setToolTip(tooltip("Otherwise a solve opens only the sites that save money."))
        self.as_rule.setChecked(True)
        self.add("Find", "What the places are chosen for.", self.goal)
        self.add("Sites", "Places are found for each number of sites.", self.most)
        self.add("Demand", "The share of the demand that must be near a site.", self.share)
        self.add("Within", "The distance by road that counts as near.", self.within)
        self.rows.addRow(self.keep)
        self.rows.addRow(self.at_towns)
        self.rows.addRow(self.as_rule)
        self.rows.setRowVisible(self.keep, self._today > 0)
        self.changed.connect(self._follow_goal)
        for signal in (self.goal.currentIndexChanged, self.keep.toggled, self.at_towns.toggled):
            signal.connect(self.changed)
        self._follow_goal()

    def request(self) -> Request:
        keep, has_target = self.keep.isChecked(), self.goal.currentIndex() == 1
        counts = range(min(self._today if keep else 1, self.most.value()), self.most.value() + 1)
        return Request(
            () if has_target else tuple(counts),
            float(self.within.value()),
            round(self.share.value() / 100, 6) if has_target else None,
            keep,
            not self.at_towns.isChecked(),
        )

    @property
    def has_new_target(self) -> bool:
        """Whether the study could take the target as a rule, and does not have it yet."""
        request = self.request()
        is_new = (request.within, request.share) != self._own_target
        return bool(request.share) and self._has_deliveries and is_new

    def _follow_goal(self) -> None:
        self.rows.setRowVisible(self.as_rule, self.has_new_target)
        for row, is_for_target in ((2, False), (3, True)):
            self.rows.setRowVisible(row, is_for_target == (self.goal.currentIndex() == 1))


def _service_target(chain: Chain) -> tuple[float, float] | None:
    """The study's own distance and share."""
    for limit in chain.records("limits"):
        within, share = limit["within"], limit["min_share"]
        is_typed = isinstance(within, int | float) and isinstance(share, int | float)
        if fold(limit["measure"]) == "deliveries" and is_typed and 1 <= within <= _LONGEST:
            return within, share
    return None
