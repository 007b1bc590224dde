"""Running described nodes as child processes, without ``ros2 launch``. Needs no ROS itself."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cltl_ros.nodes.description import NodeSpec
from cltl_ros.nodes.environment import OWNER, STATUS_FOLDER, search_paths

GRACE = 8.0
"""Seconds that nodes get to end, before they are killed."""


class Processes:
    """A context whose nodes have all ended when it does, however it does."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.running: list[tuple[NodeSpec, subprocess.Popen[bytes]]] = []
        self._folder = tempfile.TemporaryDirectory(prefix="cltl-")
        self._environment = {
            "OPENBLAS_NUM_THREADS": "1",
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}",
            **os.environ,
            **search_paths(),
            OWNER: str(os.getpid()),
            STATUS_FOLDER: self._folder.name,
            "ROS_LOG_DIR": self._folder.name,
            **environment,
        }

    def __enter__(self) -> Processes:
        return self

    def __exit__(self, *_exception: object) -> None:
        # A second Ctrl-C must not cut the cleaning up short.
        held = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            self._end_all()
            self._folder.cleanup()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, held)

    def start(
        self, spec: NodeSpec, log_level: str = "info", prefix: Sequence[str] = (), **streams: Any
    ) -> subprocess.Popen[bytes]:
        """Start one of our nodes. `prefix` goes before its command, and `streams` to `Popen`."""
        file = Path(self._folder.name, f"{len(self.running)}.yaml")
        file.write_text(_parameter_file(spec), encoding="utf-8")
        command = [*prefix, sys.executable, "-m", f"cltl_ros.nodes.{spec.executable}", "--ros-args"]
        command += ["--params-file", str(file), "--log-level", log_level]
        command += ["--remap", f"__ns:=/{spec.namespace}"]
        # In a session of its own it does not get the terminal's Ctrl-C; we end it in good order.
        process = subprocess.Popen(
            command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            **streams,
        )
        self.running.append((spec, process))
        return process

    def stated_status(self, process: subprocess.Popen[bytes]) -> int | None:
        """Return the status with which an ended node meant to exit; ``None`` if it crashed."""
        try:
            return int(Path(self._folder.name, str(process.pid)).read_text())
        except (OSError, ValueError):
            return None

    def _end_all(self) -> None:
        for _, process in self.running:
            process.terminate()
        deadline = time.monotonic() + GRACE
        for _, process in self.running:
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _parameter_file(spec: NodeSpec) -> str:
    """JSON's quoting is YAML's too, and keeps text such as ``on`` or ``1e3`` text."""
    values = json.dumps(dict(spec.parameters), ensure_ascii=False)
    return f"/**:\n  ros__parameters: {values}\n"
