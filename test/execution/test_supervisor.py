import pytest
from motion_support import Rig, assignment

from cltl_ros.execution.model import HALT, State
from cltl_ros.execution.supervisor import Supervisor

LINE = [(0.5 * k, 0.0) for k in range(13)]


class Pair:
    """Two robots on like paths, so that the difference in x shows their spread."""

    def __init__(self, tau=2, watch=True):
        job = assignment(LINE, 12, tau, last_step=12)
        self.rigs = [Rig(job).until(State.READY) for _ in range(2)]
        self.supervisor = Supervisor([job, job], self.now, watch)
        self.watch, self.spread = watch, 0.0

    @property
    def now(self):
        return self.rigs[0].now

    @property
    def states(self):
        return {rig.status.state for rig in self.rigs}

    def run(self, steps, linked=True):
        for _ in range(round(10 * steps)):
            for rig in self.rigs:
                if linked:
                    rig.executor.follow(self.supervisor.timetable)
                rig.run(0.1)
            if linked and self.watch:
                self.supervisor.update(self.now, [rig.status.progress for rig in self.rigs])
            self.spread = max(self.spread, abs(self.rigs[0].pose.x - self.rigs[1].pose.x) / 0.5)
        return self


@pytest.mark.parametrize("tau", [0, 1, 2])
def test_the_fleet_halts_for_a_stalled_robot_and_resumes(tau):
    pair = Pair(tau).run(2.6)
    assert not pair.supervisor.halted
    pair.rigs[1].stalled = True
    pair.run(8)
    assert (pair.supervisor.halted, pair.supervisor.slowest) == (True, 1)
    assert (pair.rigs[0].command, pair.states) == (HALT, {State.PAUSED})
    pair.rigs[1].stalled = False
    assert pair.run(14).states == {State.FINISHED}
    assert pair.spread < max(tau, 1)


def test_losing_the_link_halts_the_fleet_within_the_bound():
    pair = Pair().run(2.5)
    pair.rigs[1].stalled = True
    pair.run(8, linked=False)
    assert 1.5 < pair.spread < 2
    pair.rigs[1].stalled = False
    assert pair.run(14).states == {State.FINISHED}


@pytest.mark.parametrize("watch", [False, True])
def test_an_operator_pauses_and_resumes_all_together(watch):
    pair = Pair(watch=watch).run(2.5)
    before = pair.rigs[0].status.progress
    pair.supervisor.pause(pair.now)
    pair.run(5)
    assert [(rig.command, rig.status.state) for rig in pair.rigs] == [(HALT, State.PAUSED)] * 2
    assert pair.rigs[0].status.progress == pytest.approx(before + 0.1, abs=0.1)
    pair.supervisor.resume(pair.now)
    assert pair.run(1).rigs[0].status.progress == pytest.approx(before + 1, abs=0.15)
    assert pair.run(10).states == {State.FINISHED}
