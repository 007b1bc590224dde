# TurtleBot3 Burger on its own odometry. Stand it on its start, facing as the mission says, before
# its bringup runs. Odometry drifts: for more than a short run use turtlebot3_amcl.
/**:
  ros__parameters:
    pose_source: relative_odometry
    base_frame: base_footprint
    enable_stamped_cmd_vel: true
    max_speed: 0.22
    max_turn_rate: 2.84
