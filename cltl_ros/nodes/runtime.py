"""What all our nodes share: parameters, quality of service, timers, and starting and ending."""

from __future__ import annotations

import os
import signal
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from cltl_ros.errors import CltlError, UndecidedError
from cltl_ros.nodes import topics
from cltl_ros.nodes.environment import LEAN, OWNER, STATUS_FOLDER
from cltl_ros.nodes.options import Option, options_of, read_options
from cltl_ros.spelling import unknown

P = TypeVar("P")

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
RELIABLE = QoSProfile(depth=10)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For poses: it matches publishers of any reliability, and never holds a backlog."""
TELEMETRY = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
RECORD = QoSProfile(depth=2000)

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

TYPE_SERVICE = "start_type_description_service"
SHUTDOWN_SECONDS = 5
"""Fast DDS now and then hangs when it shuts down; the process ends itself after this long."""


class Role:
    """What a node does. A subclass sets up its topics and timers when it is made."""

    def __init__(self, node: Node, lockstep: bool = False) -> None:
        self.node, self.lockstep = node, lockstep
        self.log = node.get_logger()
        self.exit_status: int | None = None
        """Set it to end the process."""
        self.on_sim_time = bool(node.get_parameter("use_sim_time").value)
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics: Any = None

    def now(self) -> float:
        """Return the time in seconds; zero while simulated time has not begun."""
        return float(self.node.get_clock().now().nanoseconds * 1e-9)

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back on the steady clock, which goes on when ROS time stands or is set back."""
        self.node.create_timer(seconds, callback, clock=self._steady)

    def diagnose(self, level: bytes, message: str, values: Mapping[str, object]) -> None:
        """Publish this node's entry on ``/diagnostics``."""
        if self._diagnostics is None:
            self._diagnostics = self.node.create_publisher(
                DiagnosticArray, topics.DIAGNOSTICS, RELIABLE
            )
        entry = DiagnosticStatus(
            level=level,
            name=f"cltl: {self.node.get_fully_qualified_name()}",
            message=message,
            hardware_id=self.node.get_namespace().strip("/") or "fleet",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        array = DiagnosticArray(status=[entry])
        array.header.stamp = self.node.get_clock().now().to_msg()
        self._diagnostics.publish(array)

    def close(self, error: BaseException | None) -> None:
        """Called once as the process ends, while it can still publish."""


def run(name: str, table: type[P], make: Callable[[Node, P], Role]) -> int:
    """Run a node until a signal comes or its role ends it, and return the exit status."""
    signals: list[int] = []
    # rclpy's own handlers would end the context before a last message could be sent.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = _make_node(name, lean=LEAN in os.environ)
    status = UndecidedError.exit_status
    try:
        role = make(node, table(**_declare(node, options_of(table))))
        try:
            _spin(role, lambda: bool(signals) or _orphaned())
        finally:
            role.close(sys.exc_info()[1])
        status = role.exit_status or 0
    except CltlError as error:
        node.get_logger().fatal(str(error))
        status = error.exit_status
    except Exception:  # Python's own status for this, 1, would read as a violated mission
        node.get_logger().fatal(traceback.format_exc())
    _shut_down(node, status)
    return status


def _make_node(name: str, lean: bool) -> Node:
    """A lean node has under half the endpoints, each of which every other node must discover."""
    return Node(
        name,
        automatically_declare_parameters_from_overrides=True,
        enable_rosout=not lean,
        start_parameter_services=not lean,
        parameter_overrides=[Parameter(TYPE_SERVICE, value=False)] if lean else None,
    )


def _shut_down(node: Node, status: int) -> None:
    """End ROS, first leaving the status where it outlasts a shutdown that hangs."""
    with suppress(KeyError, OSError):
        Path(os.environ[STATUS_FOLDER], str(os.getpid())).write_text(str(status))
    signal.alarm(SHUTDOWN_SECONDS)
    node.destroy_node()
    rclpy.try_shutdown()


def _spin(role: Role, interrupted: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    # The events executor takes a third of the time per message, and messages are all that a
    # lockstep run waits for. It is experimental, so no real robot depends on it.
    if role.lockstep and find_spec("rclpy.experimental"):
        from rclpy.experimental.events_executor import EventsExecutor

        executor = EventsExecutor()
    executor.add_node(role.node)
    while role.exit_status is None and not interrupted():
        executor.spin_once(timeout_sec=0.1)


def _orphaned() -> bool:
    return OWNER in os.environ and os.environ[OWNER] != str(os.getppid())


def _declare(node: Node, options: Mapping[str, Option]) -> dict[str, Any]:
    """Declare the options with the values given, converted first: ``1`` will do for ``1.0``."""
    given = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name in options:
            given[name] = parameter.value
            node.undeclare_parameter(name)
        elif name not in ("use_sim_time", TYPE_SERVICE):
            node.get_logger().warning(unknown("parameter", name, options))
    values = read_options(options, given)
    for name, known in options.items():
        node.declare_parameter(name, values[name], _descriptor(known), ignore_override=True)
    return values


def _descriptor(option: Option) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=option.description, read_only=True)
    if option.choices:
        descriptor.additional_constraints = f"One of: {', '.join(option.choices)}"
    elif isinstance(option.default, float):
        span = FloatingPointRange(from_value=float(option.low), to_value=float(option.high))
        descriptor.floating_point_range = [span]
    elif type(option.default) is int:
        whole = IntegerRange(from_value=int(option.low), to_value=int(option.high), step=1)
        descriptor.integer_range = [whole]
    return descriptor
