import os
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

from solver.measures.sharing import Crew


@dataclass
class Squares:
    """The first task waits until another process has taken one."""

    mark: Path
    others_die: bool
    parent: int

    def __len__(self):
        return 8

    def do(self, task, share, must_end):
        if os.getpid() != self.parent:
            self.mark.touch()
            if self.others_die:
                os._exit(1)
        deadline = time.monotonic() + 60
        while not self.mark.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        return task**2, os.getpid()


@pytest.mark.parametrize("others_die", [False, True])
def test_every_task_is_done_even_if_a_process_dies(tmp_path, others_die):
    with closing(Crew(Squares(tmp_path / "mark", others_die, os.getpid()), workers=2)) as crew:
        crew.recruit(seconds_a_task=1.0)
        results = crew.finish(lambda: False, lambda count: None)
    assert [results[task][0] for task in range(8)] == [task**2 for task in range(8)]
    assert len({process for _, process in results.values()}) == (1 if others_die else 2)
