# An executor's telemetry. No other executor reads it.

builtin_interfaces/Time stamp

# The plan that it holds; empty if none.
string plan_id

# idle, preparing, ready, running, paused, blind, finished, stopped or fault.
string state
# Why it is not ready, or why it stopped.
string detail
# Whether it has accepted a start time for this plan.
bool started

# Steps driven, and steps behind the timetable.
float64 progress
float64 lag

# Its last pose in the map frame, NaN if it has none, and when that was measured.
float64 x
float64 y
float64 yaw
builtin_interfaces/Time pose_stamp

# Its clock on receiving the last timetable, less that timetable's stamp; NaN before the first.
float64 clock_lead
