"""Sizes past which input is refused, so that a slip cannot exhaust time or memory."""

MAX_MISSION_BYTES = 4 * 2**20
MAX_MAP_BYTES = 128 * 2**20
MAX_PLAN_BYTES = 256 * 2**20
MAX_TRACE_BYTES = 256 * 2**20
MAX_YAML_NODES = 400_000
"""Values in a YAML file once its aliases are expanded."""
MAX_FORMULA_DEPTH = 60
MAX_ROBOTS = 20_000
MAX_CELLS = 1_000_000
MAX_HORIZON = 10_000
MAX_TAU = 100
MAX_MODEL_SIZE = 30_000_000
"""Literals and coefficients in one solver model."""
MAX_YAML_DEPTH = 40
MAX_FORMULA_LENGTH = 200_000
"""Characters in all the formulas of one mission."""
MAX_REGIONS = 10_000
MAX_REGION_CELLS = 400_000_000
"""Shapes in all regions, times places in the workspace."""
MAX_PIXELS = 64_000_000
MAX_PLAN_VALUES = 20_000_000
"""Numbers in a plan file."""
MAX_MAGNITUDE = 1e9
"""The size of any number in a mission, map or plan."""
MAX_KIND_CELLS = 10_000_000
"""Robots that differ in where they may go, times places in the workspace."""
