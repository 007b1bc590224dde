import os
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml
from shapely import affinity
from support import mission, sketch

from cltl_ros import api
from cltl_ros.simulation.chassis import Chassis
from cltl_ros.simulation.gazebo.export import export_gazebo

AWKWARD = '</world><x a="&">'
TRIANGLE = [[1, 1], [3, 1], [1, 2.5]]


def open_floor():
    unit = [[1, 0], [0, 1]]
    return mission(
        name=AWKWARD,
        workspace={"bounds": [0, 0, 4, 4], "obstacles": [{"polygon": TRIANGLE}]},
        dynamics={"A": unit, "B": unit, "input_min": [-1, -1], "input_max": [1, 1]},
        regions={"café": {"polygon": [[3, 3], [4, 3], [4, 4]]}},
        robots=[{"name": "world", "start": [0.5, 0.5, 1.0]}, {"name": "__r__", "start": [3, 3]}],
        spec={"goal": "F [café, 1]"},
    )


def exported(task, folder, **options):
    export_gazebo(task, folder, **options)
    world = ElementTree.parse(folder / "world.sdf").find("world")
    return world, yaml.safe_load((folder / "bridge.yaml").read_text())


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def footprint(elements):
    def outline(element):
        x, y, *_, yaw = numbers(element, "pose")
        length, width, _ = numbers(element, "geometry/box/size")
        box = shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
        return affinity.rotate(box, yaw, use_radians=True)

    return shapely.union_all([outline(e) for e in elements if e.find("geometry/box") is not None])


def check_sdf(path):
    if not shutil.which("ign"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("sdformat's ign is not installed")
    result = subprocess.run(["ign", "sdf", "-k", path], capture_output=True, text=True)
    return result.stdout.strip() if result.returncode == 0 else result.stderr


@pytest.mark.parametrize("name", ["emergency", "robotarium", "two_kinds", "emergency_continuous"])
def test_the_worlds_of_the_examples_are_valid(examples, tmp_path, name):
    export_gazebo(api.load(examples / f"{name}.yaml"), tmp_path)
    assert check_sdf(tmp_path / "world.sdf") == "Valid."


def test_the_world_of_a_nav2_map_is_valid(shared, tmp_path):
    task = api.load(shared / "missions" / "tb3_sandbox.yaml")
    world, _ = exported(task, tmp_path)
    walls = footprint(world.iterfind("model[@name='the-site']/link/collision"))
    assert shapely.distance(walls, shapely.points(task.floor.points)).min() >= task.robots[0].radius
    assert check_sdf(tmp_path / "world.sdf") == "Valid."


def test_awkward_names_and_polygons_make_a_valid_world(tmp_path):
    world, _ = exported(open_floor(), tmp_path)
    inner = footprint(world.iterfind("model[@name='the-site']/link/collision")) & shapely.box(
        0, 0, 4, 4
    )
    assert shapely.Polygon(TRIANGLE).buffer(1e-6).contains(inner)
    assert inner.convex_hull.area > 0.95 * shapely.Polygon(TRIANGLE).area
    assert check_sdf(tmp_path / "world.sdf") == "Valid."


def test_the_validator_does_notice_a_broken_world(tmp_path):
    export_gazebo(sketch(["a."], [(0, 0)], "F [a, 1]"), tmp_path)
    path = tmp_path / "world.sdf"
    path.write_text(path.read_text().replace("<child>left_wheel", "<child>no_wheel"))
    assert "no_wheel" in check_sdf(path)


def test_walls_regions_and_robots_are_where_the_mission_has_them(examples, tmp_path):
    task = api.load(examples / "emergency.yaml")
    world, _ = exported(task, tmp_path)
    grid, points = task.floor.grid, shapely.points(task.floor.points)
    walls = footprint(world.iterfind("model[@name='the-site']/link/collision"))
    assert (walls & shapely.box(0, 0, 5, 5)).area == pytest.approx((grid.index < 0).sum() / 4)
    assert walls.contains(shapely.box(-0.1, -0.1, 5.1, 5.1).exterior)
    assert not shapely.intersects(walls, points).any()
    for n, (name, region) in enumerate(task.regions.items()):
        paint = footprint(world.iterfind(f"model[@name='region-{n}-{name}']/link/visual"))
        assert np.array_equal(shapely.contains(paint, points), region.places)
    for robot in task.robots:
        model = world.find(f"model[@name='robot-{robot.name}']")
        assert numbers(model, "pose") == [*robot.start, 0, 0, 0, robot.yaw]


def test_the_drive_plugin_matches_the_wheels_and_the_mujoco_chassis(examples, tmp_path):
    task = api.load(examples / "two_kinds.yaml")
    world, _ = exported(task, tmp_path)
    for robot in task.robots:
        model, chassis = world.find(f"model[@name='robot-{robot.name}']"), Chassis.of(robot.radius)
        drive = model.find("plugin[@filename='gz-sim-diff-drive-system']")
        joints = [
            model.find(f"joint[@name='{drive.findtext(s)}']") for s in ("left_joint", "right_joint")
        ]
        left, right = (model.find(f"link[@name='{joint.findtext('child')}']") for joint in joints)
        apart = numbers(left, "pose")[1] - numbers(right, "pose")[1]
        assert numbers(drive, "wheel_separation") == pytest.approx([apart])
        assert numbers(drive, "wheel_radius") == numbers(left, "collision/geometry/sphere/radius")
        assert apart == pytest.approx(chassis.wheel_separation)
        assert apart / 2 + chassis.wheel_radius <= robot.radius


@pytest.mark.parametrize(("stamped", "twist"), [(True, "TwistStamped"), (False, "Twist")])
def test_world_and_bridge_agree_on_every_topic_and_type(examples, tmp_path, stamped, twist):
    task = api.load(examples / "emergency.yaml")
    world, bridge = exported(task, tmp_path, stamped=stamped)
    wanted = [("/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for name in (robot.name for robot in task.robots):
        model = world.find(f"model[@name='robot-{name}']")
        drive = model.find("plugin[@name='gz::sim::systems::DiffDrive']")
        pose = model.find("plugin[@name='gz::sim::systems::OdometryPublisher']")
        assert drive.findtext("odom_topic") != pose.findtext("odom_topic")
        odometry = ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS")
        command = (f"geometry_msgs/msg/{twist}", "gz.msgs.Twist", "ROS_TO_GZ")
        wanted.append((f"/{name}/odom", pose.findtext("odom_topic"), *odometry))
        wanted.append((f"/{name}/cmd_vel", drive.findtext("topic"), *command))
    keys = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")
    assert [tuple(entry[key] for key in keys) for entry in bridge] == wanted
    assert len({entry["gz_topic_name"] for entry in bridge}) == len(bridge)
    assert [plugin.get("filename") for plugin in world.iterfind("plugin")] == [
        "gz-sim-physics-system",
        "gz-sim-user-commands-system",
        "gz-sim-scene-broadcaster-system",
    ]
