import subprocess
import sys

import pytest
from support import cell_plan, sketch

import cltl_ros
from cltl_ros import api
from cltl_ros.errors import RefutedError


@pytest.mark.parametrize("name", ["emergency", "robotarium"])
def test_an_example_is_planned_stored_and_proved_within_its_horizon(examples, tmp_path, name):
    mission = cltl_ros.load(examples / f"{name}.yaml")
    cltl_ros.save_plan(cltl_ros.plan(mission), tmp_path / "plan.json")
    plan = cltl_ros.load_plan(tmp_path / "plan.json")
    assert cltl_ros.verify(mission, plan).proved
    assert plan.loop_start + plan.period <= mission.horizon
    assert (plan.tau, plan.mission_digest) == (2, mission.digest)
    assert plan.moves <= {"emergency": 160, "robotarium": 175}[name]


def test_a_plan_for_tau_0_is_refuted_at_tau_2(examples):
    mission = cltl_ros.load(examples / "emergency.yaml", tau=0)
    report = cltl_ros.verify(mission, cltl_ros.plan(mission), tau=2)
    assert report.verdict is cltl_ros.Verdict.REFUTED
    assert any(finding.is_clause and finding.counterexample for finding in report.failures)


@pytest.mark.parametrize("solver", ["auto", "sat"])
def test_the_same_seed_gives_the_same_plan_and_the_horizon_is_found(solver):
    mission = sketch(["a...b", ".#.#.", "....."], [(0, 0), (4, 0)], "[G F a & G F b, N]", tau=1)
    first, second = (cltl_ros.plan(mission, solver=solver, seed=3) for _ in range(2))
    assert first == second


def test_running_out_of_time_or_cancelling_is_never_no_plan(examples):
    mission = cltl_ros.load(examples / "emergency_too_short.yaml")
    with pytest.raises(cltl_ros.UndecidedError, match="time limit"):
        cltl_ros.plan(mission, time_limit=1e-6)
    with pytest.raises(cltl_ros.UndecidedError, match="cancelled"):
        cltl_ros.plan(mission, cancelled=lambda: True)


def test_without_a_horizon_a_fruitless_search_is_undecided():
    mission = sketch(["a.b"], [(0, 0), (2, 0)], "F ([b, r0, 1] & [a, r1, 1])")
    with pytest.raises(cltl_ros.UndecidedError, match=r"no plan within a horizon of \d+"):
        cltl_ros.plan(mission)


def test_a_mission_too_large_for_every_method_is_undecided():
    hall = ["a" + "." * 99] + ["." * 100] * 99
    mission = sketch(hall, [(0, 0), (1, 0)], "F X [a, 1]", horizon=5000)
    with pytest.raises(cltl_ros.UndecidedError, match="undecided: no quick method found a plan"):
        cltl_ros.plan(mission)


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "z3"},
        {"encoding": "lattice"},
        {"polish": "lots"},
        {"seed": -1},
        {"threads": 0},
        {"time_limit": float("nan")},
    ],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(cltl_ros.InputError):
        cltl_ros.plan(sketch(["a."], [(0, 0)], "F [a, 1]"), **options)


def test_a_stored_plan_is_adopted_only_if_proved():
    mission = sketch([".a"], [(0, 0)], "F [a, 1]")
    assert api.adopt(mission, cell_plan(([(0, 0), (1, 0)], 1))).step_duration > 0
    with pytest.raises(RefutedError, match="clause goal"):
        api.adopt(mission, cell_plan(([(0, 0)], 0)))


def test_every_public_name_resolves_and_none_is_imported_eagerly():
    assert all(getattr(cltl_ros, name) for name in cltl_ros.__all__)
    script = "import sys, cltl_ros.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
