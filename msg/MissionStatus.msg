# The monitor's view of the measured motion.

builtin_interfaces/Time stamp
# The plan being judged; empty until the monitor has a plan and poses.
string plan_id

# Per robot: its pose in the map frame (NaN if unknown) and the steps it is behind the timetable.
string[] robots
float64[] x
float64[] y
float64[] yaw
float64[] lag

float64 scheduled_step
uint32 laps

# Per region: the robots in it.
string[] regions
uint32[] counts

# Per clause: holds, met, pending or violated.
string[] clauses
string[] clause_states

# The largest difference of counters so far, and the least distance between two centres.
uint32 spread
uint32 tau
float64 closest_approach

# Faults, contacts and anything else that fails the run.
string[] problems

# The one-off goals that are met, for replanning. The text is internal.
string history

bool finished
# Whether nothing has been violated.
bool ok
