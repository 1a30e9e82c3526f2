"""Synthetic drives with known drivers, from an IDM written apart from the product's."""
import numpy as np

DRIVER = {"v0": 30.0, "s0": 2.5, "T": 1.3, "a": 1.2, "b": 1.8}


def follow(leader_rear, leader_speed, time, position, speed, driver):
    v0, s0, headway, a, b = (driver[name] for name in DRIVER)
    positions, speeds = [position], [speed]
    for k, dt in enumerate(np.diff(time)):
        want = s0 + max(0, speed * headway + speed * (speed - leader_speed[k]) / (2 * (a * b) ** 0.5))
        acceleration = a * (1 - (speed / v0) ** 4 - (want / max(leader_rear[k] - position, 0.01)) ** 2)
        if speed + acceleration * dt < 0:
            position, speed = position + speed ** 2 / (2 * -acceleration), 0.0
        else:
            position, speed = position + speed * dt + acceleration * dt ** 2 / 2, speed + acceleration * dt
        positions.append(position)
        speeds.append(speed)
    return np.array(positions), np.array(speeds)


def integrate(speed, time):
    return np.concatenate([[0], np.cumsum((speed[1:] + speed[:-1]) / 2 * np.diff(time))])


def platoon(drivers, lengths, dt=0.1, seconds=90, phase=0.0):
    """Time, and each car's front position and speed. The first car surges, and the drivers follow it."""
    time = np.round(np.arange(0, seconds, dt), 6)
    speed = 15 + 9 * np.sin(time / 8 + phase) + 2 * np.sin(time / 2.3)
    cars = [(500 + integrate(speed, time), speed)]
    for driver, length in zip(drivers, lengths):
        rear, speed = cars[-1][0] - length, cars[-1][1]
        cars.append(follow(rear, speed, time, rear[0] - 30, speed[0], driver))
    return time, cars


def pair(driver=DRIVER, length=4.5, **options):
    time, ((leader, leader_speed), (position, speed)) = platoon([driver], [length], **options)
    return {"time": time, "speed": speed, "leader_speed": leader_speed, "gap": leader - length - position,
            "position": position, "leader_position": leader}


def basic(**options):
    drive = pair(**options)
    return {name: list(drive[name]) for name in ("time", "speed", "leader_speed", "gap")}


def assert_driver(fit, driver=DRIVER, tolerance=0.005):
    for name, value in driver.items():
        assert abs(float(fit[name]) / value - 1) < tolerance, (name, fit)
