"""Entry point. Only the chosen command's module is imported, which keeps ``--help`` quick."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from cltl_ros import __version__
from cltl_ros.errors import CltlError, InputError

COMMANDS = {
    "init": "write a commented starter mission",
    "check": "validate a mission and read it back in plain English",
    "plan": "find, prove and write a plan",
    "verify": "prove or refute a plan",
    "simulate": "run the executors' logic on a simulated fleet, without ROS",
    "run": "run the ROS 2 nodes on a simulated fleet and print the verdict",
    "view": "show a plan, a counterexample or a run as HTML, PNG or GIF",
    "export": "write a Gazebo world, a Robotarium script or a solver's model",
}
"""Each is a module beside this one, with ``add_arguments(parser)`` and ``run(arguments)``."""

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    # The matrices here are small: starting a pool of BLAS threads costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # names may hold what the terminal cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    # SIGINT too: a script that starts us in the background passes it on as ignored.
    stops = (signal.SIGINT, signal.SIGTERM)
    previous = {stop: signal.signal(stop, signal.default_int_handler) for stop in stops}
    try:
        arguments = _parser(words[0] if words else None).parse_args(words)
        return int(arguments.run(arguments))
    except CltlError as error:
        if isinstance(error, InputError):
            print(*(f"error: {problem}" for problem in error.problems), sep="\n", file=sys.stderr)
        else:
            print(error, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cltl",
        description="Plan, prove and run fleet missions written in counting temporal logic.",
        epilog="Exit status: 0 done or proved, 1 no plan, refuted or violated, "
        "2 bad input, 3 undecided.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"cltl {name}: {summary}.")
        if name == chosen:
            module = importlib.import_module(f"cltl_ros.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
