"""Puts a loop, a model of motion and the mission's clauses into one model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cltl_ros.mission.model import Mission
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import LogicEncoder
from cltl_ros.synthesis.model import YES, Literal, Model, bulk_allocation

Encode = Callable[[Mission, Loop], Encoded]


class Built(NamedTuple):
    model: Model
    loop: Loop
    encoded: Encoded
    selectors: dict[str, Literal]
    """For each clause, the literal that switches it on."""


def assemble(
    mission: Mission,
    encode: Encode,
    horizon: int,
    starts: Sequence[int] | None = None,
    optional: bool = False,
    control: Control | None = None,
) -> Built:
    """Model the mission. `starts` narrows the loop's start; `optional` gives clauses switches.

    Raises `ModelTooLargeError`, or `OutOfTimeError` if the control says to stop.
    """
    with bulk_allocation():
        model = Model((control or Control()).check)
        loop = Loop(model, horizon, starts)
        encoded = encode(mission, loop)
        logic = LogicEncoder(loop, encoded.counts, mission.tau)
        selectors = {name: model.new() if optional else YES for name in mission.spec}
        for name, formula in mission.spec.items():
            logic.require(formula, when=selectors[name])
    return Built(model, loop, encoded, selectors)
