# What the planner is doing.

builtin_interfaces/Time stamp
string plan_id

# planning, waiting, ready, starting, running, paused, finished, stopped or failed.
string phase
# Progress while planning, the explanation after a failure, otherwise a summary.
string detail

# While waiting: who is not ready, and for each the cause.
string[] waiting_for
string[] causes

# After a failure, as for the cltl command: 1 no plan, 2 bad input, 3 undecided.
uint8 exit_status
