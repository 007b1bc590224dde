"""A Gazebo world and its bridge to ROS, from a mission."""
