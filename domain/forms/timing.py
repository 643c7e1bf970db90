"""The form that lets a site open or close later."""

from dataclasses import replace

from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.data.problems import Place
from domain.data.timing import From, timing_sentence, with_closing_from, with_opening_from
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    known_name,
    name_in,
    one_of,
)
from domain.forms.writing import members
from domain.wording import count

NEVER = "never"  # in place of a period, it takes the rows away
_MOST_SENTENCES = 3


def _start(chain: Chain, answers: Answers, keyword: str) -> From | None:
    periods, text = chain.names("periods"), answers[keyword]
    if fold(text) == NEVER and NEVER not in map(fold, periods):
        return None
    return From(known_name(keyword, text, periods), answers["also_now"] == "yes")


def _timing(chain: Chain, answers: Answers) -> Written:
    if answers["open_from"] is None and answers["close_from"] is None:
        raise UnansweredError("Give `open_from`, `close_from`, or both.")
    before, named = chain, [n for n in chain.names("plants") if fold(n) == fold(answers["site"])]
    sites = named or members(chain, answers["site"], "plants")
    for keyword, write in (("open_from", with_opening_from), ("close_from", with_closing_from)):
        for site in sites if answers[keyword] is not None else ():
            chain = write(chain, site, _start(chain, answers, keyword))
    sentences = [
        timing_sentence(chain, site) or f"{site} neither opens nor closes later."
        for site in sites[:_MOST_SENTENCES]
    ]
    if others := sites[_MOST_SENTENCES:]:
        sentences.append(f"The rows of {count(len(others), 'more site')} are written likewise.")
    row = [*map(fold, chain.column("plants", "plant"))].index(fold(sites[0]))
    return Written(chain, Place("plants", row), tuple(sentences), _notes(before, chain))


def _notes(before: Chain, after: Chain) -> tuple[str, ...]:
    notes = []
    if set(after.rows("expansions")) - set(before.rows("expansions")):
        notes.append(
            "Opening later has the investment and depreciation of each level. Lower them in "
            "Expansions if a later start should cost less."
        )
    if set(after.rows("closings")) - set(before.rows("closings")):
        notes.append("Closing later has the site's closing cost. It can be changed in Closings.")
    if notes and len(after.names("scenarios")) > 1 and not has_branches(after):
        notes.append(
            "Later decisions will be made as if the whole future were known, until you fill in "
            "known in Periods."
        )
    return tuple(notes)


def _from(keyword: str, label: str, verb: str) -> Question:
    meaning = f"The first period in which the site may {verb}. “{NEVER}” removes that option."
    column = name_in(keyword, label, meaning, "as it is", "periods")
    return Question(replace(column, takes_groups=False), may_be_new=True)


TIMING = Form(
    "timing",
    "Later opening or closing",
    "Let the solver choose when a site opens or closes, and whether to wait and see.",
    "closings",
    (
        Question(name_in("site", "Site", "A plant, a depot, or a group of them.", "", "plants")),
        _from("open_from", "May open from", "open"),
        _from("close_from", "May close from", "close"),
        Question(
            one_of(
                "also_now",
                "Or now",
                "yes: the site may also open or close at the start.",
                "no",
                "yes",
            )
        ),
    ),
    _timing,
)
