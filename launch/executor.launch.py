"""One robot's executor, with each of its parameters as an argument."""

from cltl_ros.nodes.launching import describe


def generate_launch_description():
    return describe("executor")
