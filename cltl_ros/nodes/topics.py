"""Names of topics and services, relative to the fleet's namespace or to a robot's."""

# In the fleet's namespace
FLEET_PLAN = "cltl/fleet_plan"
TIMETABLE = "cltl/timetable"
PLANNER_STATUS = "cltl/planner_status"
MISSION_STATUS = "cltl/mission_status"
GROUND_TRUTH = "cltl/ground_truth"
MAP = "cltl/map"
MARKERS = "cltl/markers"
"""Followed by the name of a layer."""

# In each robot's namespace
PLAN = "cltl/plan"
STATUS = "cltl/status"
ODOMETRY = "odom"
COMMAND = "cmd_vel"

CLOCK = "/clock"
DIAGNOSTICS = "/diagnostics"
TF = "/tf"
