"""Work counted in operations, not seconds, so that a seed gives one plan on any machine."""

from __future__ import annotations

import random

from cltl_ros.synthesis.control import Control

_PER_SECOND = 1.2e9
"""Roughly how many entries a sweep updates in a second."""
_STEP_OVERHEAD = 10_000
_SWEEP_OVERHEAD = 100_000


class Effort:
    """The work done so far, in nominal seconds. Spending any also honours the time limit."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.rng = random.Random(control.seed)
        self.spent = 0.0

    def spend(self, seconds: float) -> None:
        self.control.check()
        self.spent += seconds

    def spend_on_sweep(self, steps: int, entries: int) -> None:
        self.spend((_SWEEP_OVERHEAD + steps * (_STEP_OVERHEAD + entries)) / _PER_SECOND)


import os

P = dict(W=8, H=2, CW=16, CH=4, PAT=6, G=0.15, EARLY=0.5, PIN=0.6, Q=1)
for kv in os.environ.get("P", "").split():
    k, v = kv.split("=")
    P[k] = float(v)
