"""Every chart. Each takes a blank figure from `style.new_figure` first, and returns its tips."""

from reporting.charts.actuals import baseline
from reporting.charts.curves import sweep
from reporting.charts.finance import cash, distances, margins, saving
from reporting.charts.plan import capacity_use, convergence, demand_served
from reporting.charts.profit import accounts, bridge, profit_by_scenario, profits_compared
from reporting.charts.reversals import close_calls
from reporting.charts.risk import distributions, fan, frontier
from reporting.charts.study import differences, swings
