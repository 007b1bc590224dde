import re
from dataclasses import replace

import pytest
from support import mission, sketch

import cltl_ros


def refusal(task):
    with pytest.raises(cltl_ros.NoPlanError) as caught:
        cltl_ros.plan(task)
    return str(caught.value)


def test_a_short_horizon_is_blamed_with_one_that_works():
    spec = {"far": "F [a, 1]", "near": "F [b, 1]"}
    task = sketch([".b....a"], [(0, 0)], spec, horizon=4)
    message = refusal(task)
    assert message.startswith("no plan within a horizon of 4 steps in the general encoding")
    assert message.endswith("failing clause: far")
    horizon = int(re.search(r"the horizon is too short: horizon (\d+) works", message)[1])
    assert len(cltl_ros.plan(replace(task, horizon=horizon)).robots[0].waypoints) <= horizon


def test_tau_is_blamed_when_no_horizon_helps():
    nodes = {"p": [0, 0], "q": [2, 0], "r": [2, 2], "s": [0, 2]}
    edges = [["p", "q"], ["q", "r"], ["r", "s"], ["s", "p"]]
    ring = mission(
        workspace={"graph": {"nodes": nodes, "edges": edges, "directed": True, "wait": False}},
        regions={"a": {"nodes": ["p"]}},
        robots=[{"name": "r0", "start": "p"}, {"name": "r1", "start": "r"}],
        spec={"tour": "[G F a, N]"},
        tau=3,
        horizon=8,
    )
    assert "tau is too large: tau 1 works" in refusal(ring)


def test_no_cause_is_claimed_without_evidence():
    task = sketch(["a.b"], [(0, 0), (2, 0)], "F ([b, r0, 1] & [a, r1, 1])", horizon=6)
    assert "cause: not established" in refusal(task)


def test_the_too_short_example_blames_the_horizon(examples):
    assert "the horizon is too short" in refusal(
        cltl_ros.load(examples / "emergency_too_short.yaml")
    )
