"""Every chart. Each takes a blank figure from `style.new_figure` first, and returns its tips."""

from gui.figures.plan_charts import capacity_use, convergence, demand_served
from gui.figures.profit_charts import accounts, bridge, profit_by_scenario, profits_compared
from gui.figures.risk_charts import distributions, fan, frontier

__all__ = [
    "accounts",
    "bridge",
    "capacity_use",
    "convergence",
    "demand_served",
    "distributions",
    "fan",
    "frontier",
    "profit_by_scenario",
    "profits_compared",
]
