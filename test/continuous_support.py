"""Short ways to write continuous missions in tests."""

import numpy as np
from support import mission


def integrator(order=1, dimension=2, limit=1.0):
    """Return the ``dynamics`` of a single or a double integrator."""
    a, b = ([[1]], [[1]]) if order == 1 else ([[1, 1], [0, 1]], [[0.5], [1]])
    return {
        "A": np.kron(a, np.eye(dimension)).tolist(),
        "B": np.kron(b, np.eye(dimension)).tolist(),
        "input_min": [-limit] * dimension,
        "input_max": [limit] * dimension,
    }


def field(starts, spec="true", *, bounds=(0, 0, 4, 4), obstacles=(), regions=None, **keys):
    """Build a continuous mission. A shape is a box as a list, or a mapping as in the file."""

    def shape(value):
        return value if isinstance(value, dict) else {"box": list(value)}

    return mission(
        workspace={"bounds": list(bounds), "obstacles": [shape(each) for each in obstacles]},
        regions={name: shape(each) for name, each in (regions or {}).items()},
        robots=[{"name": f"r{n}", "start": list(start)} for n, start in enumerate(starts)],
        spec={"goal": spec},
        **{"dynamics": integrator(dimension=len(bounds) // 2), **keys},
    )
