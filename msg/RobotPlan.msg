# All that one robot needs to drive its part of a proved plan. Metres, radians and seconds.

# New for every attempt to start. A robot acts only on timetables that carry this id.
# Empty for a robot that has no part in the present plan.
string plan_id
string robot

# The waypoints in the map frame. After the last, the robot goes to waypoint loop_start.
float64[] x
float64[] y
uint32 loop_start

# The step at which the robot has finished, or FOR_EVER.
int64 FOR_EVER=-1
int64 last_step

# The robot is never ahead of its timetable, and at most tau steps behind.
uint32 tau
float64 step_duration

# How far the robot may stray from its path, and its clock from the planner's.
float64 corridor
float64 clock_error

float64 max_speed
float64 max_turn_rate

# The heading at the first waypoint.
float64 start_yaw

# After replanning: how far from its first waypoint the robot is known to stand.
float64 start_reach

# x, y and yaw of the robot's start in the mission file, where relative odometry reads zero.
float64[3] home
