"""Whether nodes can run here, and the environment in which they do. Needs no ROS itself."""

from __future__ import annotations

import os
import platform
import random
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from cltl_ros.errors import InputError, UndecidedError

MAX_DOMAIN = 101
"""Above this, the ports of DDS fall among those that Linux hands out to other programs."""
EARLY_NODES = 32
"""On loopback, Fast DDS finds two nodes only if one is among this many that joined first."""

OWNER = "CLTL_ROS_OWNER"
"""Names a variable with the id of a node's parent process. The node ends when that does."""
STATUS_FOLDER = "CLTL_ROS_STATUS_FOLDER"
"""Names a variable with a folder in which a node leaves its exit status, under its process id."""
LEAN = "CLTL_ROS_LEAN"
"""Names a variable that, if set, makes nodes do without parameter services and ``/rosout``."""

_RCLPY_MARKER = "share/ament_index/resource_index/packages/rclpy"
_WITHOUT_ROS = "Planning, verifying and `cltl simulate` work without ROS."


def require_ros() -> None:
    """Raise an `InputError` that says what is missing, unless the nodes can run."""
    if find_spec("rclpy") is None:
        raise InputError(
            f"the nodes need ROS 2, and rclpy is not installed on this {platform.system()} "
            f"{platform.machine()} machine. pip brings it on Linux x86_64 only; elsewhere install "
            f"ROS 2 Jazzy or Kilted, source it and install cltl_ros again. {_WITHOUT_ROS}"
        )
    if find_spec("cltl_ros.msg") is None:
        raise InputError(
            f"the nodes need our ROS messages, which {Path(__file__).parents[1]} lacks. Build it "
            f"with colcon, or install it with pip again. {_WITHOUT_ROS}"
        )
    sourced = _sourced_ros()
    if sourced and _has_wheels():
        raise InputError(
            f"the ROS in {sourced} is sourced, and {sys.prefix} holds another one from PyPI; the "
            "two cannot be mixed. Use a shell in which no ROS is sourced, or install cltl_ros "
            "from source into a new virtual environment while your ROS is sourced."
        )


def _has_wheels() -> bool:
    return Path(sys.prefix, _RCLPY_MARKER).exists()


def _sourced_ros() -> str | None:
    for prefix in _listed("AMENT_PREFIX_PATH"):
        if Path(prefix, _RCLPY_MARKER).exists() and not os.path.samefile(prefix, sys.prefix):
            return prefix
    return None


def _listed(variable: str) -> list[str]:
    return [entry for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def search_paths() -> dict[str, str]:
    """Return the variables that find what pip installed, after whatever the user has sourced."""
    additions = {"AMENT_PREFIX_PATH": sys.prefix}
    if Path(sys.prefix, "lib", "libcltl_ros__rosidl_generator_c.so").exists():
        additions["LD_LIBRARY_PATH"] = os.path.join(sys.prefix, "lib")
    return {
        variable: os.pathsep.join(dict.fromkeys([*_listed(variable), entry]))
        for variable, entry in additions.items()
    }


def loopback_only(domain: int) -> dict[str, str]:
    """Return the variables that keep DDS on this machine and in one domain."""
    return {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DISCOVERY_SERVER": "",
        "ROS_DOMAIN_ID": str(domain),
        "ROS_STATIC_PEERS": "",
    }


@contextmanager
def unused_domain() -> Iterator[int]:
    """Reserve a DDS domain that nothing on this machine uses. Raises `UndecidedError` if none."""
    for domain in random.sample(range(1, MAX_DOMAIN + 1), MAX_DOMAIN):
        with socket.socket(type=socket.SOCK_DGRAM) as reservation:
            # DDS leaves this port of the domain alone, so holding it tells other runs.
            if _bind(reservation, _first_port(domain) - 1) and not participants(domain):
                yield domain
                return
    raise UndecidedError("found no free DDS domain; is the loopback interface up?")


def participants(domain: int) -> int:
    """Count the nodes that have joined a domain on this machine, up to `EARLY_NODES`."""
    taken = 0
    for n in range(EARLY_NODES):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            taken += not _bind(probe, _first_port(domain) + 2 * n)
    return taken


def _first_port(domain: int) -> int:
    return 7410 + 250 * domain


def _bind(holder: socket.socket, port: int) -> bool:
    try:
        holder.bind(("127.0.0.1", port))
    except OSError:
        return False
    return True
