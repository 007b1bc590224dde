import math

import pytest

from cltl_ros.execution.model import Pose
from cltl_ros.nodes.sampling import Resampler


def test_robots_that_report_at_different_times_are_sampled_at_the_same_ones():
    resampler, samples = Resampler(["a", "b"], period=0.25), []
    for k in range(10):
        resampler.add("a", k * 0.3, Pose(k * 0.3, 0, 0))
        resampler.add("b", k * 0.3 - 0.1, Pose(0, 2 * (k * 0.3 - 0.1), 0))
        samples += resampler.samples(k * 0.3)
    assert [time for time, _ in samples] == pytest.approx([k / 4 - 0.1 for k in range(11)])
    for time, (a, b) in samples[1:]:
        assert (a.x, b.y) == pytest.approx((time, 2 * time))


def test_a_silent_robot_holds_the_samples_up_only_for_a_while():
    resampler = Resampler(["a", "b"], period=1)
    resampler.add("a", 0, Pose(0, 0, 0))
    resampler.add("b", 0, Pose(7, 7, 0))
    assert len(list(resampler.samples(0))) == 1
    resampler.add("a", 5, Pose(5, 0, 0))
    resampler.add("b", 5, Pose(math.nan, 0, 0))
    assert list(resampler.samples(5))[-1] == (3, [(3, 0, 0), (7, 7, 0)])
    assert resampler.silent(3) == ["b"]
