"""Messages keep to the planner's words."""

import ast
import re
from pathlib import Path

import pytest

import main

ROOT = Path(main.__file__).parent
FOLDERS = "domain", "solver", "storage", "reporting", "api", "cli", "gui"
# A study is not a “chain”, and a site is open, where the code says that it “stands”.
OUR_OWN_WORDS = re.compile(r"(?<!upply )\bchains?\b|\bstands? today\b")


def sentences_with_our_words(source):
    """Docstrings and code in backticks are for programmers, and a single word is a key."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
    sentences = (text for text in texts if isinstance(text, str) and " " in text)
    return [text for text in sentences if OUR_OWN_WORDS.search(re.sub("`[^`]*`", "", text))]


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_message_says_chain_alone_or_that_a_site_stands(folder):
    sources = (file.read_text(encoding="utf-8") for file in (ROOT / folder).rglob("*.py"))
    suspects = (each for each in sources if re.search(r"""["'].*(\bchains?\b|stand)""", each))
    assert [text for each in suspects for text in sentences_with_our_words(each)] == []


def test_such_a_message_would_be_found():
    source = '''
"""A chain in a docstring."""
say(f"{name} is not in the chain.", "It stands today.")
say("A supply chain.", "Give a project's `chain`.", "chain")
'''
    assert {*sentences_with_our_words(source)} == {" is not in the chain.", "It stands today."}
