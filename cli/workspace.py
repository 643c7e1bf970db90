"""A command's workspace: it shows progress on the terminal, and takes Ctrl-C as Stop."""

from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from api.chains import Chain, read
from api.jobs import Job
from api.workspace import Workspace
from cli.terminal import print_notes, supervised
from domain.results.aim import Aim
from domain.results.run import OnProgress, StopSignal


class CommandWorkspace(Workspace):
    needs_plans = False
    warns_of_exploits = False  # they are printed with the run

    def __init__(self, source: Chain) -> None:
        super().__init__(source, stores=source.loaded.kind == "project")

    @classmethod
    def of(cls, args: Namespace) -> "CommandWorkspace":
        return cls(read(args.chain, None, args.number_format, args.encoding))

    @contextmanager
    def watching(
        self, job: Job, options: Mapping[str, Any]
    ) -> Iterator[tuple[OnProgress, StopSignal]]:
        aim = Aim.of(job.chain).of_objective(job.has_score)
        with supervised(job.kind.activity, aim, job) as terminal:
            yield terminal.on_progress, terminal.stop

    def note(self, text: str) -> None:
        print_notes(text)
