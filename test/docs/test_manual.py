"""Runs what the manual shows, and follows its links.

A ``yaml`` block whose first line is ``# NAME.yaml`` is saved under that name, and must load if it
is a mission. Each ``cltl`` line of a ``bash`` block is run in page order and must exit with 0, or
with N if it ends in ``# exit N``. In a block under ``<!-- not run -->``, and for ``cltl run``,
only the options are checked. A ``text`` block under ``<!-- output -->`` must match what the
commands above it printed.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from cltl_ros import limits
from cltl_ros.cli.main import _parser, main
from cltl_ros.logic.parser import parse
from cltl_ros.mission.loader import MISSION_KEYS, load_mission
from cltl_ros.mission.sections import continuous, robots, scenario, shapes, workspace

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"(?:<!-- ([a-z ]+) -->\s*)?^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_block(code, really):
    for line in code.replace("\\\n", " ").splitlines():
        if not line.strip().startswith("cltl "):
            continue
        words = shlex.split(re.split(r"\s(?:&|\||>|2>)", line)[0], comments=True)[1:]
        if {"--help", "-h", "--version"} & set(words):
            continue
        if really and words[0] != "run":
            expected = re.search(r"# exit (\d)", line)
            assert main(words) == (int(expected[1]) if expected else 0), line
        else:
            _parser(words[0]).parse_args(words)


@each_page
def test_missions_and_commands_work_as_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    for mark, language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "yaml" and (name := re.match(r"# (\S+\.yaml)\n", code)):
            Path(name[1]).write_text(code, "utf-8")
            if "workspace:" in code and mark != "not run":
                assert load_mission(name[1]).robots
        elif language == "bash":
            capsys.readouterr()
            run_block(code, really=mark != "not run")
        elif language == "python" and mark != "not run":
            exec(code, {})
        elif mark == "output":
            printed = "".join(capsys.readouterr())
            assert [line for line in code.splitlines() if line.strip() not in printed] == []


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"\w+:", link):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(link)
    assert broken == []


def test_the_reference_has_every_key_and_the_true_limits():
    text = (ROOT / "docs" / "mission-file.md").read_text("utf-8")
    keys = {
        *MISSION_KEYS,
        *workspace.WORKSPACE_KEYS,
        *workspace.GRAPH_KEYS,
        *continuous.DYNAMICS_KEYS,
        *shapes.PART_KEYS,
        *robots.ROBOT_KEYS,
        *scenario.SCENARIO_KEYS,
    }
    assert {key for key in keys if f"`{key}`" not in text} == set()
    table = text[text.index("## Limits") :]
    for name, limit in vars(limits).items():
        if name.startswith("MAX_"):
            shown = f"{limit // 2**20} MiB" if name.endswith("BYTES") else f"{int(limit):,}"
            assert f"| {shown} |" in table, name


def test_the_cookbooks_patterns_parse():
    text = (ROOT / "docs" / "cookbook.md").read_text("utf-8")
    patterns = re.findall(r"^\|[^|]+\| `(.+?)` \|", text, re.MULTILINE)
    assert len([parse(pattern.replace("\\|", "|")) for pattern in patterns]) > 15
