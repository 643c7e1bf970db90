"""Adding a rule by one of the short forms, and reading the rules back as sentences."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from api.chains import Chain, DecimalSign, FileName, as_chain, warn, write_chain
from api.studies.evaluate import evaluate
from api.workspace import GivenChain, workspace_of
from domain.data import chain as plain
from domain.data.problems import InputError
from domain.data.sentences import SENTENCES
from domain.data.timing import timing_sentence, uses_timing
from domain.forms import FORMS
from domain.forms.form import OTHERS, Form, Question, Written
from domain.forms.safety_stock import SAFETY_STOCK, todays_volumes
from storage.api import NumberFormat, parse_cell, raw_cell, refuse_existing


def add(
    chain: GivenChain,
    rule: str,
    output: FileName | None = None,
    *,
    force: bool = False,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
    **answers: Any,
) -> Chain:
    """Return a new study with one more rule. The keywords are the answers to its short form.

    `rule` is "service-target", "number-of-sites", "tariff", "safety-stock", "emissions",
    "carbon", "transport-mode", "horizon" or "timing". An InputWarning names anything else that it
    changes.

        chainplan.add(chain, "tariff", destination="USA", rate=0.25, chance=0.4)
    """
    reading = {"variant": variant, "number_format": number_format, "encoding": encoding}
    source = workspace_of(chain, reading).chain_for(reading)
    written = add_to(source, rule, output, force, answers)
    for note in written.notes:
        warn(note)
    return source.changed_to(written.chain, {})


def add_to(
    source: Chain, rule: str, output: FileName | None, force: bool, given: Mapping[str, Any]
) -> Written:
    form = FORMS.get("-".join(str(rule).casefold().replace("_", " ").split()))
    if form is None:
        raise InputError(f"There is no rule {rule}. The rules are {', '.join(FORMS)}.")
    if output is not None:
        refuse_existing(Path(output), force)
    answers = read_answers(form, given)
    if form is SAFETY_STOCK and not answers.get("volumes"):
        answers["volumes"] = _evaluated_volumes(source)
    written = form.apply(source, answers)
    if output is not None:
        write_chain(written.chain, source, Path(output), force)
    return written


def sentences(chain: plain.Chain | FileName, variant: str | None = None) -> dict[str, list[str]]:
    """Return each row of `limits` and `duties` as a sentence, or "" if it cannot be read.

    If sites may open or close later, "timing" has a sentence for each of them.
    """
    data = as_chain(chain, variant)
    said = {
        table: [sentence(data, row) for row in range(len(data.rows(table)))]
        for table, sentence in SENTENCES.items()
    }
    if uses_timing(data):
        said["timing"] = [*filter(None, (timing_sentence(data, s) for s in data.names("plants")))]
    return said


def read_answers(
    form: Form, given: Mapping[str, Any], number_format: NumberFormat = NumberFormat.POINT
) -> dict[str, Any]:
    """Each answer is read as if it were typed into a cell. None is no answer."""
    questions = {question.keyword: question for question in form.questions}
    given = {keyword: answer for keyword, answer in given.items() if answer is not None}
    if unknown := [keyword for keyword in given if keyword not in questions]:
        known = ", ".join(f"`{keyword}`" for keyword in questions)
        raise InputError(f"{form.name} does not take `{unknown[0]}`. It takes {known}.")
    return {key: _answer(questions[key], answer, number_format) for key, answer in given.items()}


def _answer(question: Question, answer: Any, number_format: NumberFormat) -> Any:
    def cell(value: Any) -> plain.Cell:
        if raw_cell(value) == "":
            return None
        own_format = number_format if isinstance(value, str) else NumberFormat.POINT
        return parse_cell(str(value), question.column, own_format)

    if question.shape == "by name":
        pairs = answer.items() if hasattr(answer, "items") else [(OTHERS, answer)]
        return {str(name): cell(value) for name, value in pairs}
    if question.shape == "several":
        is_one = isinstance(answer, str) or not isinstance(answer, Iterable)
        return list(filter(None, map(cell, [answer] if is_one else answer)))
    return cell(answer)


def _evaluated_volumes(source: Chain) -> dict[str, float]:
    if not any(source.column("plants", "current_level")):
        raise InputError(
            "Give `volumes`, or say which sites are open today (current_level in plants)."
        )
    today = evaluate(source, today=True)
    if today.plan is None:
        raise InputError("Today's network cannot be operated, so give `volumes`.")
    return todays_volumes(today)
