"""Checks the scenarios' probabilities: all zero, some missing, or a likely typo among them."""

from collections.abc import Iterator, Mapping
from math import isclose

from domain.checks.messages import cells_of, is_number, shown
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Place, Problem, warning
from domain.wording import percent

_ROUNDING = 0.015  # how far a sum may be from 1 or 100, as a share of it


def probability_problems(chain: Chain) -> Iterator[Problem]:
    rows = [(i, name, w) for i, (name, w, *_) in enumerate(chain.rows("scenarios")) if fold(name)]
    if not any(fold(weight) for _, _, weight in rows):
        return
    left_out = [(index, name, w) for index, name, w in rows if w == 0 or not fold(w)]
    if len(left_out) == len(rows):
        yield Problem(
            Place("scenarios", rows[0][0], "probability"),
            "No scenario has a probability above 0.",
            "Give at least one a probability, or leave all blank to make them equally likely.",
        )
        return
    for index, name, weight in left_out:
        cause = "probability 0" if weight == 0 else "no probability while others have one"
        yield warning(
            Place("scenarios", index, "probability"),
            f"{shown(name)} has {cause}, so it is left out.",
            "Give it a probability above 0 if it should count.",
        )
    weights = {index: weight for index, _, weight in rows if is_number(weight) and weight > 0}
    if len(weights) == len(rows) and len(set(weights.values())) > 1:
        yield from _wrong_sum(chain, weights)


def _is_1_or_100(total: float) -> bool:
    return any(isclose(total, whole, rel_tol=_ROUNDING) for whole in (1, 100))


def _wrong_sum(chain: Chain, weights: Mapping[int, float]) -> Iterator[Problem]:
    """Weights such as 1, 2, 1 may have any sum. Shares and percentages should make 100%."""
    total, top = sum(weights.values()), max(weights, key=weights.__getitem__)
    most, least, fix = weights[top], min(weights.values()), None
    as_shares = {row: weight / 100 if weight > 1 else weight for row, weight in weights.items()}
    if _is_1_or_100(total):
        return
    if most > 1 > least and _is_1_or_100(sum(as_shares.values())):
        cause = "Some probabilities are shares of 1, and some seem to be percentages"
        cells = cells_of("scenarios", list(as_shares), "probability")
        fix = Fix("Read them as percentages", tuple(zip(cells, as_shares.values(), strict=True)))
    elif (_is_1_or_100(most) or len(weights) > 4) and isclose(2 * most, total) and least < most / 2:
        cause = f"{shown(most)} is the sum of the other probabilities, as a total would be"
        fix = Fix.deleting([Place("scenarios", top)])
    elif most < 1 or most > 0.9 * total or (70 <= total <= 130 and most >= 10):
        cause = f"The probabilities add up to {shown(float(f'{total:.6g}'))}"
    else:
        return
    yield warning(
        Place("scenarios", top, "probability"),
        f"{cause}. Each is divided by their sum, so {shown(chain.rows('scenarios')[top][0])} has "
        f"a chance of {percent(most / total)}.",
        "If that is not meant, make them add up to 1.",
        fix=fix,
    )
