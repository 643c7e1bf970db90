"""Calculates arithmetic typed in a cell, as a spreadsheet would: =3000*12, or (20k+5k)/4."""

import ast
import operator
import re
from collections.abc import Callable
from math import isfinite
from typing import Any

from storage.cells.numbers import NumberFormat, read_number

_LONGEST = 200
_SIGNS = re.compile(r"((?<![0-9][eE])[-+]|[*/^()])")
_OPERATIONS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def calculate(text: str, number_format: NumberFormat | None) -> float | None:
    """The result, or None. Without "=", it takes a * or +: 1-2 may be a range and 1/2 a date."""
    text = text.replace("×", "*")
    if len(text) > _LONGEST or not (text.startswith("=") or "*" in text or "+" in text):
        return None
    parts = []
    for at, part in enumerate(_SIGNS.split(text.removeprefix("="))):
        if at % 2:
            parts.append("**" if part == "^" else part)
        elif part.strip():
            if (number := read_number(part.strip()).value(number_format)) is None:
                return None
            parts.append(repr(number))
    try:
        value = _value(ast.parse(" ".join(parts), mode="eval").body)
    except (SyntaxError, ArithmeticError, KeyError, RecursionError):
        return None
    return float(f"{value:.15g}") if isinstance(value, float) and isfinite(value) else None


def _differs_in_excel(node: ast.expr) -> bool:
    """Excel makes -2^2 4 and 2^3^2 64, unlike Python, so both forms are refused."""
    if isinstance(node, ast.UnaryOp):
        return _is_power(node.operand)
    return isinstance(node, ast.BinOp) and _is_power(node) and _is_power(node.right)


def _is_power(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)


def _value(node: ast.expr) -> Any:
    if _differs_in_excel(node):
        raise SyntaxError
    if isinstance(node, ast.BinOp):
        return _OPERATIONS[type(node.op)](_value(node.left), _value(node.right))
    if isinstance(node, ast.UnaryOp):
        return _OPERATIONS[type(node.op)](_value(node.operand))
    if isinstance(node, ast.Constant):
        return node.value
    raise SyntaxError
