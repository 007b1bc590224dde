import json
import signal
import subprocess
import sys

import pytest
from support import mission_text, sketch_keys

from cltl_ros.cli.main import main

GOOD = sketch_keys(["a#.", "..."], [(0, 0), (2, 0)], "G F [a, 1]", tau=1)


def write(tmp_path, **changes):
    path = tmp_path / "mission.yaml"
    path.write_text(mission_text(**{**GOOD, **changes}))
    return str(path)


def test_the_plan_file_keeps_the_contract_and_messages_go_to_stderr(tmp_path, capsys):
    output = tmp_path / "plan.json"
    assert main(["plan", write(tmp_path), "-o", str(output), "--tau", "2", "--horizon", "9"]) == 0
    stored = json.loads(output.read_text())
    assert (stored["format"], stored["tau"]) == (1, 2)
    assert [robot["waypoints"][0] for robot in stored["robots"]] == [[0.5, 0.5], [2.5, 0.5]]
    out, err = capsys.readouterr()
    assert out == ""
    assert "proved at tau 2" in err


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"horizn": 3}, 2, "horizn"),
        ({"spec": {"goal": "F [nowhere, 1]"}}, 2, "nowhere"),
        ({"spec": {"goal": "F [a, 3]"}}, 2, "spec.goal"),
        ({"spec": {"goal": "F [a, 1"}}, 2, "column"),
        ({"robots": [{"name": "r0", "start": [1.5, 1.5]}]}, 2, "start"),
        ({"robots": [{"name": n, "start": [0.5, 0.5]} for n in ("r0", "r1")]}, 2, "r0"),
        ({"spec": {"goal": "F [a, 2]"}}, 1, "no plan"),
    ],
)
def test_a_failure_leaves_the_old_plan_untouched(tmp_path, capsys, changes, status, words):
    output = tmp_path / "plan.json"
    output.write_text("precious")
    assert main(["plan", write(tmp_path, **changes), "-o", str(output)]) == status
    assert words in capsys.readouterr().err
    assert output.read_text() == "precious"


@pytest.mark.parametrize("output", ["mission.yaml", ".", "no/plan.json"])
def test_an_output_that_cannot_be_used_is_refused_before_planning(tmp_path, capsys, output):
    assert main(["plan", write(tmp_path), "-o", str(tmp_path / output)]) == 2
    assert "found" not in capsys.readouterr().err


@pytest.mark.parametrize("flag", [["--tau", "-1"], ["--horizon", "x"], ["--time-limit", "nan"]])
def test_bad_flags_are_usage_errors(tmp_path, flag):
    with pytest.raises(SystemExit) as caught:
        main(["plan", write(tmp_path), "-o", "plan.json", *flag])
    assert caught.value.code == 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_in_the_solver_ends_cleanly(examples, tmp_path, stop):
    command = [sys.executable, "-m", "cltl_ros", "plan", examples / "emergency.yaml"]
    command += ["--horizon", "24", "--solver", "sat", "-o", tmp_path / "plan.json"]

    def as_in_the_background():
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_the_background
    ) as process:
        next(line for line in process.stderr if line.startswith("solving"))
        process.send_signal(stop)
        assert process.stderr.read().endswith("interrupted\n")
        assert process.wait() == 130
    assert not list(tmp_path.iterdir())
