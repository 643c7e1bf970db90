"""The form that lets a site open or close later."""

from dataclasses import replace

from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.data.problems import InputError, Place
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
from domain.wording import listing

NEVER = "never"  # in place of a period, it takes the rows away
_MOST_NAMES = 4


def _start(chain: Chain, answers: Answers, keyword: str) -> From | None:
    periods, text = chain.names("periods"), answers[keyword]
    if fold(text) == NEVER and NEVER not in map(fold, periods):
        return None
    return From(known_name(keyword, text, periods), answers["also_now"] == "yes")


def _free_sites(chain: Chain, keyword: str) -> list[str]:
    """Each candidate may open and each site of today may close, unless it is forced."""
    is_today = keyword == "close_from"
    fixed = {fold(r["plant"]) for r in chain.records("plants") if fold(r["force"])}
    if not is_today:
        levels = chain.records("capacity_levels")
        fixed |= {fold(r["plant"]) for r in levels if fold(r["force"]) == "yes"}
    return [
        str(each["plant"]).strip()
        for each in chain.records("plants")
        if bool(each["current_level"]) == is_today and fold(each["plant"]) not in ("", *fixed)
    ]


def usual_answers(chain: Chain) -> dict[str, str]:
    """Those that leave every decision open, from the first period on."""
    keywords = (each for each in ("open_from", "close_from") if _free_sites(chain, each))
    return {keyword: first for keyword in keywords for first in chain.names("periods")[:1]}


def _sites(chain: Chain, given: str | None, keyword: str) -> list[str]:
    if given:
        named = [name for name in chain.names("plants") if fold(name) == fold(given)]
        return named or members(chain, given, "plants")
    if not (sites := _free_sites(chain, keyword)):
        is_today = keyword == "close_from"
        lack = "No site of today is free to close" if is_today else "No candidate is free to open"
        raise InputError(f"{lack}. Give `site`, or leave out `{keyword}`.")
    return sites


def _sentences(chain: Chain, sites: list[str]) -> list[str]:
    """Sites with the same rule share a sentence."""
    alike: dict[str, list[str]] = {}
    for site in sites:
        alike.setdefault(timing_sentence(chain, site).removeprefix(site), []).append(site)
    sentences = []
    for rule, names in alike.items():
        said = rule.replace(". It may", ". Each may") if len(names) > 1 else rule
        sentences.append(listing(names, _MOST_NAMES) + (said or " cannot open or close later."))
    return sentences


def _timing(chain: Chain, answers: Answers) -> Written:
    if answers["open_from"] is None and answers["close_from"] is None:
        raise UnansweredError("Give `open_from`, `close_from`, or both.")
    before, sites = chain, dict[str, None]()
    for keyword, write in (("open_from", with_opening_from), ("close_from", with_closing_from)):
        for site in (
            _sites(before, answers["site"], keyword) if answers[keyword] is not None else ()
        ):
            chain, sites[site] = write(chain, site, _start(chain, answers, keyword)), None
    row = [*map(fold, chain.column("plants", "plant"))].index(fold(next(iter(sites))))
    sentences = tuple(_sentences(chain, [*sites]))
    return Written(chain, Place("plants", row), sentences, _notes(before, chain))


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


_SITE = (
    "A plant, a depot, or a group of them. With none, every candidate may open and every site of "
    "today may close."
)
TIMING = Form(
    "timing",
    "Later opening or closing",
    "Let the solver choose when a site opens or closes, and whether to wait and see.",
    "closings",
    (
        Question(name_in("site", "Site", _SITE, "all candidates, or all of today", "plants")),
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
