"""Written against the Python module of release 2bdc203: every name, argument and attribute that it offered.

Run it in a copy of tests/formats/2.
"""
import pathlib
import pickle
import warnings

import numpy as np
import pandas as pd

import laneforge

ABSENT = [np.nan] * 3
SCENARIOS = np.array([[25, *ABSENT, *ABSENT, *ABSENT],
                      [20, 45, 19, 0, 35, 22, 0, -40, 21, 0],
                      [20, 30, 20, 0, 3, 20, 0, -3, 20, 0]])
IDM = {"v0", "s0", "T", "a", "b", "delta"}


def check_names():
    assert isinstance(laneforge.__version__, str)
    assert issubclass(laneforge.Error, ValueError) and issubclass(laneforge.LaneforgeWarning, UserWarning)
    assert [laneforge.Wish[name] for name in ("KEEP", "LEFT", "RIGHT", "AUTO")] == [0, 1, 2, 3]
    assert laneforge.SCENARIO_COLUMNS == ("v_ego", "x_leader", "v_leader", "a_leader", "x_target", "v_target",
                                          "a_target", "x_follower", "v_follower", "a_follower")


def check_calibration():
    calibration = laneforge.calibrate(
        paths="drive.csv", columns={"gap": "gap:m"}, units="si", leader_length=4.5, min_duration=10, model="idm",
        objective="gap", optimizer="auto", effort=1, seed=2, threads=1, fix={"v0": 30}, bounds={"T": (0.5, 3)},
        prior={"T": 1.2}, population=True, report=True, compare=True, validate="time", intervals=True, as_fitted=False,
        sumo_speed_factor=1.1)
    assert isinstance(calibration, laneforge.Calibration) and "<html" in calibration.to_html()
    assert calibration.pooled.keys() >= IDM and calibration.pooled["v0"] == 30 and 1 < calibration.pooled["T"] < 1.6
    assert calibration.population["typical"].keys() >= IDM and "T" in calibration.population["spread"]
    assert calibration.summary.keys() >= {"pooled", "pooled_details", "episodes", "models", "warnings", "logs"}
    assert "T_low" in calibration.drivers

    episodes = calibration.episodes
    assert isinstance(episodes, laneforge.Table) and len(episodes) == 2
    assert episodes["T"][0] == episodes[0]["T"] == next(iter(episodes))["T"] == episodes.to_pandas()["T"][0]

    calibration.write(folder=pathlib.Path("written"))
    for name in ("idm.json", "episodes.csv", "population.csv", "drivers.add.xml", "report.html"):
        assert pathlib.Path("written", name).is_file(), name
    assert pickle.loads(pickle.dumps(calibration)).pooled == calibration.pooled


def check_other_logs():
    table = pd.read_csv("drive.csv")
    calibration = laneforge.calibrate([table.drop(columns="time")], dt=0.1, fix="v0=30", no_population=True,
                                      no_report=True)
    assert calibration.population is None and calibration.drivers is None

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        laneforge.calibrate(["drive.csv", "absent.csv"], skip_unreadable=True)
    assert any(issubclass(item.category, laneforge.LaneforgeWarning) and "absent.csv" in str(item.message)
               for item in caught)


def check_fit():
    log = pd.read_csv("drive.csv").query("episode == 1")
    driver = laneforge.fit(log["time"], log["speed"], log["leader_speed"], log["gap"], "gipps")
    assert isinstance(driver, laneforge.Fit) and isinstance(driver, dict) and "b_leader" in driver

    driver = laneforge.fit(time=log["time"], speed=log["speed"], leader_speed=log["leader_speed"], gap=log["gap"],
                           model="idm", fix={"v0": 30}, bounds="T=0.5:3", objective="gap", optimizer="auto", effort=1,
                           seed=2, threads=1)
    assert 1 < driver["T"] < 1.6 and driver["gap_rmse"] < 1 and "<html" in driver.to_html()
    assert isinstance(driver["on_bound"], list) and isinstance(driver["undetermined"], list)


def check_answers(answers):
    assert len(answers) == len(answers.label) == len(answers.reason) == len(answers.cost) == 3
    assert answers.paths.shape == (3, 51, 6) and answers.paths.dtype == np.float32
    assert list(answers.columns["v_ego"]) == list(answers.to_pandas()["v_ego"]) == [25, 20, 20]
    assert "<html" in answers.to_html() and answers._repr_html_()
    assert list(pickle.loads(pickle.dumps(answers)).label) == list(answers.label)


def check_solve():
    solved = laneforge.solve(SCENARIOS, "car")
    check_answers(solved)
    assert isinstance(solved, laneforge.Solutions) and list(solved.status) == ["optimal", "optimal", "infeasible"]
    assert solved.label[0] == "good" and solved.label[2] == "fail" and np.isnan(solved.cost[2])
    assert abs(solved.paths[0, -1, 1] - 3.6) < 0.5

    columns = dict(zip(laneforge.SCENARIO_COLUMNS, SCENARIOS.T))
    check_answers(laneforge.solve(columns))
    check_answers(laneforge.solve(pd.DataFrame(columns).assign(set_speed=25), preset="truck"))
    assert len(laneforge.solve(scenarios="changes.csv", preset="car", config="van.conf", threads=1)) == 12


def check_predict():
    model = laneforge.Model(folder="car")
    predicted = model.predict(scenarios=SCENARIOS, threads=1)
    check_answers(predicted)
    assert isinstance(predicted, laneforge.Predictions) and predicted.accepted.dtype == bool
    assert predicted.accepted[0] and not predicted.accepted[2]
    assert pickle.loads(pickle.dumps(model)).folder == model.folder
    assert len(laneforge.Model(pathlib.Path("model")).predict("changes.csv")) == 12


def check_passing():
    model = laneforge.Model("car")
    pilot = laneforge.Pilot(model, 0, 0, idm="fit", as_fitted=False, max_braking=7)
    assert pilot.model is model

    dt, lane_width = 0.1, 3.6
    v, y, theta, truck_x = 22.0, 0.0, 0.0, 90.0
    commands = []
    for _ in range(600):
        lane = int(y > lane_width / 2)
        truck = {"id": "truck", "x": truck_x, "y": -y, "vx": 15, "vy": 0, "length": 16, "width": 2.5}
        command = pilot.step(dt=dt, v=v, set_speed=25, y=y - lane * lane_width, theta=theta, curvature=0,
                             lane_width=lane_width, lanes_left=1 - lane, lanes_right=lane, wish="auto", objects=[truck])
        commands.append(command)
        v += command.a * dt
        theta += command.omega * dt
        y += v * np.sin(theta) * dt
        truck_x += (15 - v) * dt

    assert truck_x < 0
    assert {command.object_id for command in commands} == {"truck", None}
    changing = next(command for command in commands if command.state == "changing")
    assert isinstance(changing, laneforge.Command) and changing.signal == 1 and np.isfinite(changing.curvature)
    assert changing.path.shape[1] == 6 and 1 < len(changing.path) <= 51


def check_pilot_inputs():
    pilot = laneforge.Pilot(model="model", delay=0.2, lag=0.25)
    row = (7, 60, 0, 20, 0, 0, 0)
    table = pd.DataFrame([row], columns=["id", "x", "y", "vx", "vy", "length", "width"])
    for objects in ([row], np.array([row]), table, [{"id": 7, "x": 60, "y": 0, "vx": 20}]):
        for wish in ("keep", "left", "right", laneforge.Wish.AUTO, 0):
            assert pilot.step(dt=0.1, v=20, set_speed=20, wish=wish, objects=objects).reason != "bad_input"
    assert pilot.step(dt=0.1, v=np.nan, set_speed=20).reason == "bad_input"


def check_errors():
    for wrong in (lambda: laneforge.calibrate("absent.csv"), lambda: laneforge.calibrate("drive.csv", frobnicate=1),
                  lambda: laneforge.solve([[1, 2, 3]]), lambda: laneforge.Model("absent")):
        try:
            wrong()
        except laneforge.Error:
            continue
        raise AssertionError("bad input was accepted")


warnings.simplefilter("ignore", laneforge.LaneforgeWarning)
check_names()
check_calibration()
check_other_logs()
check_fit()
check_solve()
check_predict()
check_passing()
check_pilot_inputs()
check_errors()
