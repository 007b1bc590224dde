"""A mission in Gazebo: its world, the bridge, and our nodes on simulated time."""

from cltl_ros.nodes.launching import describe


def generate_launch_description():
    return describe("gazebo")
