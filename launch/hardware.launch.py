"""The executor of a real robot, from its name and profile. It resumes after a crash."""

from cltl_ros.nodes.launching import describe


def generate_launch_description():
    return describe("hardware")
