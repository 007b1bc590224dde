# A Robotarium-style robot under an overhead camera, which publishes PoseStamped on <name>/pose.
/**:
  ros__parameters:
    pose_source: pose
    enable_stamped_cmd_vel: false
    control_rate: 30.0
    max_speed: 0.2
    max_turn_rate: 3.6
    pose_timeout: 0.3
    start_tolerance: 0.05
