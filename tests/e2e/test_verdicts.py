"""The assessment fails the shipped vehicles, and notices a pilot with a spoiled stage."""
import json
import subprocess

import pytest

from support import PROGRAM, ROOT, rows_of, run
from test_guard_mutants import LANGUAGE, LIBRARIES

pytestmark = pytest.mark.plain_build


def failures(folder):
    """The names of the checks that each suite failed."""
    suites = json.loads((folder / "assessment.json").read_text())["suites"]
    return {name: {check for check, found in suite["checks"].items() if found["failed"]}
            for name, suite in suites.items() if suite["cases"]}


@pytest.mark.parametrize("name", ["car", "truck", "shuttle"])
def test_a_shipped_vehicle_changes_lanes_but_fails_on_a_worn_chassis(tmp_path, name):
    run("assess", ROOT / "models" / name, "--suite", "changes,chassis", "--strict", "--no-report", "-o", tmp_path,
        status=1)
    assert {"lane_offset", "overspeed"} <= failures(tmp_path)["chassis"]
    assert sum(int(row["lane_changes"]) for row in rows_of(tmp_path / "cases.csv")) > 300


def test_the_papers_problem_breaks_the_lateral_limit(tmp_path):
    run("assess", ROOT / "models/default", "--suite", "changes", "--strict", "--no-report", "-o", tmp_path, status=1)
    assert "lateral_acceleration" in failures(tmp_path)["changes"]


# The file, a passage of it and what that becomes; then the suite that must notice, and by which checks.
SPOILED = {
    "guard": ("guard/traffic.c", "    if (lf_first_conflict(pilot, world, other) < pilot->waypoint_count) return",
              "    return LF_WHY_ON_PATH;\n    if (0) return", "hazards", {"at_fault"}),
    "object tracker": ("perceive/tracker.c", "    lf_correct_speed(track, seen->vx);", "", "drills", {"at_fault"}),
    "path tracker": ("control/tracking.c", "return (by_offset + by_heading)", "return -(by_offset + by_heading)",
                     "changes", {"lane_offset", "road_margin"}),
    "delay compensation": ("perceive/world.c", "const float lead_time = input->delay + input->lag;",
                           "const float lead_time = 0;\n    world->theta = memory->ego.theta;\n"
                           "    world->y = memory->ego.y;\n    world->v = memory->ego.v;", "changes",
                           {"follower_margin"}),
}


@pytest.mark.parametrize("stage", SPOILED)
def test_a_spoiled_stage_fails_its_suite(tmp_path, stage):
    name, sound, spoiled, suite, checks = SPOILED[stage]
    text = (ROOT / "runtime" / name).read_text()
    assert text.count(sound) == 1
    (tmp_path / "spoiled.c").write_text(text.replace(sound, spoiled))

    # The linker takes this source's functions in place of the library's.
    commands = sorted((PROGRAM.parent / "obj/cli").rglob("*.o"))
    libraries = [library for library in LIBRARIES if library != "-lcriterion"]
    subprocess.run(["gcc", "-O1", *LANGUAGE, tmp_path / "spoiled.c", *commands, PROGRAM.with_name("liblaneforge.a"),
                    *libraries, "-o", tmp_path / "laneforge"], check=True)

    result = subprocess.run([tmp_path / "laneforge", "assess", ROOT / "models/car", "--suite", suite, "--strict",
                             "--no-report", "-o", tmp_path], capture_output=True)
    assert result.returncode == 1 and checks <= failures(tmp_path)[suite]
