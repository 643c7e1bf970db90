"""Says which duties go with the scenarios that are replaced or dropped."""

from domain.data.chain import Chain, Row, fold
from domain.data.sentences import duty_sentence
from domain.data.tables import TABLES

_SCENARIO = TABLES["duties"].position("scenario")
Terms = tuple[tuple[str, ...], Row]  # a row's keys but its scenario, and its figures


def lost_duties(before: Chain, after: Chain) -> str:
    """A sentence, or "" if each duty of some scenarios stays, as it is or as a mean."""
    (general, special), (now_general, now_special) = _by_scope(before), _by_scope(after)
    averaged = {keys for keys, _ in now_general.keys() - general.keys()}
    lost = [
        at for terms, at in special.items() if terms not in now_special and terms[0] not in averaged
    ]
    if not lost:
        return ""
    duties, which = ("duties", "The first") if lost[1:] else ("duty", "It")
    return (
        f"The new scenarios lack {len(lost):,} {duties} that some of the old ones had. {which} "
        f"says: {duty_sentence(before, lost[0])} To keep a duty when the scenarios are replaced, "
        "add it as an event."
    )


def _by_scope(chain: Chain) -> tuple[dict[Terms, int], dict[Terms, int]]:
    """The rows that hold in every scenario, and those that hold in some."""
    found: tuple[dict[Terms, int], dict[Terms, int]] = {}, {}
    for at, row in enumerate(chain.rows("duties")):
        terms = tuple(map(fold, row[:_SCENARIO])), row[_SCENARIO + 1 :]
        found[bool(fold(row[_SCENARIO]))].setdefault(terms, at)
    return found
