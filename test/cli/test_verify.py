import json

import pytest
from support import mission_text, sketch_keys

from cltl_ros.cli.main import main


@pytest.fixture
def files(tmp_path):
    """A mission, and a plan with only the required keys, which tolerates tau 1."""
    mission, plan = tmp_path / "mission.yaml", tmp_path / "plan.json"
    mission.write_text(
        mission_text(**sketch_keys(["a.", "a."], [(0, 0), (1, 1)], {"load": "G ![a, 2]"}))
    )
    robots = [
        {"name": "r0", "waypoints": [[0.5, 0.5], [1.5, 0.5]], "loop_start": 1},
        {"name": "r1", "waypoints": [[1.5, 1.5], [1.5, 1.5], [0.5, 1.5]], "loop_start": 2},
    ]
    plan.write_text(json.dumps({"format": 1, "robots": robots}))
    return [str(mission), str(plan)]


def test_a_proof_can_report_the_largest_tau(files, capsys):
    assert main(["verify", *files, "--max-tau"]) == 0
    assert capsys.readouterr().err.endswith("proved at tau 0\nlargest tau proved: 1\n")


def test_a_refutation_names_the_clause_and_stores_the_delays(files, tmp_path, capsys):
    path = tmp_path / "report.json"
    assert main(["verify", *files, "--tau", "2", "--report", str(path)]) == 1
    assert "clause load: refuted: fails at tick 2 when delaying r0" in capsys.readouterr().err
    report = json.loads(path.read_text())
    (finding,) = (f for f in report["findings"] if f["verdict"] == "refuted")
    assert finding["counterexample"]["counters"][finding["tick"]] == [0, 2]


def test_a_plan_for_other_robots_names_its_file(files, tmp_path, capsys):
    path = tmp_path / "plan.json"
    path.write_text(path.read_text().replace("r1", "r9"))
    assert main(["verify", *files]) == 2
    assert "plan.json: robots: the plan has no waypoints for r1" in capsys.readouterr().err
