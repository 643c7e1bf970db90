"""The library's messages name keywords, in backticks. A command shows them as its flags."""

import re
from argparse import Namespace

_KEYWORD = re.compile(r"`([a-z_]+)(?:=([^`]+))?`")
_CALL = re.compile(r"`chainplan\.([a-z_]+)\(chain, ([a-z_]+)=(\w+)\)`")


def flag_of(keyword: str) -> str:
    return f"--{keyword.rstrip('_').replace('_', '-')}"


def as_flags(text: str, args: Namespace) -> str:
    """Turns `force=True` into --force, and `values=[1, 2]` into --values 1,2.

    `column={"date": HEADER}` becomes --column date=HEADER.

    Only this command's own keywords are changed, since a user's names may hold backticks too.
    A call, such as `chainplan.scenarios(chain, reduce=N)`, becomes the command of that name.
    """

    def as_flag(match: re.Match[str]) -> str:
        keyword, value = match.groups()
        if keyword not in args:
            return match[0]
        if value in (None, "True"):
            return flag_of(keyword)
        return flag_of(keyword) + " " + re.sub(r'["\[\]{} ]', "", value.replace('": ', "="))

    text = _CALL.sub(lambda call: f"chainplan {call[1]} STUDY {flag_of(call[2])} {call[3]}", text)
    return _KEYWORD.sub(as_flag, text)
