"""Proved, delay-tolerant plans for robot fleets from counting temporal logic.

The names in ``__all__`` are the public API; every submodule is internal. They are imported on
first use, so that an executor on a robot never loads a solver.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cltl_ros.api import load, load_plan, plan, save_plan, verify
    from cltl_ros.errors import CltlError, InputError, NoPlanError, UndecidedError
    from cltl_ros.mission.model import Mission
    from cltl_ros.plans.model import Plan, Trajectory
    from cltl_ros.verification.report import Report, Verdict

__version__ = "0.1.0"
__all__ = [
    "CltlError",
    "InputError",
    "Mission",
    "NoPlanError",
    "Plan",
    "Report",
    "Trajectory",
    "UndecidedError",
    "Verdict",
    "load",
    "load_plan",
    "plan",
    "save_plan",
    "verify",
]

_HOMES = ("errors", "plans.model", "verification.report", "mission.model", "api")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            module = importlib.import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
