"""Each robot in a network namespace of its own, on the wall clock, and then no network at all."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from ros_support import lacking, wait_for, write_mission
from support import cell_plan

import cltl_ros
from cltl_ros.api import adopt
from cltl_ros.execution.model import Pose
from cltl_ros.nodes.description import SETUPS, NodeSpec
from cltl_ros.nodes.processes import Processes
from cltl_ros.nodes.sampling import Resampler
from cltl_ros.verification.runs.judge import Judge

NAMES = ("r0", "r1", "r2")
RING = [
    (0, 0),
    (1, 0),
    (2, 0),
    (3, 0),
    (3, 1),
    (3, 2),
    (3, 3),
    (2, 3),
    (1, 3),
    (0, 3),
    (0, 2),
    (0, 1),
]
NETWORK = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_DOMAIN_ID": "0",
    # Shared memory would cross the namespaces.
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
}
RECORDER = """
import json, sys, time
import rclpy
from cltl_ros.msg import GroundTruth, PlannerStatus, RobotStatus, Timetable
from cltl_ros.nodes.messages import seconds
from cltl_ros.nodes.runtime import LATCHED, RECORD, TELEMETRY

def keep(kind, topic, qos, fields):
    write = lambda m: print(json.dumps([kind.__name__, *fields(m)]), flush=True)
    node.create_subscription(kind, topic, write, qos)

rclpy.init()
node = rclpy.create_node("recorder")
keep(GroundTruth, "cltl/ground_truth", RECORD, lambda m: (seconds(m.stamp), m.x[0], m.y[0]))
keep(RobotStatus, "cltl/status", TELEMETRY, lambda m: (m.state, m.detail))
keep(PlannerStatus, "/cltl/planner_status", LATCHED, lambda m: (m.phase, seconds(m.stamp)))
keep(Timetable, "/cltl/timetable", LATCHED, lambda m: (seconds(m.start_time),))
try:
    rclpy.spin(node)
except rclpy.executors.ExternalShutdownException:
    pass
"""


def ip(namespace, command):
    subprocess.run(["ip", "-n", namespace, *command.split()], check=True)


@pytest.fixture
def hosts():
    """A station with a bridge, and a host on it for each robot. None has any other link."""
    hosts = {name: f"cltl{os.getpid()}{name}" for name in ("station", *NAMES)}
    with ExitStack() as stack:
        for host in hosts.values():
            if not shutil.which("ip") or subprocess.run(["ip", "netns", "add", host]).returncode:
                lacking("network namespaces need iproute2 and root")
            stack.callback(subprocess.run, ["ip", "netns", "delete", host])
            ip(host, "link set lo up")
        station = hosts["station"]
        ip(station, "link add air type bridge mcast_snooping 0")
        ip(station, "address add 10.77.0.1/24 dev air")
        ip(station, "link set air up")
        for n, name in enumerate(NAMES):
            ip(station, f"link add {name} type veth peer name wifi netns {hosts[name]}")
            ip(station, f"link set {name} master air up")
            ip(hosts[name], f"address add 10.77.0.{n + 2}/24 dev wifi")
            ip(hosts[name], "link set wifi up")
        yield hosts


def test_cutting_every_link_after_the_start_changes_nothing(hosts, tmp_path):
    # The robots chase each other round a ring, so that one that stood would be run into.
    spec = {"gate": "G ![g, 2]", "visit": "[G F g, N]"}
    robot = {"radius": 0.05, "max_speed": 1.2, "max_turn_rate": 6}
    path = write_mission(tmp_path, ["...g", ".##.", ".##.", "...."], RING[::4], spec, robot=robot)
    mission = cltl_ros.load(path)
    plan = adopt(mission, cell_plan(*((RING[k:] + RING[:k], 0) for k in (0, 4, 8))))
    cltl_ros.save_plan(plan, tmp_path / "plan.json")

    def heard(name, kind):
        lines = (tmp_path / name).read_text().split("\n")[:-1]
        return [fields for first, *fields in map(json.loads, lines) if first == kind]

    def everywhere(kind, *values):
        return lambda: all(any(f[0] in values for f in heard(name, kind)) for name in NAMES)

    with Processes(NETWORK) as processes, ExitStack() as files:
        inside = {name: ["ip", "netns", "exec", host] for name, host in hosts.items()}
        stored = {"plan": str(tmp_path / "plan.json"), "laps": 1, "start_delay": 4}
        (planner,) = SETUPS["planner"].nodes(mission=path, monitor=False, **stored)
        for name in NAMES:
            record = [*inside[name], sys.executable, "-c", RECORDER]
            output = files.enter_context(open(tmp_path / name, "w"))
            processes.start(NodeSpec("recorder", {}, name), prefix=record, stdout=output)
            body = {"mission": path, "robot": name, "lockstep": False, "time_step": 0.05}
            processes.start(NodeSpec("simulator", body), prefix=inside[name])
            processes.start(SETUPS["executor"].nodes(name=name)[0], prefix=inside[name])
        wait_for(lambda: all(heard(name, "GroundTruth") for name in NAMES), "the bodies")
        processes.start(planner, prefix=inside["station"])
        wait_for(everywhere("PlannerStatus", "running"), "the start")
        ip(hosts["station"], "link set r0 down")  # r0 loses its carrier
        ip(hosts["station"], "link set r1 nomaster")  # the others' packets vanish
        ip(hosts["station"], "link set r2 nomaster")
        cut = time.time()
        wait_for(everywhere("RobotStatus", "finished", "fault"), "the end", lambda: time.sleep(1))

    start = heard("r0", "Timetable")[-1][0]
    assert time.time() - cut > 25, "the run must outlast the 20 s after which DDS forgets a peer"
    judge, resampler = Judge(mission, plan, laps=1), Resampler(NAMES)
    for name in NAMES:
        assert heard(name, "PlannerStatus")[-1][1] < cut, "the link was not cut"
        assert ["finished", ""] in heard(name, "RobotStatus")
        for stamp, x, y in heard(name, "GroundTruth")[::2]:
            if stamp >= start:
                resampler.add(name, stamp, Pose(x, y, 0.0))
    for now in (start, time.time() + 2):
        for stamp, poses in resampler.samples(now):
            judge.observe(stamp - start, poses)
    report = judge.report(final=True)
    assert report.ok, report
    assert report.laps == 1
