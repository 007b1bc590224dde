import json

import pytest
from motion_support import SQUARE, Rig, assignment

from cltl_ros.errors import InputError
from cltl_ros.execution.executor import Executor
from cltl_ros.execution.model import HALT, Fault, Pose, State
from cltl_ros.execution.saved import StateFile

ORIGIN = Pose(1.0, 2.0, 0.5)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new" / "r0.json"


def saved_rig(path, job=None, steps=2.5):
    rig, file = Rig(job or assignment(last_step=12)).start(), StateFile(path)
    for _ in range(round(10 * steps)):
        file.save(rig.run(0.1).executor, ORIGIN)
    return rig, file


def restart(rig, path, after_steps):
    rig.now += after_steps * rig.job.step_duration
    rig.executor, rig.log = Executor(), []
    return StateFile(path).restore(rig.executor)


def test_a_restart_within_tau_finishes_the_plan(path):
    rig, _ = saved_rig(path)
    assert restart(rig, path, 1.5).origin == ORIGIN
    assert rig.executor.assignment == rig.job
    assert rig.until().status.state is State.FINISHED
    assert rig.pose[:2] == pytest.approx(SQUARE[0], abs=0.02)


@pytest.mark.parametrize("steps", [2.1, len(SQUARE)], ids=["past tau", "a whole lap"])
def test_a_later_restart_stays_stopped(path, steps):
    rig, _ = saved_rig(path)
    restart(rig, path, steps)
    assert {command for *_, command in rig.run(1).log} == {HALT}
    assert rig.status.fault is Fault.LATE


def test_a_restart_on_the_way_out_does_not_take_it_for_the_way_back(path):
    rig, _ = saved_rig(path, assignment([(0.0, 0.0), (0.5, 0.0)], last_step=2), steps=0.5)
    restart(rig, path, 1)
    assert rig.until().status.state is State.FINISHED
    assert max(pose.x for _, pose, _ in rig.log) > 0.48


def test_a_robot_that_was_stopped_does_not_resume(path):
    rig, file = saved_rig(path)
    rig.executor.stop("by the operator")
    file.save(rig.executor)
    restart(rig, path, 0)
    assert {command for *_, command in rig.run(1).log} == {HALT}


def test_a_new_plan_removes_the_saved_run(path):
    rig, file = saved_rig(path)
    rig.executor.assign(assignment(plan_id="next"))
    file.save(rig.executor)
    assert restart(rig, path, 0) is None


def test_the_file_is_written_only_when_the_step_changes(path):
    rig, file = saved_rig(path)
    path.unlink()
    file.save(rig.run(0.2).executor, ORIGIN)
    assert not path.exists()
    file.save(rig.run(0.5).executor, ORIGIN)
    assert path.exists()


@pytest.mark.parametrize(
    "damage", [{"format": 2}, {"step": -1}, {"timetable": 3}, {"assignment": {}}, {"origin": [1]}]
)
def test_a_damaged_file_is_refused(path, damage):
    saved_rig(path, steps=0.2)
    whole = json.loads(path.read_text())
    for text in (json.dumps({**whole, **damage}), json.dumps(whole)[:50], "[]"):
        path.write_text(text)
        with pytest.raises(InputError, match=r"r0\.json: not a saved run"):
            StateFile(path).restore(Executor())
