# Tells every robot when to be where. Only the planner publishes it.

# When it was sent. Robots compare it with their own clocks.
builtin_interfaces/Time stamp
string plan_id

# WAIT: get ready. RUN: follow the fields below. STOP: stand still; this plan is over.
uint8 WAIT=0
uint8 RUN=1
uint8 STOP=2
uint8 order

# At time t the scheduled step is
#   min(first_step + max(0, t - start_time) / step_duration, hold_step).
# hold_step is infinite unless the fleet is paused or supervised.
builtin_interfaces/Time start_time
float64 first_step
float64 hold_step
