import os
import time

import pytest

from solver.processes.worker import WorkerLost, run_in_worker
from tests.support.console import needs_signals, press_ctrl_c, started

STARTER = """
import signal
from solver.processes.worker import run_in_worker
from tests.solver.processes.test_worker import wait_to_be_stopped
heard = []
signal.signal(signal.SIGINT, lambda *_: heard.append(1))
watch = lambda worker: heard and worker.ask_to_stop()
print(run_in_worker(wait_to_be_stopped, on_news=lambda _: print(flush=True), watch=watch))
"""


def wait_to_be_stopped(link):
    link.tell("up")
    while not link.is_set():
        time.sleep(0.01)
    time.sleep(0.2)
    return "unharmed"


@needs_signals
def test_ctrl_c_reaches_the_starter_alone():
    with started("-c", STARTER) as starter:
        starter.stdout.readline()
        press_ctrl_c(starter)
        assert "".join(starter.communicate(timeout=60)).split() == ["unharmed"]


def answer(link, large, how):
    print("an engine's chatter", flush=True)
    for count in range(1000):
        link.tell(count, is_routine=count < 999)
    if how == "exit":
        os._exit(7)
    return len(large) // how


def test_a_worker_gives_news_and_then_its_result_or_its_error(capfd):
    news = []
    assert run_in_worker(answer, bytes(10**7), 10, on_news=news.append) == 10**6
    assert (news[0], news[-1], len(news) < 500, capfd.readouterr().out) == (0, 999, True, "")
    with pytest.raises(ZeroDivisionError):
        run_in_worker(answer, b"", 0)
    with pytest.raises(WorkerLost, match="exit code 7"):
        run_in_worker(answer, b"", "exit")
