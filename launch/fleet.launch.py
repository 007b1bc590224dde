"""A whole simulated fleet: planner, simulator, monitor and an executor for each robot."""

from cltl_ros.nodes.launching import describe


def generate_launch_description():
    return describe("fleet")
