"""The files of `faults/files`, whose folders say what must come of each."""

import numpy as np
import pytest

from api.chains import read
from api.files import check
from domain.checks import checked
from domain.data.problems import InputError
from domain.data.tables import TABLES
from tests.support import shared_data


def means_the_same(one, other, tables):
    if tables == ["demand"] and not any(problem.is_error for problem in check(one)):
        first, second = checked(one), checked(other)
        return first.outlets == second.outlets and np.array_equal(
            first.demand.values, second.demand.values
        )
    return not tables


@pytest.mark.slow
@pytest.mark.parametrize("must", ["read", "stop", "tell"])
def test_each_file_gives_its_chain_or_says_where_it_may_not(must):
    cases = sorted(shared_data(f"faults/files/{must}").iterdir())
    for case in cases:
        right = read(case / "right")
        try:
            found = read(next(case.glob("input*")))
        except InputError:
            assert must != "read", case.name
            continue
        differing = [name for name in TABLES if set(found.rows(name)) != set(right.rows(name))]
        if not means_the_same(found, right, differing):
            assert must == "tell", case.name
            assert set(differing) <= {problem.table for problem in check(found)}, case.name
    assert cases
