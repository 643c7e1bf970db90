from math import inf
from types import SimpleNamespace

from solver.bfc.separator import Separator


def test_a_wide_gap_does_not_end_the_roots_cuts_before_it_is_reached():
    separator = Separator.__new__(Separator)
    separator._search = search = SimpleNamespace(best=1000.0, absolute_gap=75.0, is_proved=False)
    separator.money_at_stake = 1100.0
    assert not separator._has_stalled([inf, 1160.0, 1100.0], best_point=1050.0)
    search.is_proved = True
    assert separator._has_stalled([inf, 1160.0, 1070.0], best_point=1050.0)
