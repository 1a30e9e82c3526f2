"""Tables that have an id, a time and a position in each row, and yet are no recording of a road."""
import pytest

from support import ROOT, SCENARIOS, SHARED, needs_shared, refused, run

TICKS = [tick / 10 for tick in range(200)]
LONG = "id,time,position,speed"
PAIRS = LONG + ",leader_position,leader_speed"


def clock(seconds):
    return f"23:59:{60 + seconds:04.1f}" if seconds < 0 else f"00:00:{seconds:04.1f}"


NO_ROADS = {
    "radar with one target": (LONG + ",gap", [(int(t // 4), t, 20 * t, 20, 30) for t in TICKS]),
    "radar with several targets": (LONG + ",range", [(i, t, 20 * t, 20, 30 * i) for t in TICKS for i in (1, 2, 3)]),
    "positions from a moving car": (LONG, [(i, t, 30 * i + t / 10, 20) for t in TICKS for i in (1, 2, 3)]),
    "drives that each start at zero": (LONG, [(i, t, (18 + i) * t, 18 + i) for i in (1, 2, 3) for t in TICKS]),
    "pairs": (PAIRS, [(i, t, 200 * i + 20 * t, 20, 200 * i + 20 * t + 30, 20) for i in (1, 2, 3) for t in TICKS]),
    "pairs in named lanes": (PAIRS + ",lane,leader_id", [(i, t, 50 * i + 20 * t, 20, 50 * i + 20 * t + 30, 20, i, 9 + i)
                                                         for i in (1, 2, 3) for t in TICKS]),
    "script": ("car,time,action,lane,position,speed", [("ego", 0, "start", 0, 0, 25), ("a", 0, "start", 1, 30, 18),
                                                       ("a", 1, "speed", 1, 48, 20), ("a", 2, "speed", 1, 68, 22)]),
}
ROADS = {
    "one lane, with gaps": (LONG + ",gap", [(i, t, 40 * i + 20 * t, 20, 35.5) for t in TICKS for i in (1, 2, 3)]),
    "one lane, with named leaders": (PAIRS + ",leader_id", [(i, t, 40 * i + 20 * t, 20, 40 * i + 20 * t + 40, 20, i + 1)
                                                            for t in TICKS for i in (1, 2, 3)]),
    "abreast": (LONG + ",lane,action", [(i, t, 20 * t, 20, i, "keep") for t in TICKS for i in (1, 2, 3)]),
    "a standing queue": (LONG, [(i, t, 7 * i, 0) for t in TICKS for i in (1, 2, 3)]),
    "by vehicle, over midnight": (LONG, [(i, clock(t - 10), 40 * i + 20 * t, 20) for i in (1, 2) for t in TICKS]),
    "clocks out of step": (LONG, [(i, t + i / 25, 40 * i + 20 * t, 20) for t in TICKS for i in (1, 2)]),
}


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def assert_refused(path, folder):
    refused("assess", ROOT / "models/car", "--recordings", path, "-o", folder, says=[path.name, "recording of a road"])
    assert not folder.exists()


@pytest.mark.parametrize("kind", NO_ROADS)
def test_it_is_refused_before_any_driving(tmp_path, kind):
    assert_refused(write(tmp_path / "road.csv", *NO_ROADS[kind]), tmp_path / "out")


def test_scenario_tables_are_refused(tmp_path):
    run("miqp", "extract", ROOT / "datasets/sample_road.xml.gz", "--every", 1, "-o", tmp_path / "road.csv")
    assert_refused(tmp_path / "road.csv", tmp_path / "out")
    assert_refused(SCENARIOS, tmp_path / "out")


@needs_shared
def test_real_radar_logs_are_refused(tmp_path):
    logs = list((SHARED / "logs/circles").glob("*.csv"))
    assert logs
    for log in logs:
        assert_refused(log, tmp_path / "out")


@pytest.mark.parametrize("kind", ROADS)
def test_a_road_that_resembles_one_is_read_and_the_others_in_its_folder_are_skipped(tmp_path, kind):
    (tmp_path / "in").mkdir()
    write(tmp_path / "in/road.csv", *ROADS[kind])
    write(tmp_path / "in/radar.csv", *NO_ROADS["radar with one target"])

    said = run("miqp", "extract", tmp_path / "in", "-o", tmp_path / "scenarios.csv").stdout
    assert "road.csv: long table" in said and "radar.csv: skipped" in said
