"""The planner for large fleets: which counts hold in which order, then a route for each robot."""
