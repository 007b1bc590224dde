"""Planning in a child process, so that the planner node stays responsive and can cancel it.

The child reads one pickled job from its standard input, and writes pickled lines of progress and
then one outcome to its standard output. It ends as soon as its standard input closes.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO

from cltl_ros.errors import CltlError, UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.nodes.parameters import PlannerParameters
from cltl_ros.plans.model import Plan

News = str | Plan | CltlError
"""A line of progress, or the outcome."""


class Solving:
    """One job in its own process group. No method waits for the solver."""

    def __init__(self, mission: Mission, parameters: PlannerParameters) -> None:
        self._news: queue.SimpleQueue[News] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-m", "cltl_ros.nodes.solving"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        job = pickle.dumps((mission, parameters))
        self._talker = threading.Thread(target=self._talk, args=(job,), daemon=True)
        self._talker.start()

    def poll(self) -> list[News]:
        """Return what is new since the last call. An outcome, if there is one, comes last."""
        return [self._news.get() for _ in range(self._news.qsize())]

    def close(self) -> None:
        """End the child and any solvers that it started."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._talker.join(timeout=2)
        with contextlib.suppress(BrokenPipeError):
            self._process.__exit__(None, None, None)

    def _talk(self, job: bytes) -> None:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders is not None and answers is not None
        try:
            orders.write(job)
            orders.flush()
            while isinstance(news := pickle.load(answers), str):
                self._news.put(news)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            news = UndecidedError("the solver's process ended without an answer")
        self._news.put(news)


def _solve(mission: Mission, parameters: PlannerParameters, answers: IO[bytes]) -> None:
    from cltl_ros import api

    def send(news: News) -> None:
        answers.write(pickle.dumps(news))
        answers.flush()

    try:
        if parameters.plan:
            send(f"proving {parameters.plan}")
            plan = api.adopt(mission, api.load_plan(Path(parameters.plan).expanduser()))
        else:
            plan = api.plan(
                mission,
                solver=parameters.solver,
                encoding=parameters.encoding,
                polish=parameters.polish,
                seed=parameters.seed,
                time_limit=parameters.time_limit or None,
                progress=send,
            )
        send(plan)
    except CltlError as error:
        send(error)


def _serve() -> None:
    # Solvers print to standard output, which must carry nothing but answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    mission, parameters = pickle.load(sys.stdin.buffer)
    # This watcher is a process, since a solver may hold the interpreter's lock for minutes.
    if os.fork() == 0:
        answers.close()
        os.read(0, 1)
        os.killpg(os.getpgrp(), signal.SIGKILL)
    _solve(mission, parameters, answers)


if __name__ == "__main__":
    _serve()
