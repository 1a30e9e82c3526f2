"""Failures: the search finds them, scripts replay them, sentences explain them, and --against lists them."""
import html
import json
import re
import shlex
import shutil

import pytest

from spoiled import IGNORES_LEADER, spoil
from support import ROOT, refused, rows_of, run, summary

CAR = ROOT / "models/car"
HEADER = "car,time,action,lane,position,speed,distance,duration,k\n"


def script(path, *rows):
    path.write_text(HEADER + "\n".join(rows) + "\n")
    return path


@pytest.fixture(scope="module")
def reckless(tmp_path_factory):
    return spoil(tmp_path_factory.mktemp("reckless"), IGNORES_LEADER)


@pytest.mark.plain_build
def test_the_search_finds_a_collision_that_own_replays_exactly(tmp_path, reckless):
    document = summary("assess", CAR, "--suite", "search", "-o", tmp_path / "found", "--seed", 5, program=reckless)
    found = document["suites"]["search"]
    assert found["collisions"] > 0 and found["tries"] == sum(family["drives"] for family in found["search"]) >= 1500
    closest = rows_of(tmp_path / "found/cases.csv")[found["closest_case"]]

    run("assess", CAR, "--suite", "own", "--scenarios", tmp_path / "found" / found["script"], "--seed", 5,
        "-o", tmp_path / "own", "--strict", program=reckless, status=1)
    same = ("delay", "lag", "stated_lag", "outcome", "clearance", "duration", "mean_speed", "impact_speed")
    assert [closest[name] for name in same] in [[row[name] for name in same]
                                                for row in rows_of(tmp_path / "own/cases.csv")]
    assert closest["outcome"] == "at_fault"


@pytest.mark.plain_build
def test_a_failure_is_explained_first_and_its_command_repeats_it(tmp_path, reckless):
    name = "<b>van"
    script(tmp_path / "it's.csv", "ego,0,start,0,0,25", f"{name},0,start,1,30,18", f"{name},1,lane-change,0,,,,2",
           f"{name},3,accelerate,,,0,,2.5")
    said = run("assess", CAR, "--suite", "own", "--scenarios", "it's.csv", "-o", "out", cwd=tmp_path,
               program=reckless).stdout
    failure = json.loads((tmp_path / "out/assessment.json").read_text())["failures"][0]
    row = rows_of(tmp_path / "out/cases.csv")[int(failure["case"].partition(":")[2])]

    assert said.startswith(f"{failure['sentence']}\n    {failure['command']}\n")
    assert f"vehicle '{name}' (ahead) at {float(row['duration']):.1f} s" in failure["sentence"]
    repeated = run(*shlex.split(failure["command"])[1:], cwd=tmp_path, program=reckless).stdout
    assert repeated.count(failure["sentence"][:100]) == 1

    page = (tmp_path / "out/report.html").read_text()
    assert name not in page
    assert html.unescape(re.findall(r"<p[ >].*?</p>", page)[1]).startswith(f'<p class="failure">{failure["sentence"]}')
    assert "Everyday braking is 2 m/s², or a third of our vehicle's brakes" in html.unescape(page)
    still, mark = re.search(r"still: ([\d.]+), mark: \[(.*?)\]", page).groups()
    assert float(still) == pytest.approx(failure["time"]) and len(mark.split(",")) > 4


@pytest.mark.plain_build
def test_the_collision_that_is_named_is_the_hardest(tmp_path, reckless):
    paths = [script(tmp_path / f"{speed}.csv", "ego,0,start,0,0,25", f"a,0,start,0,80,{speed}")
             for speed in (15, 5, 10)]
    failure = summary("assess", CAR, "--suite", "own", "--scenarios", *paths, "-o", tmp_path / "out",
                      program=reckless)["failures"][0]
    hardest = max(rows_of(tmp_path / "out/cases.csv"), key=lambda row: float(row["impact_speed"]))
    assert failure["case"] == f"own:{hardest['case']}" and "(5.csv)" in failure["sentence"]


def test_a_script_gives_wishes_over_the_stated_conditions(tmp_path):
    path = script(tmp_path / "s.csv", "ego,0,start,3,0,20", "ego,0,speed-change,,,20", "ego,2,lane-change,4")
    suite = summary("assess", CAR, "--suite", "own", "--scenarios", path, "-o", tmp_path / "out")["suites"]["own"]
    rows = rows_of(tmp_path / "out/cases.csv")
    assert (suite["verdict"], suite["waived_share"]) == ("passed", 0)
    assert all(row["lane_changes"] == "1" and abs(float(row["mean_speed"]) - 20) < 0.3 for row in rows)
    assert {(0.1, 0.1), (0.25, 0.4)} <= {(float(row["delay"]), float(row["lag"])) for row in rows}


@pytest.mark.parametrize("rows, says", [
    (["a,0,start,0,50,20"], "'ego' never starts"),
    (["ego,0,start,0,0,20", "a,0,start,0,2,20"], "s.csv:3: 'a' and 'ego' overlap"),
    (["ego,0,start,0,0,20", "ego,1,yield"], "s.csv:3: the planner drives the ego car"),
    (["ego,0,start,0,0,20", "a,0,start,1,50,20", "a,1,accelerate,,,0"], "s.csv:4: 'accelerate' needs a duration"),
    (["ego,0,start,0,0,20", "ego,5,lane-change,1", "ego,2,lane-change,0"], "s.csv:4: a car's rows must be in order"),
    (["ego,0,start,0,0,60"], "top speed is 40 m/s"),
    (["ego,0,start,0,0,20", "ego,9000,lane-change,1"], "split the script"),
])
def test_a_script_that_cannot_be_used_is_refused_before_any_driving(tmp_path, rows, says):
    refused("assess", CAR, "--scenarios", script(tmp_path / "s.csv", *rows), "-o", tmp_path / "out", says=says)
    assert not (tmp_path / "out").exists()


def test_a_users_own_closest_call_is_left_whole(tmp_path):
    before = script(tmp_path / "closest_call.csv", "ego,0,start,0,0,20").read_text()
    refused("assess", CAR, "--suite", "search", "-o", tmp_path, says="closest_call.csv")
    assert (tmp_path / "closest_call.csv").read_text() == before


def test_an_earlier_closest_call_is_removed_unless_it_is_replayed(tmp_path):
    own = script(tmp_path / "s.csv", "ego,0,start,0,0,20")
    earlier = tmp_path / "closest_call.csv"
    earlier.write_text("# The closest call that laneforge assess found. The next search replaces this file.\n"
                       + own.read_text())

    run("assess", CAR, "--suite", "own", "--scenarios", earlier, "-o", tmp_path, "--no-report")
    assert earlier.exists()
    run("assess", CAR, "--suite", "own", "--scenarios", own, "-o", tmp_path, "--no-report")
    assert not earlier.exists()


def test_stricter_rules_need_no_training_but_other_settings_do(tmp_path):
    path = script(tmp_path / "s.csv", "ego,0,start,0,0,20", "ego,0,lane-change,1", "a,0,start,1,90,20")
    config = tmp_path / "rules.conf"
    options = "--suite", "own", "--scenarios", path, "-o", tmp_path / "out"
    checks = summary("assess", CAR, *options)["checks"]
    assert checks["following_margin"]["cases"] == checks["signal_margin"]["cases"] == 0

    config.write_text("following_time = 1.6\nsignal_lead_min = 3\nsignal_lead_max = 5\ncar_length = 4.5\n")
    checks = summary("assess", CAR, *options, "--config", config)["checks"]
    assert checks["following_margin"]["cases"] == checks["signal_margin"]["cases"] == 24

    config.write_text("car_length = 7\n")
    refused("assess", CAR, *options, "--config", config, says="car_length is 7, but the model was trained with 4.5")


@pytest.mark.plain_build
def test_a_model_differs_from_a_spoiled_one_and_not_from_itself(tmp_path):
    said = run("assess", CAR, "--against", CAR, "--suite", "changes", "--no-report", "-o", tmp_path / "same").stdout
    assert "no difference in any of 360 cases" in said

    # A network from a few examples and no corrections is a poor one.
    spoiled = shutil.copytree(CAR, tmp_path / "spoiled")
    run("miqp", "generate", "--preset", "car", "--count", 300, "-o", tmp_path / "few", "--no-report")
    run("learn", "policy", tmp_path / "few", "-o", spoiled, "--steps", 50, "--dagger", 0)
    against = summary("assess", spoiled, "--against", CAR, "--suite", "changes", "-o", tmp_path / "new")["against"]
    verdict = re.search(r"<p[ >].*?</p>", (tmp_path / "new/report.html").read_text())[0]
    assert "Failed." in verdict and f"{len(against['newly_failing'])} newly fail" in verdict

    pairs = list(zip(rows_of(tmp_path / "new/cases.csv"), rows_of(tmp_path / "same/cases.csv")))
    assert against["newly_failing"] == [f"changes:{new['case']}" for new, old in pairs
                                        if (new["passed"], old["passed"]) == ("0", "1")] != []
    changes = against["differences"]["lane_changes"]
    mean = sum(int(new["lane_changes"]) - int(old["lane_changes"]) for new, old in pairs) / len(pairs)
    assert changes["low"] < changes["mean"] == pytest.approx(mean) and mean < changes["high"] < 0

    refused("assess", CAR, "--against", ROOT / "models/truck", "-o", tmp_path / "no", says="the same vehicle")


def test_a_simulation_with_collisions_leads_with_them(tmp_path):
    path = script(tmp_path / "s.csv", "ego,0,start,0,0,30", "wall,0,start,0,20,0")
    said = run("sim", "--planner", "keep", "--scenario", path, "--episodes", 2, "-o", tmp_path).stdout
    sentence = "The planner “keep” ended in a collision in 2 of 2 episodes, first in episode 0 at 0.6 s."
    assert said.startswith(sentence)
    assert f"<b>Crashes.</b> {sentence}" in re.search(r"<p[ >].*?</p>", (tmp_path / "report.html").read_text())[0]
