"""The `add` command: fills in one of the short forms, and writes the new study."""

import argparse
import csv
from collections import defaultdict
from typing import Any

from api.chains import read
from api.rules import add_to
from cli.app import SUCCESS
from cli.arguments import add_chain_arguments, add_json_flag, add_output_flags
from cli.keywords import flag_of
from cli.terminal import print_json, print_lines
from domain.forms import FORMS
from domain.forms.form import OTHERS, Question

_QUESTIONS = {each.keyword: each for form in FORMS.values() for each in form.questions}


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "add",
        help="add a service target, a tariff or another rule",
        description="Add one rule to a study, as the short forms in the window do.",
    )
    add_chain_arguments(parser)
    parser.add_argument("rule", metavar="RULE", choices=FORMS, help=", ".join(FORMS))
    add_output_flags(parser, "the study with the new rule")
    add_json_flag(parser)
    group = parser.add_argument_group(
        "the rule's details (each line names the rules that take this flag)"
    )
    for keyword, question in _QUESTIONS.items():
        kind, metavar = {
            "one": (str, "X"),
            "several": (_names, "A,B"),
            "by name": (_pairs, "NAME=X,…"),
        }[question.shape]
        group.add_argument(flag_of(keyword), type=kind, metavar=metavar, help=_help(keyword))
    parser.set_defaults(handler=_add)


def _help(keyword: str) -> str:
    def meaning(question: Question) -> str:
        column = question.column
        return (
            f"{column.meaning} ({', '.join(column.choices)})" if column.choices else column.meaning
        )

    rules = defaultdict(list)
    for form in FORMS.values():
        for question in (each for each in form.questions if each.keyword == keyword):
            rules[meaning(question)].append(form.name)
    return " ".join(f"{', '.join(names)}: {text}" for text, names in rules.items())


def _names(text: str) -> list[str]:
    """A name that holds a comma goes in double quotes."""
    return next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])


def _pairs(text: str) -> dict[str, str]:
    """A lone value is for all names. Among several it is refused: it may be the end of 1,500."""
    parts = [each.rpartition("=") for each in _names(text)]
    if len(parts) > 1 and not all(name for name, _, _ in parts):
        raise argparse.ArgumentTypeError(f"write NAME=X or {OTHERS}=X, with no comma in X")
    return {name.strip() or OTHERS: value for name, _, value in parts}


def _add(args: argparse.Namespace) -> int:
    source = read(args.chain, args.variant, args.number_format, args.encoding)
    answers = {keyword: getattr(args, keyword) for keyword in _QUESTIONS}
    written = add_to(source, args.rule, args.output, args.force, answers)
    if args.json:
        print_json({"output": args.output, "sentences": written.sentences, "notes": written.notes})
    else:
        end = f"Wrote {args.output}." if args.output else "Nothing was written. To keep it: -o OUT."
        print_lines([*written.sentences, *written.notes, end])
    return SUCCESS
