"""Every chart. Each takes a blank figure from `style.new_figure` first, and returns its tips."""

from gui.figures.charts.finance import cash, differences, distances, margins
from gui.figures.charts.plan import capacity_use, convergence, demand_served
from gui.figures.charts.profit import accounts, bridge, profit_by_scenario, profits_compared
from gui.figures.charts.risk import distributions, fan, frontier
from gui.figures.charts.study import close_calls, sweep, swings
