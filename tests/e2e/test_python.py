"""The Python module, against the command."""
import gc
import html
import importlib
import json
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import drives
from support import ROOT, SAMPLE_LOG, SCENARIOS, compile_c, contents, rows_of, run, write_table

# The sanitizers' runtime cannot be loaded into a running Python.
pytestmark = [pytest.mark.plain_build, pytest.mark.filterwarnings("ignore::UserWarning")]
CAR = ROOT / "models/car"
WIDE_GAP = [20, 45, 19, 0, 35, 22, 0, -40, 21, 0]


@pytest.fixture(scope="module")
def lf():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "python")
        return importlib.import_module("laneforge")


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    return [write_table(folder / name, drives.basic(driver={**drives.DRIVER, "T": headway}, seconds=40))
            for name, headway in (("<b>one.csv", 1.3), ("two.csv", 1.7))]


def python(code, *arguments, **options):
    result = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True,
                            env={**os.environ, "PYTHONPATH": str(ROOT / "python")}, timeout=300, **options)
    assert result.returncode == 0, result.stderr
    return result


def assert_same_answers(result, folder):
    rows = rows_of(folder / "scenarios.csv")
    assert list(result.columns) == list(rows[0])
    for name in ("id", "status", "label", "reason"):
        assert list(result.columns[name]) == [row[name] for row in rows]
    np.testing.assert_array_equal(result.cost, [float(row["cost"] or "nan") for row in rows])
    assert result.paths.tobytes() == np.load(folder / "trajectories.npy").tobytes()


def road_table():
    table = pd.read_csv(SCENARIOS).assign(set_speed=np.linspace(22, 31, 6), length_target=[None, 16, 7, 5, 4, 4])
    return table.assign(v_ego=table.v_ego + 1 / 3).set_index(np.arange(6) * 10)


@pytest.mark.parametrize("options, flags", [
    ({}, []),
    ({"fix": {"v0": np.float32(33)}, "bounds": {"T": (0.5, 3)}, "population": False, "seed": np.int64(4)},
     ["--fix", "v0=33", "--bounds", "T=0.5:3", "--no-population", "--seed", 4]),
    ({"model": "linear", "objective": "speed", "fix": "lag=0.5", "threads": 1, "report": False},
     ["--model", "linear", "--objective", "speed", "--fix", "lag=0.5", "--no-report"]),
])
def test_calibrate_writes_the_commands_files(lf, logs, tmp_path, options, flags):
    run("calibrate", *logs, "-o", tmp_path / "command", *flags)
    result = lf.calibrate([logs[0], str(logs[1])], **options)
    result.write(tmp_path / "module")
    assert contents(tmp_path / "module") == contents(tmp_path / "command")

    document = json.loads((tmp_path / "command/idm.json").read_text())
    assert (result.pooled, result.population) == (document["pooled"], document.get("population"))
    headways = [float(row["T"]) for row in rows_of(tmp_path / "command/episodes.csv")]
    assert list(result.episodes["T"]) == [row["T"] for row in result.episodes] == headways
    assert list(result.episodes.to_pandas()["T"]) == headways


def test_a_table_calibrates_as_its_file_does(lf, logs):
    expected = lf.calibrate(logs[1], population=False).pooled
    table = pd.read_csv(logs[1], float_precision="round_trip")
    result = lf.calibrate(table.set_index("time"), population=False)
    assert result.pooled == expected and result.episodes[0]["file"] == "table-1"

    roles = {"time": 1, "speed": 2, "leader_speed": 3, "gap": (4, "m")}
    unnamed = lf.calibrate(pd.DataFrame(table.to_numpy()), columns=roles, population=False)
    assert unnamed.pooled == expected and unnamed.episodes[0]["samples"] == len(table)


def test_an_unreadable_log_is_never_dropped_silently(lf, logs, tmp_path):
    with pytest.raises(lf.Error, match="missing.csv"):
        lf.calibrate([logs[1], tmp_path / "missing.csv"])
    with pytest.warns(lf.LaneforgeWarning, match="missing.csv") as caught:
        assert len(lf.calibrate([logs[1], tmp_path / "missing.csv"], skip_unreadable=True).episodes) == 1
    assert caught[0].filename == __file__


def test_writing_spares_the_log(lf, logs, tmp_path):
    (tmp_path / "episodes.csv").write_bytes(logs[1].read_bytes())
    with pytest.raises(lf.Error, match="episodes.csv"):
        lf.calibrate(tmp_path / "episodes.csv", population=False).write(tmp_path)
    assert (tmp_path / "episodes.csv").read_bytes() == logs[1].read_bytes()


def test_fit_recovers_a_driver_from_any_kind_of_array(lf):
    drive = drives.pair()
    strided = np.column_stack([drive["speed"], drive["gap"]])
    fit = lf.fit(list(drive["time"]), strided[:, 0], pd.Series(drive["leader_speed"]), strided[:, 1].astype(">f8"))
    drives.assert_driver(fit)
    assert fit["gap_rmse"] < 0.01 and fit["undetermined"] == []

    other = lf.fit(drive["time"], drive["speed"], drive["leader_speed"], drive["gap"], "linear", fix={"lag": 0.5})
    assert other["lag"] == 0.5 and other["gap_rmse"] > fit["gap_rmse"]


def test_solve_gives_the_commands_answers(lf, tmp_path):
    run("miqp", "solve", SCENARIOS, "-o", tmp_path, "--no-report")
    assert_same_answers(lf.solve(SCENARIOS), tmp_path)

    array = pd.read_csv(SCENARIOS)[list(lf.SCENARIO_COLUMNS)].to_numpy()
    masked = np.ma.array(np.nan_to_num(array), mask=np.isnan(array))
    for given in (array, np.asfortranarray(array, ">f8"), masked, pd.read_csv(SCENARIOS).convert_dtypes()):
        assert lf.solve(given).paths.tobytes() == np.load(tmp_path / "trajectories.npy").tobytes()


def test_road_columns_and_settings_reach_the_solver(lf, tmp_path):
    table = road_table()
    table.to_csv(tmp_path / "table.csv", index=False)
    (tmp_path / "van.conf").write_text("car_length = 7\n")
    run("miqp", "solve", tmp_path / "table.csv", "-o", tmp_path / "out", "--preset", "car", "--config",
        tmp_path / "van.conf", "--no-report")

    result = lf.solve(table, "car", config=tmp_path / "van.conf")
    assert_same_answers(result, tmp_path / "out")
    assert list(result.to_pandas().index) == list(table.index)


def test_predict_gives_the_commands_answers(lf, tmp_path):
    road_table().to_csv(tmp_path / "table.csv", index=False)
    run("predict", CAR, tmp_path / "table.csv", "-o", tmp_path / "out")

    result = lf.Model("car").predict(road_table())
    assert_same_answers(result, tmp_path / "out")
    assert list(result.accepted) == [row["accepted"] == "1" for row in rows_of(tmp_path / "out/scenarios.csv")]
    assert 0 < result.accepted.sum() < len(result)


def test_any_id_keeps_its_row(lf):
    ids = ["# one", "total", "=1+1", 'a,"b"', "007"]
    assert list(lf.solve({"id": ids, **dict(zip(lf.SCENARIO_COLUMNS, WIDE_GAP))}).columns["id"]) == ids


@pytest.mark.parametrize("call, says", [
    (lambda lf: lf.calibrate(SAMPLE_LOG, leader_lenght=4), "unknown option 'leader_lenght'.*leader_length"),
    (lambda lf: lf.calibrate(SAMPLE_LOG, seed=1.5), "'seed' must be a whole number"),
    (lambda lf: lf.calibrate(SAMPLE_LOG, dt=np.nan), "'dt' cannot be nan"),
    (lambda lf: lf.calibrate(SAMPLE_LOG, fix={"speed": 3}), "speed"),
    (lambda lf: lf.calibrate([]), "no log"),
    (lambda lf: lf.fit([0, 1, 2], [1, 1, 1], [1, 1], [5, 5, 5]), "one length"),
    (lambda lf: lf.fit([0, 1, 1], [1, 1, 1], [1, 1, 1], [5, 5, 5]), "sample 2"),
    (lambda lf: lf.fit(np.arange(3).astype("m8[ms]"), [1, 1, 1], [1, 1, 1], [5, 5, 5]), "time must hold plain"),
    (lambda lf: lf.solve([WIDE_GAP, [np.nan] * 10]), "scenarios, row 1: column 'v_ego'"),
    (lambda lf: lf.solve(np.zeros((10, 3))), r"\(n, 10\)"),
    (lambda lf: lf.solve([WIDE_GAP], "van"), "one of default, paper, car"),
    (lambda lf: lf.Model("nowhere"), "nowhere"),
    (lambda lf: lf.Pilot(CAR, delay=200), "'delay' must be a number from 0 to 1"),
    (lambda lf: lf.Pilot(CAR).step(dt=0.1, v=1, set_speed=1, wish="up"), "the wish"),
    (lambda lf: lf.Pilot(CAR).step(dt=0.1, v=1, set_speed=1, objects=[{"id": 1, "x": 9, "y": 0, "v": 3}]), "vx"),
    (lambda lf: lf.Pilot(CAR).step(dt=0.1, v=1, set_speed=1, ahead={"ends": 50}), "any of ends_right"),
    (lambda lf: lf.Pilot(CAR).step(dt=0.1, v=1, set_speed=1, ahead={"changes_to_go": 0.5}), "whole number"),
    (lambda lf: lf.Pilot(CAR, sensing_range=-1), "'sensing_range' must be a number from 0"),
    (lambda lf: lf.Guard(CAR, preset="truck"), "the model and the option 'preset'"),
    (lambda lf: lf.Guard(preset="van"), "one of default, paper, car"),
    (lambda lf: lf.Guard(config="nowhere.conf"), "nowhere.conf"),
    (lambda lf: lf.Guard().filter(a=None, omega=0, dt=0.1, v=1), "a is None"),
    (lambda lf: setattr(lf.Guard(), "sensing_range", "far"), "sensing_range is 'far'"),
])
def test_bad_input_raises(lf, call, says):
    with pytest.raises(lf.Error, match=says):
        call(lf)


FOLLOW = r"""
#include "planner.h"
#include <stdio.h>
int main(void) {
    static lf_pilot pilot;
    lf_pilot_init(&pilot, lf_trained_model());
    pilot.delay = 0.2F;
    pilot.lag = 0.25F;
    for (int k = 0; k < 20; k++) {
        const lf_object ahead = {7, 45 - (float)k / 4, 0.25F, 18, 0.125F, 9, 2.5F};
        const lf_pilot_input input = {20, 28, 0.125F, 0.001F, 0.0005F, 3.5F, 1, 0, LF_WISH_LEFT, 1, &ahead};
        const lf_pilot_command c = lf_pilot_step(&pilot, &input, 0.1F);
        printf("%.9g %.9g %.9g %d %.9g\n", c.a, c.omega, c.curvature, c.signal, pilot.path[pilot.waypoint_count - 1].y);
    }
}
"""


def test_the_pilot_is_the_exported_one(lf, logs, tmp_path):
    lf.calibrate(logs[1], report=False).write(tmp_path)
    run("export", CAR, "-o", tmp_path / "planner.h", "--idm", tmp_path)
    (tmp_path / "follow.c").write_text(FOLLOW)
    program = compile_c(tmp_path / "follow", "-std=c99", tmp_path / "follow.c", "-w", "-O0")
    expected = np.loadtxt(subprocess.check_output([program], text=True).splitlines())

    names = ("id", "x", "y", "vx", "vy", "length", "width")
    for shape, name in ((np.array, 7), (list, 7), (lambda rows: [{**dict(zip(names, rows[0])), "id": "van"}], "van")):
        pilot = lf.Pilot(lf.Model(CAR), idm=tmp_path)
        gc.collect()
        commands = [pilot.step(dt=0.1, v=20, set_speed=28, y=0.125, theta=0.001, curvature=0.0005, lane_width=3.5,
                               lanes_left=1, wish="left", objects=shape([(7, 45 - k / 4, 0.25, 18, 0.125, 9, 2.5)]))
                    for k in range(20)]
        np.testing.assert_allclose([(c.a, c.omega, c.curvature, c.signal, c.path[-1, 1]) for c in commands], expected,
                                   atol=1e-4)
        assert {c.object_id for c in commands} - {None} == {name} and commands[-1].state == "changing"


def test_the_pilot_heeds_the_road_ahead_and_its_range(lf):
    def last_command(pilot, ahead=None):
        return [pilot.step(dt=0.1, v=25, set_speed=25, lanes_left=1, lanes_right=1, wish="keep", ahead=ahead)
                for _ in range(5)][-1]

    free = last_command(lf.Pilot(CAR))
    assert free.guard == "passed" and free.a > -0.1
    assert last_command(lf.Pilot(CAR), {"ends_left": 60, "ends_right": 60}).a > -0.1
    assert last_command(lf.Pilot(CAR), {"ends_here": 60}).a < -0.5
    assert last_command(lf.Pilot(CAR), {"bend_at": 60, "bend_curvature": 0.02}).a < -0.5
    assert last_command(lf.Pilot(CAR, sensing_range=60)).a < -0.5

    pilot = lf.Pilot(CAR)
    pilot.sensing_range = 15
    assert (pilot.sensing_range, last_command(pilot).guard) == (15, "lost")


GUARDED = r"""
#include "guard.h"
#include <stdio.h>
int main(void) {
    static lf_guard guard;
    lf_guard_init(&guard, lf_trained_model());
    guard.delay = 0.125F;
    guard.lag = 0.25F;
    guard.max_braking = 5;
    for (int k = 0; k < 60; k++) {
        const lf_object slow = {7, 140 - 1.875F * (float)k, 0.25F, 5, 0, 9, 2.5F};
        const lf_pilot_input input = {20, 0, 0.125F, 0, 0.0005F, 3.5F, 1, 0, LF_WISH_KEEP, 1, &slow};
        const lf_road_ahead ahead = {0, k == 5 ? 30 : 0, 0, 0, 0, 0, 0};
        guard.sensing_range = k == 10 ? 30 : 150;
        const lf_guard_command safe = lf_guard_filter(&guard, &input, &ahead, 0.1F, 0.01F, 0.125F);
        printf("%.9g %.9g %s\n", safe.a, safe.omega, lf_guard_outcome_text(safe.guard));
    }
}
"""


def test_the_guard_is_the_exported_one(lf, tmp_path):
    config = tmp_path / "bus.conf"
    config.write_text("car_length = 13.5\n")
    (tmp_path / "guarded.c").write_text(GUARDED)

    for arguments, options in ((["--preset", "truck", "--config", config], {"preset": "truck", "config": config}),
                               ([CAR], {"model": CAR}), ([], {})):
        run("export", "--guard-only", *arguments, "-o", tmp_path / "guard.h")
        program = compile_c(tmp_path / "guarded", "-std=c99", tmp_path / "guarded.c", "-w", "-O0")
        expected = [line.split() for line in subprocess.check_output([program], text=True).splitlines()]

        guard = lf.Guard(delay=0.125, max_braking=5, **options)
        gc.collect()
        for k, (a, omega, outcome) in enumerate(expected):
            guard.sensing_range = 30 if k == 10 else 150
            safe = guard.filter(a=0.1, omega=0.01, dt=0.125, v=20, y=0.125, curvature=0.0005, lane_width=3.5,
                                lanes_left=1, objects=[("van", 140 - 1.875 * k, 0.25, 5, 0, 9, 2.5)],
                                ahead={"ends_here": 30 if k == 5 else 0})
            assert (safe.a, safe.omega) == pytest.approx((float(a), float(omega)), abs=1e-4) and safe.guard == outcome

        assert [expected[k][2] for k in (0, 5, 10)] == ["passed", "lost", "lost"]
        assert (safe.guard, safe.object_id) == ("lost", "van")


def test_the_guard_returns_a_safe_proposal_as_it_is_and_replaces_nan(lf):
    guard = lf.Guard()
    assert guard.filter(a=0.1, omega=0.001, dt=0.1, v=20) == lf.GuardCommand(0.1, 0.001, "passed", None)

    safe = guard.filter(a=np.nan, omega=np.inf, dt=0.1, v=20)
    assert safe.guard == "changed" and safe.a < 0 and np.isfinite(safe.omega)


def test_results_draw_themselves_and_survive_pickling(lf, logs):
    table = {"id": ["<b>one"], **dict(zip(lf.SCENARIO_COLUMNS, WIDE_GAP))}
    calibration = lf.calibrate(logs[0])
    assert "&lt;b&gt;one" in calibration.episodes._repr_html_()

    for result in (calibration, lf.solve(table), lf.Model(CAR).predict(table)):
        page = html.unescape(re.search('srcdoc="([^"]*)"', result._repr_html_())[1])
        assert "<svg" in page and "&#60;b&#62;one" in page and "<b>one" not in page
        assert pickle.loads(pickle.dumps(result)).to_html() == page

    fit = lf.fit(*drives.basic(seconds=30).values())
    assert "<svg" in fit.to_html() and pickle.loads(pickle.dumps(fit)) == fit


INTERRUPTED = """
import os, signal, sys, threading, time, warnings
import laneforge, numpy as np
warnings.simplefilter("ignore")

def workers():
    return [thread for thread in threading.enumerate() if thread.name == "laneforge"]

def interrupt():
    while not workers():
        time.sleep(0.01)
    time.sleep(0.15)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
log, table = sys.argv[1:]
before = laneforge.calibrate(log).pooled
drive = np.genfromtxt(log, delimiter=",", skip_header=1).T
for work in (lambda: laneforge.solve(table, "car"),
             lambda: laneforge.calibrate([log] * 30, effort=1000),
             lambda: laneforge.calibrate(log, model="gipps", effort=1000, compare=True),
             lambda: laneforge.fit(*drive, optimizer="isres", effort=100)):
    threading.Thread(target=interrupt).start()
    try:
        work()
    except KeyboardInterrupt:
        started = time.process_time()
        for thread in workers():
            thread.join()
        print(time.process_time() - started < 0.5)
print(laneforge.calibrate(log).pooled == before)
"""


def test_ctrl_c_ends_the_work_and_leaves_the_module_usable(lf, logs, tmp_path):
    table = write_table(tmp_path / "many.csv", {name: [x] * 30000 for name, x in zip(lf.SCENARIO_COLUMNS, WIDE_GAP)})
    result = python(INTERRUPTED, logs[1], table)
    assert (result.stdout.split(), result.stderr) == (["True"] * 5, "")


def test_the_tutorial_runs_without_pandas(tmp_path):
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    checks = "assert truck_x < 0 and list(solved.label[:2]) == ['good'] * 2 and predicted.accepted[0]"
    checks += " and (safe.guard, safe.object_id) == ('changed', 'car') and v < 0.5 and car_x > 8.25"
    python("\n".join(["import sys; sys.modules['pandas'] = None", *blocks, checks]), cwd=tmp_path)
