"""The ROS 2 nodes, how they are started, and nothing else that imports ROS. Internal."""
