import numpy as np
import pytest
from milestone_support import random_mission
from support import mission

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.milestones.automaton import Automaton
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import BLOCKED, Floor
from cltl_ros.synthesis.milestones.layers import Layering
from cltl_ros.synthesis.milestones.sweep import Sweep

STEPS = 7
TASKS = ["G F a & G F b", "G (a -> F b)", "G F (a & F b)", "G (a -> (!c U b))", "G F !c"]


@pytest.mark.parametrize("seed", range(40))
def test_a_sweep_agrees_with_a_plain_search(seed):
    spec = {"task": f"[{TASKS[seed % len(TASKS)]}, 1]"}
    task = mission(**{**random_mission(seed)[1], "spec": spec})
    floor = Floor(task)
    gait, start = floor.gaits[0], floor.starts[0]
    tasks = Automaton(floor, [task.spec["task"].inner])
    layers = Layering(floor, tasks).lap(tuple(tasks.closure([0], 1)), 0, frozenset([0]))
    tolls = np.random.default_rng(seed).integers(0, 5, (STEPS, floor.size)) + gait.walls

    sweep = Sweep(floor, gait, layers, range(STEPS), [0] * STEPS, Effort(Control()))
    sweep.costs[0, 0, start] = 0
    sweep.run(tolls.astype(np.float32).__getitem__)

    best = {(0, start): 0}
    for step in range(1, STEPS):
        offers = [
            ((layer, site), best[origin, source] + (source != site) + tolls[step, site])
            for site in floor.sites
            for layer, origins in enumerate(layers.origins(0)[floor.zone[site]])
            for origin in origins
            for source in gait.sources[site]
            if (origin, source) in best
        ]
        best = dict(sorted(offers, key=lambda offer: -offer[1]))
    last = sweep.costs[-1]
    assert {tuple(at): last[tuple(at)] for at in np.argwhere(last < BLOCKED)} == best
