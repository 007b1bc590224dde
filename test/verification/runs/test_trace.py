import csv

import pytest

from cltl_ros.errors import InputError
from cltl_ros.verification.runs.trace import TraceWriter, read_trace

NAMES = ["r0", '=a,"b"']
GOOD = "t,robot,x,y,yaw\n0,a,1.5,2,0\n0,b,3,4,0\n"


def test_a_trace_reads_back_and_names_stay_text(tmp_path):
    poses = [[[1, 2, 3], [4, 5, -1]], [[1.5, 2, 3], [4, 5.25, 0]]]
    with TraceWriter(tmp_path / "t.csv", NAMES) as writer:
        writer.add(0, poses[0])
        writer.add(0.5, poses[1])
    header, _, second, *_ = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert (header, second[1]) == (["t", "robot", "x", "y", "yaw"], '\'=a,"b"')
    trace = read_trace(tmp_path / "t.csv", NAMES)
    assert (trace.times.tolist(), trace.poses.tolist()) == ([0, 0.5], poses)


def test_an_interrupted_run_leaves_the_old_file(tmp_path):
    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), TraceWriter(tmp_path / "t.csv", ["a"]) as writer:
        writer.add(0, [(0, 0, 0)])
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("t.csv", "old")]


def test_a_missing_folder_is_reported_before_the_run(tmp_path):
    with pytest.raises(InputError, match="cannot write it"):
        TraceWriter(tmp_path / "no" / "t.csv", NAMES).__enter__()


@pytest.mark.parametrize(
    "content",
    [
        GOOD.replace("\n", "\r\n").encode("utf-16"),
        GOOD.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        b"Robot, T, yaw, x, y, note\nb, 0, 0, 3, 4,\n\na, 0, 0, 15e-1, 2, ok\n,,,,,\n",
    ],
)
def test_a_trace_that_went_through_a_spreadsheet_reads_the_same(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    assert read_trace(tmp_path / "t.csv", ["a", "b"]).poses.tolist() == [[[1.5, 2, 0], [3, 4, 0]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the header must be"),
        ("t,robot,x,y,yaw\n", "no samples"),
        (GOOD + "1,a,0,0,0\n", "no row for b at t = 1"),
        (GOOD + "0,a,0,0,0\n", "t.csv:4: a second row for a"),
        (GOOD + "1,c,0,0,0\n", "no robot 'c'"),
        (GOOD + "1,a,nan,0,0\n", "finite numbers"),
        (GOOD + "1,a,x,0,0\n", "finite numbers"),
        (GOOD + "1,a\n", "too short"),
    ],
)
def test_a_bad_trace_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_trace(tmp_path / "t.csv", ["a", "b"])
