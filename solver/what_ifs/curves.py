"""A sweep whose values are chosen as it goes, from what the best plan reaches."""

from collections.abc import Sequence

from domain.comparisons import usual_values as usual
from domain.data.problems import InputError
from domain.results.indicators import LimitStanding
from domain.results.limit_changes import COUNTS
from domain.results.run import Run
from domain.results.what_if import EMISSIONS, SERVICE, Parameter, WhatIf
from solver.what_ifs.series import Series
from solver.what_ifs.sweep import Sweeper, sweep

_MOST_HALVINGS = 3  # between the tightest value with a design and the first without
_ROOM_TO_IMPROVE = 0.85  # a service curve takes the longest round distance with less than this


def curve(series: Series, best: Run, parameter: Parameter, values: Sequence[float] = ()) -> None:
    """Passes on a run for each value. A service target with no distance gets one here."""
    if parameter == Parameter(SERVICE):
        if (within := _service_distance(series, best)) is None:
            return
        parameter = Parameter.of_service(within)
    chosen = values or _values(series, best, parameter)
    asked = [WhatIf.of(parameter, value) for value in dict.fromkeys(chosen)]
    if not values and parameter.what in COUNTS and best.objective is not None and best.design:
        _outwards(series, best, asked, usual.sites_used(parameter.what, series.chain, best.design))
    elif values or not parameter.tightens:
        sweep(series, best, asked)
    else:
        _tighten(series, best, sorted(asked, key=lambda each: parameter.tightens * each.value))


def _outwards(series: Series, best: Run, asked: Sequence[WhatIf], used: int) -> None:
    """From the best design's own number of sites, each way until no design is left."""
    sweeper, left = Sweeper(series, best), sorted(asked, key=lambda each: abs(each.value - used))
    while left:
        what_if = left.pop(0)
        if (run := sweeper.solve(what_if, len(left) + 1)) is None:
            return
        if run.status == "infeasible":
            left = [each for each in left if (each.value - used) * (what_if.value - used) <= 0]


def _tighten(series: Series, best: Run, asked: Sequence[WhatIf]) -> None:
    """From loose to tight. Once a value has no design, it looks closer at where the designs end."""
    sweeper, possible, too_tight = Sweeper(series, best), None, None
    for done, what_if in enumerate(asked):
        if (run := sweeper.solve(what_if, len(asked) - done)) is None:
            return
        if run.objective is None:
            # Where time ran out, values near by would only use up their time too.
            too_tight = what_if.value if run.status == "infeasible" else None
            break
        possible = what_if.value
    for left in range(_MOST_HALVINGS, 0, -1):
        if possible is None or too_tight is None:
            return
        parameter = asked[0].parameter
        middle = usual.value_between(parameter, series.chain, possible, too_tight)
        if middle is None or (run := sweeper.solve(WhatIf.of(parameter, middle), left)) is None:
            return
        possible, too_tight = (possible, middle) if run.objective is None else (middle, too_tight)


def _values(series: Series, best: Run, parameter: Parameter) -> list[float]:
    if parameter.what == SERVICE:
        reached = _standing(series, best, WhatIf(parameter, 1e-9))  # None if it reaches nobody
        return usual.service_targets((reached and reached.least_share) or 0.0)
    if parameter.what == EMISSIONS:
        loose = 2 * max((each.emissions for each in best.scenarios), default=0.0) + 1
        reached = _standing(series, best, WhatIf(parameter, loose))
        return usual.emission_caps(reached.most) if reached else []
    design = None if best.objective is None else best.design
    return usual.usual_values(parameter, series.chain, design)


def _standing(series: Series, best: Run, loose: WhatIf) -> LimitStanding | None:
    """Where the best design stands against a limit that is added, and is too loose to bind."""
    run = series.measured(best, loose)
    return run.limits[-1] if run and run.limits else None


def _service_distance(series: Series, best: Run) -> float | None:
    if (run := series.measured(best)) is None:
        return None
    if not (run.service and (reach := run.service.distance) and reach.longest > 0):
        raise InputError("The best plan delivers nothing over a distance. Give `within`.")
    short = [within for within, share in reach.shares if share < _ROOM_TO_IMPROVE * reach.known]
    return max(short, default=min((within for within, _ in reach.shares), default=reach.longest))
