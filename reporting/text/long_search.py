"""What is said while a search is still running."""

from domain.data.chain import Chain
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Progress, Run
from domain.wording import count, money, percent
from reporting.style import shorten
from reporting.text.decisions import headline

_MOST_NAMES, _MOST_LETTERS = 16, 320


def design_so_far(chain: Chain, design: Design) -> str:
    """The sites are named, and the markets only counted, since there may be thousands."""
    words = shorten(headline(Run("stopped", chain, design=design), _MOST_NAMES), _MOST_LETTERS)
    if assigned := design.assignments:
        sites = count(len(set(assigned.values())), "site")
        words += f". It assigns {count(len(assigned), 'market')} to {sites}"
    return f"Best so far: {words}."


def long_search_notice(progress: Progress, aim: Aim) -> str:
    """What the best design is worth, and the most that waiting could gain."""
    measure = "score with risk" if aim.is_score else aim.expected.lower()
    worth = f"This design's {measure} is {aim.money(progress.objective)}"
    if progress.gap is None or progress.bound is None or progress.objective is None:
        proved = "It is not yet known how much better another could be"
    else:
        room = percent(progress.gap).lstrip("<")
        if progress.gap > 1:
            room = money(abs(progress.bound - progress.objective), aim.currency)
        proved = f"Another may be up to {room} better"
    return f"{worth}. {proved}. The search has no time limit, and a proof may take much longer."
