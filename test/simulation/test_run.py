import numpy as np
import pytest
from motion_support import relay
from support import mission

from cltl_ros import api
from cltl_ros.simulation.fleet import SimulatedFleet
from cltl_ros.simulation.run import Simulation
from cltl_ros.verification.runs.report import ClauseState

SAMPLE = [(name, seed) for name in ("emergency", "robotarium") for seed in range(5)]


def recorded(simulation):
    samples = []
    report = simulation.run(lambda _, poses: samples.append(poses))
    return report, np.array(samples)


@pytest.mark.parametrize(("name", "seed"), SAMPLE)
def test_within_the_budget_nothing_is_violated(planned, name, seed):
    report = Simulation(*planned(name), seed=seed).run()
    assert report.ok, str(report)
    assert {clause.state for clause in report.clauses} == {ClauseState.HOLDS, ClauseState.MET}
    assert report.spread >= 1


@pytest.mark.parametrize(("name", "seed"), SAMPLE[::2])
def test_beyond_the_budget_both_executor_and_judge_flag_the_run(planned, name, seed):
    simulation = Simulation(*planned(name), delays="beyond", seed=seed)
    assert "guarantee is lost" in simulation.run().problems[0]
    assert not simulation.judge.report(final=True).ok


@pytest.mark.parametrize(("name", "seed"), SAMPLE[::2])
def test_the_supervisor_saves_those_same_runs(planned, name, seed):
    simulation = Simulation(*planned(name), delays="beyond", seed=seed, supervise=True)
    report = simulation.run()
    assert report.ok, str(report)
    assert simulation.halts


@pytest.mark.parametrize("name", ["two_kinds", "single_integrator"])
def test_graphs_and_continuous_plans_are_driven(planned, name):
    report = Simulation(*planned(name), laps=2).run()
    assert (report.ok, report.laps) == (True, 2), str(report)


def test_at_tau_0_every_sample_shows_a_configuration_of_the_plan(planned):
    task, plan = planned("robotarium", 0)
    report, samples = recorded(Simulation(task, plan))
    assert (report.ok, report.spread) == (True, 0)
    steps = np.array([[path.at(k) for path in plan.robots] for k in range(200)])
    planned_cells = {tuple(row) for row in task.floor.grid.place_at(steps)}
    assert {tuple(row) for row in task.floor.grid.place_at(samples[..., :2])} <= planned_cells


def test_a_seed_fixes_the_run():
    same, again, other = (recorded(Simulation(*relay(2), seed=seed))[1] for seed in (1, 1, 2))
    assert np.array_equal(same, again)
    assert not np.array_equal(same, other)


def test_a_fleet_that_cannot_get_ready_does_not_start():
    task, plan = relay()
    elsewhere = mission(
        workspace={"grid": ["...", "..."]},
        regions={"a": {"box": [0, 0, 1, 1]}},
        robots=[{"name": "r0", "start": [0.5, 1.5]}, {"name": "r1", "start": [2.5, 0.5]}],
        spec={"goal": "F [a, 1]"},
    )
    simulation = Simulation(task, plan, fleet=SimulatedFleet(elsewhere))
    assert simulation.run().problems[0].startswith("r1 not ready: at (2.50, 0.50), 1.00 m from")
    assert simulation.fleet.poses[0][:2] == (0.5, 1.5)


def test_the_emergency_mission_runs_three_laps_in_mujoco(planned):
    pytest.importorskip("mujoco")
    task, plan = planned("emergency")
    report = Simulation(task, plan, 3, SimulatedFleet(task, "mujoco")).run()
    assert (report.ok, report.laps) == (True, 3), str(report)


def test_the_robotarium_mission_runs_three_laps_in_its_own_simulator(planned):
    pytest.importorskip("rps")
    task, plan = planned("robotarium")
    report, samples = recorded(Simulation(task, plan, 3, SimulatedFleet(task, "robotarium")))
    assert (report.ok, report.laps) == (True, 3), str(report)
    # The arena's collision circles: 0.135 m wide, and 0.025 m ahead of each robot's centre.
    centres = samples[..., 0] + 1j * samples[..., 1] + 0.025 * np.exp(1j * samples[..., 2])
    apart = np.abs(centres[:, :, None] - centres[:, None]) + np.eye(len(task.robots))
    assert apart.min() > 0.135


def test_thirty_robots_run_a_lap_through_doors(shared):
    task = api.load(shared / "missions" / "rooms_30.yaml")
    report = Simulation(task, api.plan(task, polish="none")).run()
    assert report.ok, str(report)
