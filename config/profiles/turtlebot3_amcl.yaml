# TurtleBot3 Burger, localized by Nav2's AMCL in the robot's namespace.
/**:
  ros__parameters:
    pose_source: amcl
    base_frame: base_footprint
    enable_stamped_cmd_vel: true
    max_speed: 0.22
    max_turn_rate: 2.84
