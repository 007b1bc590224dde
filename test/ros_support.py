"""Real nodes for tests, in a DDS domain of their own, and a node of the test's to talk to them.

Importing this skips the test module where there is no ROS, or in CI fails it.
"""

import os
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import pytest
from support import mission_text, sketch_keys

from cltl_ros.errors import InputError
from cltl_ros.nodes.description import NodeSpec
from cltl_ros.nodes.environment import loopback_only, require_ros, search_paths, unused_domain
from cltl_ros.nodes.processes import Processes

PATIENCE = 120
"""Seconds. Tests wait for events, so this costs time only when one fails."""


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)


try:
    require_ros()
except InputError as error:
    lacking(str(error))

import rclpy  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from std_srvs.srv import Trigger  # noqa: E402

from cltl_ros.nodes.runtime import LATCHED  # noqa: E402


def write_mission(folder, rows, starts, spec, **keys):
    """Write a sketched mission for quick robots, and return its path."""
    keys = {"tau": 2, "robot": {"radius": 0.1, "max_speed": 1.5, "max_turn_rate": 6}, **keys}
    path = Path(folder, "mission.yaml")
    path.write_text(mission_text(**sketch_keys(rows, starts, spec, **keys)))
    return str(path)


def write_patrol(folder):
    """Three robots that must greet once, and then go to and fro through a gate, one at a time."""
    spec = {
        "greet": "F [c, 1]",
        "gate": "G ![g, 2]",
        "west": "G F [a, 1]",
        "east": "G F [b, 2]",
        "leave": "G F ![b, 1]",
    }
    return write_mission(folder, ["a.gb", ".cgb", "...."], [(0, 0), (0, 1), (3, 0)], spec)


def descendants(pid):
    """Return the ids of a process's children, and of theirs."""
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        try:
            children += map(int, listing.read_text().split())
        except OSError:
            continue
    return [*children, *(further for child in children for further in descendants(child))]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition, what, pause=lambda: time.sleep(0.05)):
    """Return the condition's first true value. `what` is text, or a function that gives it."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up on: {what() if callable(what) else what}"
        pause()
    return value


class Lab:
    def __init__(self, node, executor, processes):
        self.node, self.processes = node, processes
        self._executor = executor

    def start(self, specs, **options):
        """Start nodes, and return their processes by namespace or else by executable."""
        return {s.namespace or s.executable: self.processes.start(s, **options) for s in specs}

    def start_one(self, executable, namespace="", **parameters):
        return self.processes.start(NodeSpec(executable, parameters, namespace))

    def record(self, kind, topic, qos=LATCHED):
        """Return a list that grows by each message on a topic."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def until(self, condition, what="a condition"):
        return wait_for(condition, what, lambda: self._executor.spin_once(timeout_sec=0.02))

    def latest(self, messages, condition=lambda _: True):
        """Wait until the last of the recorded messages meets a condition, and return it."""
        self.until(lambda: messages and condition(messages[-1]), lambda: messages[-1:])
        return messages[-1]

    def idle(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def call(self, service, kind=Trigger, **fields):
        client = self.node.create_client(kind, f"/cltl/{service}")
        self.until(client.service_is_ready, service)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done, service)
        return future.result()

    def exit_status(self, process):
        self.until(lambda: process.poll() is not None, "the end of a node")
        stated = self.processes.stated_status(process)
        return process.returncode if stated is None else stated


@contextmanager
def open_lab(folder):
    with ExitStack() as stack:
        environment = loopback_only(stack.enter_context(unused_domain()))
        processes = stack.enter_context(Processes(environment))
        context = rclpy.Context()
        with mock.patch.dict(os.environ, environment | search_paths(), ROS_LOG_DIR=str(folder)):
            context.init(args=[], initialize_logging=False)
            stack.callback(context.try_shutdown)
            node = rclpy.create_node("probe", context=context, enable_rosout=False)
        stack.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        yield Lab(node, executor, processes)
