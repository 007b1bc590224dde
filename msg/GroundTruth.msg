# Where the simulated robots really are, in the order of the mission file.

builtin_interfaces/Time stamp
float64[] x
float64[] y
float64[] yaw

# Contacts that the physics has seen so far.
string[] problems
