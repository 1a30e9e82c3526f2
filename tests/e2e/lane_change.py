"""The lane-change problem, restated apart from the product so that its answers can be checked."""
import json

import numpy as np

from support import rows_of

DT = 0.1
TIME = np.arange(51) * DT


def neighbour(row, name):
    """Positions and speeds at each step, or None."""
    if not row["x_" + name]:
        return None
    x, v, a = (float(row[prefix + name]) for prefix in ("x_", "v_", "a_"))
    moving = np.minimum(TIME, -v / a) if a < 0 else TIME
    return x + v * moving + a * moving ** 2 / 2, v + a * moving


def replay(row, a, omega):
    def accumulate(rates):
        return np.concatenate([[0], np.cumsum(rates) * DT])
    v, theta = float(row["v_ego"]) + accumulate(a), accumulate(omega)
    x, y = (accumulate((speed[1:] + speed[:-1]) / 2) for speed in (v * np.cos(theta), v * np.sin(theta)))
    return x, y, v, theta


def cost(s, row, a, omega):
    x, y, _, theta = replay(row, a, omega)
    v_ref, target = max(float(row["v_ego"]), 2), neighbour(row, "target")
    jerk, turn = (np.diff(np.concatenate([[0], u]) if s["smooth_start"] else u) / DT for u in (a, omega))
    running = (s["w_accel"] * a @ a + s["w_jerk"] * jerk @ jerk
               + s["w_offset"] * np.sum((y[:-1] - s["lane_width"]) ** 2)
               + v_ref ** 2 * (s["w_lat_accel"] * omega @ omega + s["w_lat_jerk"] * turn @ turn))
    return (DT * running + s["w_end_offset"] * (y[-1] - s["lane_width"]) ** 2
            + s["w_end_heading"] * (v_ref * theta[-1]) ** 2
            + (s["w_end_position"] * (x[-1] - target[0][-1]) ** 2 if target else 0))


def worst_violation(s, row, a, omega):
    x, y, v, _ = replay(row, a, omega)
    width, front = s["lane_width"], x + s["gap"] + s["headway"] * v
    turn = min(s["omega_max"], (s["lat_accel_max"] or np.inf) / max(float(row["v_ego"]), 2))
    excess = [-v, v - s["v_max"], -s["margin"] - y, y - width - s["margin"], s["a_min"] - a, a - s["a_max"],
              [abs(y[-1] - width) - s["end_tolerance"]], 100 * (abs(omega) - turn)]
    if s["curvature_max"]:
        excess.append(100 * (abs(omega) - s["curvature_max"] * v[:-1]))
    in_own, in_other = (width + s["car_width"]) / 2 - y, y - (width - s["car_width"]) / 2
    leader, target, follower = (neighbour(row, name) for name in ("leader", "target", "follower"))
    if leader:
        excess.append(np.minimum(in_own, front - leader[0])[1:])
    if target:
        excess.append(np.minimum(in_other, front - target[0])[1:])
    if follower:
        excess.append(np.minimum(in_other, follower[0] + s["gap"] + s["headway"] * follower[1] - x)[1:])
    return max(np.max(values) for values in excess)


def worst_fault(s, row, a, omega):
    """Positive for a bad path."""
    x, y, v, theta = replay(row, a, omega)
    faults = [max(abs(a)) - s["bad_accel"], abs(y[-1] - s["lane_width"]) - s["bad_offset"],
              abs(theta[-1]) - s["bad_heading"]]
    for sign, car in ((1, neighbour(row, "target")), (-1, neighbour(row, "follower"))):
        if car:
            closing = max(0, sign * (v[-1] - car[1][-1]))
            faults.append(closing * s["bad_closing_time"] - (sign * (car[0][-1] - x[-1]) - s["car_length"]))
    return max(faults)


def verify_dataset(folder):
    settings = json.loads((folder / "manifest.json").read_text())["settings"]
    rows, paths = rows_of(folder / "scenarios.csv"), np.load(folder / "trajectories.npy")
    assert paths.shape == (len(rows), 51, 6) and paths.dtype == np.float32
    for row, path in zip(rows, paths.astype(float)):
        if row["status"] != "optimal":
            assert np.isnan(path).all() and row["label"] == ("fail" if row["status"] == "infeasible" else "")
            continue
        a, omega = path[:-1, 4], path[:-1, 5]
        assert np.abs(np.array(replay(row, a, omega)).T - path[:, :4]).max() < 1e-3 and not path[-1, 4:].any()
        assert abs(cost(settings, row, a, omega) / float(row["cost"]) - 1) < 1e-4, row
        assert worst_violation(settings, row, a, omega) <= 0.01, row
        fault = worst_fault(settings, row, a, omega)
        assert abs(fault) < 1e-4 or row["label"] == ("bad" if fault > 0 else "good"), row
    return rows
