"""A stress test, and what protection costs and saves, in sentences."""

from collections.abc import Iterator, Sequence
from math import floor, inf

from domain.comparisons.outages import (
    Stressed,
    avoided,
    expected_saving,
    got_worse,
    idle_backups,
    serves_less,
    weaker_kinds,
    worst_of,
)
from domain.comparisons.ranges import Estimate, amount_text, more_or_less
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.stress import Protection, SiteLoss, StressTest
from domain.wording import count, gap_text, listing, percent, rounded

LASTS = "“Lasts” is the longest outage in which every market can still be served as planned."
_MOST_TOLD = 3  # outages that get a sentence of their own


def outage_text(test: StressTest) -> str:
    """To follow “down for”."""
    if test.share == 1:
        return f"all of {test.period}"
    return f"{percent(test.share)} of {test.period} ({days_text(test.share * test.days)})"


def days_text(days: float) -> str:
    return count(floor(days + 1e-6), "day") if days >= 1 or days == 0 else "under a day"


def harm_text(found: SiteLoss, currency: str) -> str:
    """To follow “Losing the site”. A saving is never told where demand goes unserved."""
    said = []
    if found.unserved:
        said.append(f"leaves {percent(found.unserved)} of demand unserved")
    if found.unserved_later:
        said.append(f"leaves {percent(found.unserved_later)} of a period's demand unserved later")
    if found.loss > 0:
        said.append(f"costs {rounded(found.loss, currency)}")
    return listing(said) or "costs nothing and leaves no demand unserved"


def findings(found: Stressed) -> list[str]:
    """The first is the headline."""
    test, currency = found.test, found.run.chain.currency
    down = [each for each in test.sites if each.stands]
    said = []
    if not down:
        is_cut_short = not test.is_complete
        said.append(
            "No site has been tested yet."
            if is_cut_short
            else f"No site of this design is open in {test.period}."
        )
    elif not any(each.loss > 0 or each.unserved_in_all for each in down):
        said.append(
            f"No site{'' if test.is_complete else ' tested so far'} costs money or leaves demand "
            f"unserved if it is down for {outage_text(test)}."
        )
    else:
        worst = next(each for each in down if each.loss > 0 or each.unserved_in_all)
        so_far = "" if test.is_complete else " so far"
        said.append(
            f"The worst site to lose{so_far} is {worst.site}. If it is down for "
            f"{outage_text(test)}, that {harm_text(worst, currency)}."
        )
        said.append(_unserved_sentence(down, test.is_complete))
    if test.untested:
        why = "was stopped" if test.status == "stopped" else "reached its time limit"
        said.append(f"The test {why}. Not tested: {listing(test.untested, 4)}.")
    if test.is_complete and down:
        said.append(_against_today("This design", test.sites, found))
    return list(filter(None, said))


def _unserved_sentence(down: Sequence[SiteLoss], is_complete: bool) -> str:
    short = sorted(
        (each for each in down if each.unserved_in_all), key=lambda s: -s.unserved_in_all
    )
    if not short:
        return "Whichever site is lost, the others serve its demand." if is_complete else ""
    if len(down) == 1:
        return ""
    names = listing((f"{each.site} ({percent(each.unserved_in_all)})" for each in short), 4)
    verb = "leaves" if len(short) in (1, len(down)) else "leave"
    some = "Each of the" if len(short) == len(down) else f"{len(short)} of the"
    return (
        f"{some} {len(down)} sites{'' if is_complete else ' tested'} {verb} demand unserved when "
        f"lost: {names}."
    )


def _against_today(name: str, own: Sequence[SiteLoss], found: Stressed) -> str:
    if (today := found.comparable_today) is None:
        return ""
    other, other_name, currency = today.sites, "today's network", found.run.chain.currency
    new, old = worst_of(own), worst_of(other)
    unserved = f"leaves {percent(new.unserved)} of demand unserved, against {percent(old.unserved)}"
    money = f"costs {rounded(new.loss, currency)}, against {rounded(old.loss, currency)}"
    if serves_less(new, old):
        return f"{name} is more vulnerable than {other_name}: at worst, an outage {unserved}."
    for kind, more, less in weaker_kinds(own, other)[:1]:
        return (
            f"{name} is more vulnerable than {other_name} in its {kind}s: at worst, losing one "
            f"leaves {percent(more)} of demand unserved, against {percent(less)}."
        )
    if serves_less(old, new):
        return f"{name} keeps more demand served than {other_name}: at worst, an outage {unserved}."
    if got_worse([old], [new]):
        return f"{name} is more vulnerable than {other_name}: at worst, an outage {money}."
    if new.unmet:
        return f"{name} is as vulnerable as {other_name}: at worst, an outage {unserved}."
    return f"{name} is no more vulnerable than {other_name}: at worst, an outage {money}."


def notes(found: Stressed) -> Iterator[str]:
    """What a reader must know to read the figures rightly."""
    run, test = found.run, found.test

    def names(sites: Iterator[SiteLoss], joined_by: str = "or") -> str:
        # One site is down at a time, so “without A and B” would describe another outage.
        return listing((each.site for each in sites), 4, joined_by)

    if run.where_operable:
        yield (
            f"The figures leave out {listing(run.fails_in, 3)}, where this network cannot be "
            "operated at all."
        )
    if found.today_fails_in:
        yield (
            f"Today's figures leave out {listing(found.today_fails_in, 3)}, where today's network "
            "cannot be operated at all. So they cannot be compared with those of the design."
        )
    if later := names(each for each in test.sites if each.unserved_later):
        yield (
            f"Without {later}, stock is lacking after {test.period} too. “Unserved” includes that "
            "later demand, so it can be above 100%."
        )
    yield from _idle_backups(run, test)
    if found.today and found.today_run:
        yield from _idle_backups(found.today_run, found.today)
    if unmet := names(each for each in test.sites if each.unmet):
        yield (
            f"Without {unmet}, some demand that must be met is not served. Such sites are ranked "
            "first. The loss counts that demand only at its shortage_cost or price, if it has one, "
            "and is not shown if it would look like a saving."
        )
    if test.relief > 0:
        yield (
            "Single sourcing does not apply during an outage. That alone gains "
            f"{rounded(test.relief, run.chain.currency)}, so each loss is that much lower."
        )
    if broken := names(each for each in test.sites if each.breaks_rules):
        yield f"Without {broken}, a minimum, a share in limits or a stock limit cannot be kept."
    if freed := names(
        s for s in test.sites if s.loss < -1.001 * test.relief and not (s.unmet or s.breaks_rules)
    ):
        yield f"Losing {freed} saves money, because an outage also ends the site's own minimums."
    if chosen := names(
        s for s in test.sites if s.unserved_in_all and (s.longest or 0) >= test.share
    ):
        yield (
            f"Without {chosen}, all demand could still be served, but only at a greater loss or "
            "by missing a minimum."
        )
    if absent := names((each for each in test.sites if not each.stands), "and"):
        yield f"Not open in {test.period}, and so not tested: {absent}."
    if found.today and found.today.untested:
        yield f"Not tested in today's network: {listing(found.today.untested, 4)}."


def _idle_backups(run: Run, test: StressTest) -> Iterator[str]:
    if not (which := listing((f"{item} from {site}" for item, site in idle_backups(run, test)), 3)):
        return
    if run.stands_today:
        yield (
            f"Today's network is taken to have no idle sources, such as {which}. If you do use "
            "such a plant or vendor, set in_use to yes for all of that item's sources of today."
        )
    else:
        yield (
            f"A source that the design did not select cannot step in: {which}. To count on one, "
            "set its force to yes in sources."
        )


def protection_findings(found: Stressed) -> list[str]:
    """The first is the headline. Empty if no protection was asked for."""
    if (protection := found.test.protection) is None:
        return []
    each = ", each" if len(protection.sites) > 1 else ","
    sites = listing(protection.sites, 3, "or")
    against = f"losing {sites}{each} with a chance of {percent(protection.chance)}"
    if protection.design is None:
        return [f"No design was found that protects against {against}. {protection.failure}"]
    how = "was cut short"
    if protection.gap is not None:
        how = f"is not proved optimal (gap {gap_text(protection.gap)})"
    caveat = f"The search in the variant {how}, so a better protection may exist."
    gap = [] if protection.is_proved else [caveat]
    if protection.is_unchanged:
        return [
            "The design stays as it is: no change was found that is worth its cost against "
            f"{against}.",
            *gap,
        ]
    aim, (least, most) = Aim.of(found.run.chain), protection.cost_range
    cost = Estimate(
        protection.cost, -inf if least is None else least, inf if most is None else most
    )
    said = [
        f"Protected against {against}, the design {aim.earn}s "
        f"{more_or_less(-Estimate.exactly(cost.found), aim)} if there is no outage."
    ]
    if not cost.is_narrow:
        said.append(
            f"Solved to the end with no outage, it would {aim.earn} {more_or_less(-cost, aim)} "
            "than the unprotected one."
        )
    said += [
        _changes(found, protection),
        *_savings(found, protection, cost),
        *_new_risks(found, protection),
    ]
    return [*filter(None, said), *gap]


def _changes(found: Stressed, protection: Protection) -> str:
    old, new = found.run.design, protection.design
    assert old and new
    both = [name for name in new.plants if name in old.plants]
    added = (
        f"{item} from {site}"
        for item, sites in new.sources.items()
        for site in sites
        if site not in old.sources.get(item, ()) and (site in old.plants or site not in new.plants)
    )
    moves = {
        "opens": [name for name in new.plants if name not in old.plants],
        "does without": [name for name in old.plants if name not in new.plants],
        "enlarges": [name for name in both if new.plants[name] > old.plants[name]],
        "shrinks": [name for name in both if new.plants[name] < old.plants[name]],
        "also takes": list(added),
    }
    said = [f"{verb} {listing(names, 3)}" for verb, names in moves.items() if names]
    return f"It {'; it '.join(said)}." if said else ""


def _savings(found: Stressed, protection: Protection, cost: Estimate) -> Iterator[str]:
    currency, chosen = found.run.chain.currency, avoided(found.test, protection)
    for old, new in chosen[:_MOST_TOLD]:
        harm = harm_text(new, currency) if new.stands else "does no harm, since it is not used"
        yield f"Losing {old.site} then {harm}. Unprotected, it {harm_text(old, currency)}."
    if any(abs(old.unmet - new.unmet) > 1e-6 for old, new in chosen):
        yield (
            "Demand that must be met has no price, so money alone cannot say whether the "
            "protection pays."
        )
        return
    saving = expected_saving(found.test, protection)
    net = Estimate.exactly(saving) - cost
    said = (
        f"Weighted by their chances, the chosen outages cost {rounded(abs(saving), currency)} "
        f"{'less' if saving >= 0 else 'more'}"
    )
    if not saving:
        said = "The chosen outages cost the same as before"
    if not net.has_sign:
        yield f"{said}. The gaps are too wide to tell whether the protection pays."
    elif net.most > 0:
        yield f"{said}, so the protection pays, by {amount_text(net, currency)}."
    elif net.least < 0:
        yield (
            f"{said}, so the protection does not pay: it falls short by "
            f"{amount_text(-net, currency)}."
        )
    else:
        yield f"{said}, so the protection breaks even."


def _new_risks(found: Stressed, protection: Protection) -> Iterator[str]:
    currency, before = found.run.chain.currency, {each.site: each for each in found.test.sites}
    told = {each.before.site for each in avoided(found.test, protection)[:_MOST_TOLD]}
    worse = [s for s in got_worse(found.test.sites, protection.outages) if s.site not in told]
    for new in worse[:_MOST_TOLD]:
        old = before.get(new.site)
        was = (
            f"Unprotected, it {harm_text(old, currency)}."
            if old and old.stands
            else "It is a new risk."
        )
        yield f"But losing {new.site} now {harm_text(new, currency)}. {was}"
    if others := listing((each.site for each in worse[_MOST_TOLD:]), 4, "or"):
        yield f"Losing {others} is worse than before too."
    if protection.untested:
        yield (
            "The test of the protected design reached its time limit, so more outages may be "
            f"worse than before. Not tested: {listing(protection.untested, 4)}."
        )
        return
    if not worse:
        yield "No other outage is much worse than before."
    yield _against_today("The protected design", protection.outages, found)


def protection_notes(test: StressTest) -> list[str]:
    if (protection := test.protection) is None:
        return []
    return [f"The outages are scenarios in the variant “{protection.variant}”.", *protection.notes]
