"""Every node's parameters. The nodes declare these, and launch arguments are taken from them."""

from __future__ import annotations

from dataclasses import dataclass

from cltl_ros.execution.model import CLOCK_ERROR, Settings
from cltl_ros.limits import MAX_HORIZON, MAX_TAU
from cltl_ros.nodes.options import option
from cltl_ros.synthesis.options import ENCODINGS, POLISHES, SOLVERS

LARGEST = 2**31 - 1
POSE_TOPICS = {
    "odometry": "odom",
    "relative_odometry": "odom",
    "pose": "pose",
    "pose_with_covariance": "amcl_pose",
    "amcl": "amcl_pose",
}
"""Each kind of pose source, and the topic that it reads unless told otherwise."""


@dataclass(frozen=True)
class MissionParameters:
    """What every node that reads the mission takes."""

    mission: str = option("", "Path of the mission file", required=True)
    tau: int = option(-1, "Steps by which robots may drift apart; -1: the mission's", -1, MAX_TAU)
    horizon: int = option(0, "Step by which the fleet repeats; 0: the mission's", 0, MAX_HORIZON)


@dataclass(frozen=True)
class PlannerParameters(MissionParameters):
    plan: str = option("", "Path of a stored plan to prove and publish instead of solving")
    solver: str = option("auto", "The solver, as for cltl plan", choices=SOLVERS)
    encoding: str = option("auto", "The method, as for cltl plan", choices=ENCODINGS)
    polish: str = option("default", "Effort on a shorter plan, as for cltl plan", choices=POLISHES)
    seed: int = option(0, "Seed for planning and for simulated delays", 0, LARGEST)
    time_limit: float = option(0.0, "Seconds allowed for planning; 0: no limit", 0, 1e6)
    laps: int = option(0, "Laps to drive; 0: for ever", 0, 1_000_000)
    auto_start: bool = option(True, "Start once all are ready, without a call of cltl/start")
    start_delay: float = option(2.0, "Seconds from announcing the start to the start", 0.2, 600)
    ready_timeout: float = option(0.0, "Seconds to wait for the robots; 0: for ever", 0, 1e6)
    clock_error: float = option(CLOCK_ERROR, "Seconds by which a robot's clock may be off", 0, 10)
    supervise: bool = option(False, "Halt the fleet before a slow robot breaks tau; needs a link")
    wait_for_monitor: bool = option(False, "Start only once a monitor is watching")


@dataclass(frozen=True)
class ExecutorParameters:
    pose_source: str = option("odometry", "The kind of pose", choices=tuple(POSE_TOPICS))
    pose_topic: str = option("", "Where poses arrive; empty: the usual topic of pose_source")
    map_frame: str = option("map", "The name of the mission's frame")
    base_frame: str = option("base_link", "The frame of stamped commands")
    enable_stamped_cmd_vel: bool = option(True, "Send TwistStamped, not Twist")
    control_rate: float = option(20.0, "Commands per second", 5, 200)
    max_speed: float = option(0.0, "The robot's limit in m/s; 0: the mission's", 0, 100)
    max_turn_rate: float = option(0.0, "The robot's limit in rad/s; 0: the mission's", 0, 100)
    max_acceleration: float = option(0.0, "In m/s^2; 0: what the plan's timing assumes", 0, 1000)
    max_turn_acceleration: float = option(0.0, "In rad/s^2; 0: what the timing assumes", 0, 1000)
    pose_timeout: float = option(Settings.pose_timeout, "Age of a stale pose in seconds", 0.01, 10)
    start_tolerance: float = option(
        Settings.start_tolerance, "The most metres that it drives to its first waypoint", 0, 10
    )
    state_file: str = option("", "Where to save the run, to resume it after a restart")
    lockstep: bool = option(False, "Answer each pose with one command, for our simulator")


@dataclass(frozen=True)
class SimulatorParameters(MissionParameters):
    robot: str = option("", "Simulate only this robot; empty: all")
    physics: str = option("kinematic", "The model of the robots", choices=("kinematic", "mujoco"))
    delays: str = option(
        "within", "Slowdowns and stalls, against tau", choices=("none", "within", "beyond")
    )
    seed: int = option(0, "Seed for planning and for simulated delays", 0, LARGEST)
    lockstep: bool = option(True, "Publish /clock and wait for every command; false: wall clock")
    real_time_factor: float = option(1.0, "Top speed in lockstep; 0: no limit", 0, 1000)
    time_step: float = option(0.1, "Seconds between poses", 0.005, 0.2)
    enable_stamped_cmd_vel: bool = option(True, "Take TwistStamped, not Twist")


@dataclass(frozen=True)
class MonitorParameters(MissionParameters):
    ground_truth: bool = option(False, "Judge the simulator's poses, not the robots' reports")
    trace: str = option("", "Path of a CSV file for the measured poses")
    exit_when_done: bool = option(False, "Print the verdict and exit when the run ends")


@dataclass(frozen=True)
class VisualizerParameters(MissionParameters):
    map_frame: str = option("map", "The name of the mission's frame")
