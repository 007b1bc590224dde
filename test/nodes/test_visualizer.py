import math
from dataclasses import replace

import pytest
import yaml
from ros_support import write_patrol
from support import mission as make_mission

# isort: split
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message
from visualization_msgs.msg import Marker, MarkerArray

import cltl_ros
from cltl_ros.execution.model import Assignment, Pose
from cltl_ros.msg import FleetPlan, MissionStatus
from cltl_ros.nodes import messages
from cltl_ros.nodes.description import SETUPS
from cltl_ros.nodes.runtime import LATCHED
from cltl_ros.nodes.scene import Scene
from cltl_ros.plans.model import Trajectory
from cltl_ros.resources import config_folder

TYPES = {"rviz_default_plugins/Map": OccupancyGrid, "rviz_default_plugins/MarkerArray": MarkerArray}


def subscribe_as_rviz_would(lab):
    """Record every display's topic, with the quality of service that the configuration asks."""
    view = yaml.safe_load((config_folder() / "fleet.rviz").read_text())["Visualization Manager"]
    recorded = {}
    for display in view["Displays"]:
        topic = display["Topic"]
        qos = QoSProfile(
            depth=topic["Depth"],
            reliability=ReliabilityPolicy[topic["Reliability Policy"].upper().replace(" ", "_")],
            durability=DurabilityPolicy[topic["Durability Policy"].upper().replace(" ", "_")],
        )
        recorded[display["Name"]] = lab.record(TYPES[display["Class"]], topic["Value"], qos)
    return recorded


def texts(array):
    return [marker.text for marker in array.markers if marker.text]


def test_an_rviz_that_joins_late_gets_every_display(lab, tmp_path):
    lab.start(SETUPS["fleet"].nodes(mission=write_patrol(tmp_path), real_time_factor=15))
    lab.latest(lab.record(MissionStatus, "/cltl/mission_status"), lambda status: status.laps)
    recorded = subscribe_as_rviz_would(lab)
    lab.latest(recorded["Clauses"], lambda array: "west: met" in texts(array))
    shown = {name: lab.latest(received) for name, received in recorded.items()}

    grid = shown.pop("Map")
    assert (grid.header.frame_id, grid.info.width, grid.info.height) == ("map", 4, 3)
    for array in shown.values():
        assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers) > 0
        assert all(m.header.frame_id == "map" and m.color.a and m.scale.z for m in array.markers)
    assert sorted(text[:3] for text in texts(shown["Counts"])) == ["a: ", "b: ", "c: ", "g: "]
    assert [(m.points[0].x, m.points[0].y) for m in shown["Paths"].markers] == [
        (0.5, 0.5),
        (0.5, 1.5),
        (3.5, 0.5),
    ]
    assert "gate: holds" in texts(shown["Clauses"])
    robots = {(marker.ns, marker.id): marker for marker in shown["Robots"].markers}
    for n in range(3):
        body, ghost = (robots[space, n].pose.position for space in ("bodies", "scheduled"))
        name, lag, tau = robots["lags", n].text.replace("/", " ").split()
        assert (name, tau) == (f"r{n}", "2")
        assert math.dist((body.x, body.y), (ghost.x, ghost.y)) <= float(lag) + 0.2
    lab.latest(recorded["Counts"], lambda array: "b: 2" in texts(array))
    lab.latest(recorded["Counts"], lambda array: "b: 0" in texts(array))


def test_it_keeps_up_with_120_robots_of_500_steps_and_drops_those_left_out(lab, tmp_path):
    robots = [{"name": f"r{n}", "start": [n + 0.5, 0.5]} for n in range(120)]
    keys = {"workspace": {"grid": ["." * 121] * 251}, "robots": robots, "spec": {"a": "true"}}
    (tmp_path / "large.yaml").write_text(yaml.safe_dump(keys))
    lab.start_one("visualizer", mission=str(tmp_path / "large.yaml"))
    plans = []
    for n in range(120):
        zigzag = tuple((n + 0.5 + (k + 1) // 2 % 2, 0.5 + k // 2) for k in range(500))
        assignment = Assignment("p", Trajectory(f"r{n}", zigzag, 499), 2, 3.0, 0.1, 1.0, 1.0)
        plans.append(messages.plan_message(assignment, Pose(0, 0, 0)))
        assert messages.read_assignment(plans[-1]) == assignment
    publisher = lab.node.create_publisher(FleetPlan, "/cltl/fleet_plan", LATCHED)
    publisher.publish(FleetPlan(robots=plans))
    paths = lab.record(MarkerArray, "/cltl/markers/paths")
    assert [len(marker.points) for marker in lab.latest(paths).markers] == [500] * 120
    publisher.publish(FleetPlan(robots=plans[:1]))
    fewer = lab.latest(paths, lambda array: array.markers[-1].action == Marker.DELETE)
    assert [marker.id for marker in fewer.markers if marker.action == Marker.ADD] == [0]


def test_the_map_shows_walls_with_the_lowest_row_first():
    grid = {"grid": ["#..", "..."], "cell_size": 0.5, "origin": [1, 2]}
    robots = [{"name": "r0", "start": [1.25, 2.25]}]
    scene = Scene(make_mission(workspace=grid, robots=robots, spec={"a": "true"}), "map")
    message = scene.occupancy()
    assert list(message.data) == [0, 0, 0, 100, 0, 0]
    assert (message.info.origin.position.x, message.info.origin.position.y) == (1, 2)


@pytest.mark.parametrize("name", ["emergency_continuous", "swarm_500"])
def test_polygons_and_graphs_are_drawn_too(examples, name):
    mission = cltl_ros.load(examples / f"{name}.yaml")
    scene = Scene(replace(mission, robots=mission.robots[:1]), "map")
    sent = serialize_message(MarkerArray(markers=scene.floor()))
    spaces = {marker.ns for marker in deserialize_message(sent, MarkerArray).markers}
    assert spaces == ({"places", "edges"} if name == "swarm_500" else {"outlines"})
    blocked = sum(scene.occupancy().data) / 100 / len(scene.occupancy().data)
    assert blocked == pytest.approx(0 if name == "swarm_500" else 0.2, abs=0.01)
    assert all(len(scene.anchor(region)) == 2 for region in mission.regions.values())
