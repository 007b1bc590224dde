# A whole plan, for nodes that watch the fleet. Executors do not read it.

string plan_id
RobotPlan[] robots

# Laps to drive; 0 is for ever.
uint32 laps

# A hash of the mission as the planner loaded it.
string mission_digest

# What each replanning changed in that mission, oldest first. The text is internal.
string[] replans
