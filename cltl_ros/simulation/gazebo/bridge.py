"""The topics that ``ros_gz_bridge`` carries between the world and the nodes."""

from __future__ import annotations

from cltl_ros.mission.model import Mission


def command_topic(robot: str) -> str:
    return f"/model/{robot}/cmd_vel"


def pose_topic(robot: str) -> str:
    """The robot's pose in the world, unlike its wheel odometry, which starts at zero."""
    return f"/model/{robot}/world_odometry"


def bridge_entries(mission: Mission, stamped: bool) -> list[dict[str, str]]:
    """Return the bridge's configuration. The clock is bridged once, and one way."""
    twist = "geometry_msgs/msg/TwistStamped" if stamped else "geometry_msgs/msg/Twist"
    rows = [("/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for name in (robot.name for robot in mission.robots):
        odometry = ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS")
        rows.append((f"/{name}/odom", pose_topic(name), *odometry))
        rows.append((f"/{name}/cmd_vel", command_topic(name), twist, "gz.msgs.Twist", "ROS_TO_GZ"))
    keys = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")
    return [dict(zip(keys, row, strict=True)) for row in rows]
