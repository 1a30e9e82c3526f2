"""sim with the pilot, under exact and real sensing."""
import json
import subprocess

import numpy as np
import pytest

from support import ROOT, compile_c, refused, rows_of, run, summary

CAR = ("--model", ROOT / "models/car")
QUICK = ("--threads", 1, "--no-report")
HEADER = "car,time,action,lane,position,speed,distance,duration,k\n"
OFF_PATH = ("returning", "finishing")
TICK = 0.1


def drive(folder, *options, episodes=1):
    summary("sim", "--planner", "pilot", *options, "--episodes", episodes, "--log", episodes, *QUICK, "-o", folder)
    ticks = rows_of(folder / "pilot.csv")
    by_episode = [[row for row in ticks if int(row["episode"]) == episode] for episode in range(episodes)]
    return rows_of(folder / "episodes.csv"), by_episode


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def script(folder, *lines):
    path = folder / "script.csv"
    path.write_text(HEADER + "".join(line + "\n" for line in lines))
    return "--scenario", path


def entries(ticks, states):
    inside = [row["state"] in states for row in ticks]
    return sum(now and not before for before, now in zip([False] + inside, inside))


@pytest.mark.parametrize("sensing", ["exact", "real"])
@pytest.mark.parametrize("name", ["car", "truck", "shuttle"])
def test_the_pilot_overtakes_and_its_changes_are_counted(tmp_path, name, sensing):
    model = ("--model", ROOT / "models" / name)
    rows, logs = drive(tmp_path, *model, "--sensing", sensing, episodes=6)
    kept = summary("sim", "--planner", "keep", *model, "--episodes", 6, *QUICK, "-o", tmp_path / "keep")

    assert not column(rows, "collided").any() and not column(rows, "off_road").any()
    assert column(rows, "mean_speed").mean() > 1.05 * kept["planners"]["keep"]["mean_speed"]["value"]
    for row, ticks in zip(rows, logs):
        assert len(ticks) == 600
        assert int(row["changes_begun"]) == entries(ticks, ["changing"])
        assert int(row["gave_up"]) == entries(ticks, OFF_PATH)
        assert int(row["failed_ticks"]) == sum(tick["state"] in OFF_PATH for tick in ticks)

    pilot = json.loads((tmp_path / "summary.json").read_text())["planners"]["pilot"]
    assert pilot["sensing"] == sensing
    assert pilot["changes_begun"]["value"] == pytest.approx(column(rows, "changes_begun").mean())


def test_with_exact_sensing_the_chassis_obeys_at_once(tmp_path):
    _, [ticks] = drive(tmp_path, *CAR)
    speed = column(ticks, "speed")

    assert not column(ticks, "delay").any() and not column(ticks, "lag").any()
    assert column(ticks, "sensed_speed") == pytest.approx(speed, rel=0.01)
    assert np.diff(column(ticks, "sensed_speed")) / TICK == pytest.approx(column(ticks, "command_a")[:-1], abs=1e-3)


def test_the_log_says_when_the_guard_is_lost(tmp_path):
    """No vehicle stops from 28 m/s in 40 m."""
    for distance, outcome in ((400, "passed"), (40, "lost")):
        scenario = script(tmp_path, "ego,0,start,0,0,28,,,", f"leader,0,start,0,{distance},0,,,")
        _, [ticks] = drive(tmp_path / outcome, *CAR, *scenario, "--lanes", 1)

        assert list(ticks[0])[-2:] == ["stated_lag", "guard"]
        assert ticks[5]["guard"] == outcome
        assert {tick["guard"] for tick in ticks} <= {"passed", "changed", "lost"}


def test_real_sensing_has_the_stated_delay_lag_noise_and_dropouts(tmp_path):
    scenario = script(tmp_path, "ego,0,start,0,0,28,,,", "leader,0,start,0,90,15,,,", "far,0,start,0,400,30,,,",
                      "behind,0,start,0,-200,5,,,")
    _, logs = drive(tmp_path, *CAR, *scenario, "--lanes", 1, "--sensing", "real", episodes=20)

    speed_errors, gap_errors = [], []
    for ticks in logs:
        delay, lag, stated = (float(ticks[0][name]) for name in ("delay", "lag", "stated_lag"))
        assert 0.1 <= delay <= 0.25 and 0.1 <= lag <= 0.4 and 0 < abs(stated / lag - 1) <= 0.301

        time = column(ticks, "time")
        then = time - delay
        gap = 90 + 15 * then - np.interp(then, time, column(ticks, "s"))
        speed_errors += list((column(ticks, "sensed_speed") - np.interp(then, time, column(ticks, "speed")))[3:])
        gap_errors += list((column(ticks, "object_x") - gap)[3:])

        actual, means = 0, []
        for command in column(ticks, "command_a"):
            change = (command - actual) * (1 - np.exp(-TICK / lag))
            actual += change
            means.append(command - change * lag / TICK)
        assert column(ticks, "acceleration")[1:] == pytest.approx(means[:-1], abs=0.01)

    assert np.std(speed_errors) == pytest.approx(0.05, rel=0.1) and abs(np.mean(speed_errors)) < 0.005
    assert np.nanstd(gap_errors) == pytest.approx(0.3, rel=0.1) and abs(np.nanmean(gap_errors)) < 0.03

    seen = np.concatenate([column(ticks, "objects") for ticks in logs])
    assert seen.max() == 1 and 0.01 < 1 - seen.mean() < 0.03
    assert len({ticks[0]["delay"] for ticks in logs}) > 15


@pytest.mark.parametrize("sensing", ["exact", "real"])
def test_it_stops_where_it_is_asked_to(tmp_path, sensing):
    scenario = script(tmp_path, "ego,0,start,1,0,20,,,", "ego,1,stop,,200,,,,")
    [row], [ticks] = drive(tmp_path, *CAR, *scenario, "--duration", 40, "--sensing", sensing)

    assert float(row["distance"]) == pytest.approx(200, abs=1) and row["changes_begun"] == "0"
    assert float(ticks[-1]["speed"]) < 0.05 and int(ticks[-1]["object"]) < 0


def test_it_holds_an_outer_lane_through_bends(tmp_path):
    road = tmp_path / "road.csv"
    road.write_text("x,y\n" + "".join(f"{x},{40 * np.sin(x / 200)}\n" for x in range(0, 1500, 20)))
    scenario = script(tmp_path, "ego,0,start,0,0,25,,,")
    _, [ticks] = drive(tmp_path, *CAR, *scenario, "--road", road, "--duration", 40, "--sensing", "real")

    assert len(ticks) == 400 and column(ticks, "d") == pytest.approx(-3.6, abs=0.5)


def test_real_sensing_repeats_and_leaves_other_planners_alone(tmp_path):
    def compare(name, *options):
        result = summary("sim", "--planner", "keep,pilot", *CAR, "--episodes", 3, "--no-report", *options,
                         "-o", tmp_path / name)
        return result["warnings"], rows_of(tmp_path / name / "episodes.csv")

    no_warnings, exact = compare("exact", "--threads", 1)
    [warning], real = compare("real", "--sensing", "real", "--threads", 1)

    assert not no_warnings and "keep senses exactly" in warning
    assert real[:3] == exact[:3] and real[3:] != exact[3:]
    assert compare("again", "--sensing", "real", "--threads", 2)[1] == real


def test_the_report_shows_the_logged_states_and_a_stale_log_is_removed(tmp_path):
    options = ("sim", "--planner", "pilot", *CAR, "--episodes", 1, "--seed", 2, "--threads", 1, "-o", tmp_path)
    run(*options, "--log", 1)
    page = (tmp_path / "report.html").read_text()
    ticks = rows_of(tmp_path / "pilot.csv")

    assert "Acceleration across the road" in page
    assert page.count("<title>changing, ") == entries(ticks, ["changing"]) > 0
    assert all(f"<title>{tick['reason']}, " in page for tick in ticks)
    assert all(f"<title>car {tick['object']}, " in page for tick in ticks if tick["object"])

    run(*options)
    assert not (tmp_path / "pilot.csv").exists()


@pytest.mark.plain_build
def test_a_scale_model_overtakes_in_its_own_metres(tmp_path):
    model = tmp_path / "model"
    run("miqp", "generate", "--preset", "car", "--config", ROOT / "datasets/scale-model.conf", "--count", 1500, *QUICK,
        "-o", tmp_path / "dataset")
    for part, no_extra_solves in ("policy", "--dagger"), ("classifier", "--boundary"):
        run("learn", part, tmp_path / "dataset", "--width", 32, "--steps", 3000, no_extra_solves, 0, "--threads", 1,
            "-o", model)

    run("export", model, "-o", tmp_path / "planner.h", "--self-test", tmp_path / "self_test.c")
    subprocess.run([compile_c(tmp_path / "self_test", tmp_path / "self_test.c")], check=True)

    rows, _ = drive(tmp_path, "--model", model, "--sensing", "real", episodes=6)
    assert not column(rows, "collided").any() and not column(rows, "off_road").any()
    assert column(rows, "lane_changes").sum() >= 3 and 1.8 < column(rows, "mean_speed").mean() < 3


def test_bad_options_are_refused(tmp_path):
    refused("sim", "--planner", "pilot", "-o", tmp_path, says="needs a model")
    refused("sim", "--planner", "pilot", *CAR, "--sensing", "noisy", "-o", tmp_path, says="exact, real", status=2)
