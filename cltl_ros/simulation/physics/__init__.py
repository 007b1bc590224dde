"""The bodies of a simulated fleet, in each of the simulators."""
