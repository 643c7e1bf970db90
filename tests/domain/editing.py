"""Small edits to a chain, for tests that break one thing at a time."""

from domain.data.chain import make_row
from domain.examples import build

TINY = build("tiny")


def adding(chain, table, *records):
    return chain.with_rows(table, [*chain.rows(table), *(make_row(table, **r) for r in records)])


def having(chain, table, *records):
    return adding(chain.with_rows(table, ()), table, *records)
