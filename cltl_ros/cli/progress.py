"""Signs of life during long work."""

from __future__ import annotations

import threading
import time

from cltl_ros.cli.common import say

_QUIET_SECONDS = 5.0


class Progress:
    """Prints the lines it is given, and the time spent whenever none has come for a while."""

    def __init__(self) -> None:
        self._started = self._spoke = time.monotonic()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Progress:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def say(self, line: str) -> None:
        self._spoke = time.monotonic()
        say(line)

    def _watch(self) -> None:
        while not self._done.wait(1.0):
            spent = time.monotonic() - self._started
            if time.monotonic() - self._spoke >= max(_QUIET_SECONDS, spent / 5):
                self.say(f"still working after {spent:.0f} s; Ctrl-C stops")
