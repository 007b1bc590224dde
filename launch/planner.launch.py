"""The planner, with the monitor and the topics for rviz. The robots run their own executors."""

from cltl_ros.nodes.launching import describe


def generate_launch_description():
    return describe("planner")
