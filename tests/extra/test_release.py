"""Slow checks of a release: the package, a second compiler, and an old processor."""
import os
import platform
import shutil
import subprocess

import numpy as np
import pytest

from support import DEFAULT_MODEL, PROGRAM, ROOT, SAMPLE_LOG, rows_of

PIPELINE = """
laneforge calibrate $SHARE/datasets/sample_drive.csv -o fit
laneforge miqp generate --count 1500 -o dataset
laneforge learn classifier dataset -o model --steps 1000
laneforge learn policy dataset -o model --steps 3000
laneforge export model --idm fit/idm.json -o planner.h
cc -I. $SHARE/models/example.c -lm -o example && ./example
laneforge sim --planner learned,hybrid --model $SHARE/models/default --episodes 5 -o trial
"""


def test_install_and_package_work_without_the_checkout(tmp_path):
    clone, installed, unpacked = tmp_path / "clone", tmp_path / "installed", tmp_path / "unpacked"
    subprocess.run(["git", "clone", "-q", f"file://{ROOT}", clone], check=True)
    subprocess.run(["make", "-s", "-C", clone, "install", f"DESTDIR={installed}", "PREFIX=/usr"], check=True)
    subprocess.run(["make", "-s", "-C", clone, "deb"], check=True)
    [package] = (clone / "build").glob("laneforge_*_*.deb")
    subprocess.run(["lintian", "--fail-on", "error", package], check=True)
    subprocess.run(["dpkg-deb", "-x", package, unpacked], check=True)
    assert not subprocess.check_output(["git", "-C", clone, "status", "--porcelain"])
    shutil.rmtree(clone)
    for root in (installed, unpacked):
        subprocess.run(["sh", "-ec", PIPELINE], cwd=root, check=True, stdout=subprocess.DEVNULL, env={
            **os.environ, "PATH": f"{root}/usr/bin:{os.environ['PATH']}", "SHARE": f"{root}/usr/share/laneforge"})


def results(program, folder):
    for arguments in (("calibrate", SAMPLE_LOG, "-o", folder / "fit"),
                      ("miqp", "generate", "--count", 500, "-o", folder / "data"),
                      ("predict", DEFAULT_MODEL, folder / "data/scenarios.csv", "-o", folder / "predicted"),
                      ("learn", "policy", folder / "data", "--steps", 40, "--width", 16, "-o", folder / "model"),
                      ("sim", "--planner", "learned,frenet", "--model", DEFAULT_MODEL, "--episodes", 5, "-o", folder)):
        # The variable would force a kernel that the emulated processor lacks.
        environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_CORETYPE"}
        subprocess.run([*program, *map(str, arguments), "--quiet"], check=True, env=environment)
    return folder


def assert_agree(first, second):
    """To the tolerances that docs/formats.md states."""
    for name, column, tolerance in (("fit/episodes.csv", "gap_rmse", 1e-5), ("data/scenarios.csv", "cost", 1e-4),
                                    ("predicted/scenarios.csv", "cost", 1e-3), ("episodes.csv", "mean_speed", 1e-3)):
        for ours, theirs in zip(rows_of(first / name), rows_of(second / name), strict=True):
            assert float(ours[column] or 0) == pytest.approx(float(theirs[column] or 0), rel=tolerance), name
            assert all(ours.get(same) == theirs.get(same) for same in ("x_follower", "label", "accepted", "collided"))
    for name in ("data", "predicted"):
        difference = np.nanmax(np.abs(np.load(first / name / "trajectories.npy")
                                      - np.load(second / name / "trajectories.npy")))
        print(f"\n{name}: paths differ by at most {difference:.2g}")
        assert difference < 2e-3


def test_clang_agrees_with_gcc(tmp_path):
    subprocess.run(["make", "-s", "-j2", "-C", ROOT, "CC=clang", f"BUILD={tmp_path}/build"], check=True,
                   stdout=subprocess.DEVNULL)
    assert_agree(results([PROGRAM], tmp_path / "gcc"), results([tmp_path / "build/laneforge"], tmp_path / "clang"))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 build")
def test_runs_without_avx2(tmp_path):
    old = ["qemu-x86_64", "-cpu", "Nehalem", PROGRAM]
    assert "vector code: base" in subprocess.check_output([*old, "--version"], text=True)
    assert_agree(results([PROGRAM], tmp_path / "native"), results(old, tmp_path / "emulated"))
