"""Checks what a run builds and closes later against the tables."""

from collections import Counter

from tests.support.reading import given, plain


def within(spent, budget):
    return spent <= given(budget) * (1 + 1e-9) + 1e-9


def check_counts(tables, levels, when):
    standing = Counter(tables.kind(site) for site, level in levels if level == 1)
    for kind, most in tables.most_sites().items():
        assert standing[kind] <= given(most), f"max_{kind}s {when}"


def check_branches(tables, results):
    """No scenario may act on what is not yet known."""
    for period in tables.periods:
        firsts = {}
        for result in results:
            decided = _decided(result, period)
            known = tables.known_in(period, plain(result.scenario))
            assert decided == firsts.setdefault(known, decided), (
                f"{plain(result.scenario)} anticipates in {period}"
            )


def follow_schedule(tables, at_start, result):
    """For each period: the case, the levels that stand, and each account and amount it costs."""
    for changes in (result.expansions, result.closings):
        assert all(plain(each.period) in tables.periods for each in changes), "a stray period"
        assert len(set(changes)) == len(changes), "a change is listed twice"
    levels, closed = set(at_start), set()
    for period, row in tables.periods.items():
        when = period, plain(result.scenario)
        added, closing = _decided(result, period)
        for site in closing:
            assert (site, period) in tables.closings, f"{site} may not close in {when}"
            assert (site, 1) in levels, f"{site} closes, and did not stand before {when}"
        closed |= closing
        for site, level in added:
            assert site not in closed, f"{site} is built after it has closed, in {when}"
            assert (site, level) not in levels, f"built twice in {when}"
            assert (site, level, period) in tables.expansions, f"no option in {when}"
            assert level > 1 or tables.may_open_later(site), f"force of {site} in {when}"
        levels = {key for key in levels | added if key[0] not in closed}
        assert all(k == 1 or (site, k - 1) in levels for site, k in added), f"a hole in {when}"
        check_counts(tables, levels, f"in {when}")
        options = [tables.expansions[*key, period] for key in added]
        invested = sum(option["investment"] or 0 for option in options)
        assert within(invested, row["budget"]), f"budget {when}"
        costs = [("expansions", option["depreciation"] or 0) for option in options]
        costs += [("closing", tables.closings[s, period]["closing_cost"] or 0) for s in closing]
        yield when, levels, costs


def _decided(result, period):
    """The levels that are added in the period, and the sites that close."""
    return (
        {(plain(e.plant), e.level) for e in result.expansions if plain(e.period) == period},
        {plain(each.plant) for each in result.closings if plain(each.period) == period},
    )
