"""The suites recorded, motorway and margins."""
import json

import numpy as np
import pytest

from spoiled import IGNORES_FOLLOWER, spoil
from support import DEFAULT_MODEL, ROOT, SHARED, contents, needs_shared, rows_of, run, write_table

CAR, SHUTTLE = ROOT / "models/car", ROOT / "models/shuttle"
WIDTH = 3.5


def assess(out, model, suite, *options, **how):
    """The suite's findings, and its rows."""
    run("assess", model, "-o", out, "--suite", suite, *options, **how)
    return json.loads((out / "assessment.json").read_text())["suites"].get(suite), rows_of(out / "cases.csv")


def track(lane, start, speed, seen=(0, 18), changes=None, length=4.5):
    """Lane 1 is the leftmost. `start` is its place at time 0, and `changes` a time and a lane."""
    time = np.arange(round(10 * seen[0]), round(10 * seen[1]) + 1) / 10
    when, goal = changes or (0, lane)
    across = lane + (goal - lane) * (1 + np.sin(np.pi * np.clip((time - when) / 4, -0.5, 0.5))) / 2
    return {"time": time, "lane": np.round(across).astype(int), "position": start + speed * time,
            "lateral": -WIDTH * across, "speed": speed + 0 * time, "length": length + 0 * time}


def record(folder, tracks, lateral=True):
    """Two cars far off show that lanes 1 and 2 run all the way."""
    tracks = tracks + [track(lane, start, 20, seen=(0, 1)) for lane in (1, 2) for start in (-2000, 9000)]
    columns = {"id": np.concatenate([[k + 1] * len(one["time"]) for k, one in enumerate(tracks)])}
    columns.update({name: np.concatenate([one[name] for one in tracks]) for name in tracks[0]})
    if not lateral:
        del columns["lateral"]
    return write_table(folder / "road.csv", columns)


def replay(folder, tracks, lateral=True, model=CAR):
    """The findings, and the rows of the first track's place by their kind."""
    suite, rows = assess(folder / "out", model, "recorded", "--recordings", record(folder, tracks, lateral))
    return suite, {row["kind"]: row for row in rows if float(row["start_speed"]) == tracks[0]["speed"][0]}


@pytest.mark.parametrize("lateral", [True, False])
def test_the_pilot_overtakes_by_choice_and_when_asked(tmp_path, lateral):
    suite, first = replay(tmp_path, [track(2, 0, 20, changes=(6, 1)), track(2, 90, 15)], lateral)
    assert suite["failed"] == 0 and (suite["changes_asked"], suite["changes_granted"]) == (1, 1)
    assert (first["recorded_change"]["side"], first["recorded_change"]["lane_changes"]) == ("1", "1")
    assert first["recorded_choice"]["lane_changes"] == "1"

    # The slow car's place is driven too, with the other passing it a lane away.
    assert (suite["cases"], suite["collisions"], suite["struck"]) == (3, 0, 0)


def test_a_change_between_bare_lanes_is_no_jump(tmp_path):
    """The car cuts in 4 m/s slower, and crosses the line about 1 m ahead: only an early sight of it avoids it."""
    tracks = [track(2, 0, 30), track(1, 25.5, 26, changes=(5, 2))]
    suite, first = replay(tmp_path, tracks, lateral=False)
    assert first["recorded_choice"]["outcome"] == "none" and float(first["recorded_choice"]["mean_speed"]) < 29


@pytest.mark.parametrize("lateral_speed", [0.3, 0.4])
def test_a_neighbour_that_wanders_in_its_lane_is_no_reason_to_brake_hard(tmp_path, lateral_speed):
    """Hard braking would put the vehicle in the way of its follower. The neighbour stays clear of the line."""
    neighbour = track(1, 14, 27, seen=(0, 5))
    neighbour["lateral"] += 0.2 - lateral_speed * np.clip(neighbour["time"] - 1.5, 0, 1.2)
    _, first = replay(tmp_path, [track(2, 0, 30, seen=(0, 5)), neighbour, track(2, -14.5, 29.9, seen=(0, 5))])
    assert first["recorded_choice"]["outcome"] == "none"


def test_a_follower_that_cannot_react_is_counted_apart(tmp_path):
    suite, first = replay(tmp_path, [track(2, 0, 30), track(2, -30, 45, seen=(0, 3))])
    assert first["recorded_choice"]["outcome"] == "struck"
    assert (suite["failed"], suite["collisions"], suite["struck"]) == (0, 0, 1)


def test_a_recording_that_tests_no_rule_is_inconclusive(tmp_path):
    suite, _ = replay(tmp_path, [track(2, 0, 30)])
    assert (suite["failed"], suite["passed"], suite["verdict"]) == (0, False, "inconclusive")
    assert "test follower_margin, headway_margin, which applied to none" in (tmp_path / "out/report.html").read_text()


def test_a_recording_that_is_one_long_emergency_is_inconclusive(tmp_path):
    """Far behind the change, each car of a column closes on a slower one ahead."""
    tracks = [track(2, 0, 20, changes=(6, 1)), track(1, -70, 20), track(2, 90, 15)]
    assert replay(tmp_path, tracks)[0]["verdict"] == "passed"

    for start in range(1000, 8000, 500):
        tracks += [track(1, start, 25, seen=(0, 4)), track(1, start + 55, 12, seen=(0, 3.5))]
    suite, _ = replay(tmp_path, tracks)
    assert suite["failed"] == 0 and suite["waived_share"] > 0.25 and suite["verdict"] == "inconclusive"
    assert "is inconclusive: checks were waived" in (tmp_path / "out/report.html").read_text()

    # Without the change, there are two reasons.
    replay(tmp_path, tracks[3:])
    assert "cases. Also, checks were waived" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("ahead", [0, 8])
def test_a_track_that_begins_on_top_of_the_vehicle_is_held_back(tmp_path, ahead):
    ghost = track(2, 30 * 5 + ahead - 10 * 5, 10, seen=(5, 8))
    _, first = replay(tmp_path, [track(2, 0, 30), ghost])
    assert (first["recorded_choice"]["outcome"], float(first["recorded_choice"]["duration"])) == ("none", 18)


def test_one_that_begins_within_braking_distance_is_an_emergency(tmp_path):
    _, first = replay(tmp_path, [track(2, 0, 30), track(2, 30 * 2 + 70 - 10 * 2, 10, seen=(2, 18))])
    row = first["recorded_choice"]
    assert (row["outcome"], row["passed"]) == ("none", "1") and float(row["mean_speed"]) < 25


def test_a_lane_that_ends_is_not_offered(tmp_path):
    """Both through lanes are slow, and lane 3 is free."""
    slow = [track(2, 0, 16), track(2, 70, 15), track(1, 70, 15)]
    changes = {}
    for name, end in {"ramp": 60, "through": 2000}.items():
        (tmp_path / name).mkdir()
        marks = [track(3, start, 20, seen=(0, 1)) for start in (-1000, end)]
        changes[name] = replay(tmp_path / name, slow + marks)[1]["recorded_choice"]["lane_changes"]
    assert changes == {"ramp": "0", "through": "1"}


def test_each_place_left_out_is_counted_by_its_rule(tmp_path):
    tracks = [track(2, 0, 20), track(1, 500, 44),
              track(2, 1000, 21), track(2, 1005, 21, seen=(0, 2)),
              track(2, 2000, 22), track(2, 2020, 5, seen=(0, 0.8))]
    suite, _ = replay(tmp_path, tracks)
    assert (suite["places"], suite["cases"]) == (10, 1)
    assert suite["left_out"] == {"too_short": 6, "too_fast": 1, "lane_ends": 0, "too_small": 1, "in_trouble": 1,
                                 "not_sampled": 0}


def test_without_a_place_the_suite_is_not_run(tmp_path):
    assert replay(tmp_path, [track(2, 0, 20)], model=SHUTTLE) == (None, {})


@needs_shared
@pytest.mark.plain_build
def test_on_us101_most_of_the_time_is_judged_and_the_car_changes_lanes(tmp_path):
    suite, rows = assess(tmp_path, CAR, "recorded", "--recordings", *sorted(SHARED.glob("recordings/us101/*")))
    assert suite["waived_share"] <= 0.25 and suite["checks"]["follower_margin"]["cases"] >= 10
    assert suite["places"] == len(rows) + sum(suite["left_out"].values()) and len(rows) > suite["places"] / 2
    assert suite["changes_chosen"] >= 10 and suite["changes_granted"] >= 5


@needs_shared
@pytest.mark.plain_build
def test_on_us101_a_pilot_that_cuts_in_is_caught(tmp_path):
    suite, _ = assess(tmp_path, CAR, "recorded", "--recordings", SHARED / "recordings/us101", "--no-report",
                      program=spoil(tmp_path, IGNORES_FOLLOWER))
    follower = suite["checks"]["follower_margin"]
    assert follower["cases"] >= 10 and follower["failed"] > 0


@pytest.mark.plain_build
def test_choosing_lanes_is_faster_at_the_vehicles_own_pace(tmp_path):
    suite, rows = assess(tmp_path / "two", SHUTTLE, "motorway", "--threads", 2, "--no-report")
    speeds = {kind: np.mean([float(row["mean_speed"]) for row in rows if row["kind"] == kind])
              for kind in ("choosing_lanes", "keeping_lane")}
    assert (suite["mean_speed_choosing"], suite["mean_speed_keeping"]) == pytest.approx(tuple(speeds.values()))
    assert suite["passed"] and 8 > speeds["choosing_lanes"] > 1.03 * speeds["keeping_lane"] > 5
    assert suite["share_on_path"] == pytest.approx(1 - suite["changes_given_up"] / suite["changes_begun"])
    assert not any(int(row["changes_begun"]) for row in rows if row["kind"] == "keeping_lane")

    assess(tmp_path / "one", SHUTTLE, "motorway", "--threads", 1, "--no-report")
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


@pytest.mark.plain_build
def test_margins_fail_at_the_stated_conditions_and_the_search_beats_its_starts(tmp_path):
    """This model's paths break the lateral limit, so no condition is raised, and the search is most of the work."""
    suite, rows = assess(tmp_path, DEFAULT_MODEL, "margins")
    assert not suite["passed"]
    for finding in suite["conditions"].values():
        assert (finding["stands"], finding["fails_at"]) == (None, finding["stated"])
        assert finding["first_check"] in rows[finding["case"]]["failed_checks"].split()

    assert sum(found["least_clearance"] < found["least_at_starts"] - 0.01 for found in suite["search"]) >= 2
    for found in suite["search"]:
        row = rows[found["case"]]
        assert (row["kind"], float(row["clearance"])) == (found["kind"], pytest.approx(found["least_clearance"]))
        assert row["outcome"] == ("at_fault" if found["avoidable_collision"] else "none")
        assert 0.1 <= float(row["delay"]) <= 0.25 and 0.1 <= float(row["lag"]) <= 0.4 and float(row["noise"]) == 1
