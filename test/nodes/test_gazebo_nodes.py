import yaml
from ros_support import write_patrol

# isort: split
from rclpy.qos import ReliabilityPolicy

from cltl_ros.api import load
from cltl_ros.nodes.description import SETUPS
from cltl_ros.simulation.gazebo.export import BRIDGE, export_gazebo


def test_the_bridge_carries_just_what_the_running_nodes_need_from_gazebo(lab, tmp_path):
    mission = write_patrol(tmp_path)
    export_gazebo(load(mission), tmp_path / "gazebo")
    entries = yaml.safe_load((tmp_path / "gazebo" / BRIDGE).read_text())
    bridged = {(e["ros_topic_name"], e["ros_type_name"], e["direction"]) for e in entries}
    specs = SETUPS["gazebo"].nodes(mission=mission, visualize=False)
    assert all(spec.parameters["use_sim_time"] for spec in specs)
    lab.start(specs)

    def loose_ends():
        """Topics that the nodes read and none writes, and the commands that they write."""
        ends = set()
        for topic, (kind, *_) in lab.node.get_topic_names_and_types():
            if not lab.node.count_publishers(topic):
                ends.add((topic, kind, "GZ_TO_ROS"))
            elif kind.startswith("geometry_msgs"):
                ends.add((topic, kind, "ROS_TO_GZ"))
        return ends

    lab.until(lambda: len(lab.node.get_node_names()) > len(specs) and loose_ends() == bridged)
    lab.idle(1)
    assert loose_ends() == bridged
    # The bridge subscribes reliably, so a best-effort publisher would reach nothing.
    (commands,) = lab.node.get_publishers_info_by_topic("/r0/cmd_vel")
    assert commands.qos_profile.reliability == ReliabilityPolicy.RELIABLE
