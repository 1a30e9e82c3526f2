"""What a release promises: stored files keep opening, and commands keep working."""
import json
import os
import pty
import re
import shutil
import subprocess
import sys

import pytest

from support import COMMANDS, PROGRAM, ROOT, SAMPLE_LOG, command, refused, rows_of, run, summary


def test_stored_files_of_the_first_release_open_whole(tmp_path):
    stored = ROOT / "tests/formats/1"
    fit = json.loads((stored / "fit/idm.json").read_text())
    replayed = summary("replay", SAMPLE_LOG, "--idm", stored / "fit/idm.json", "-o", tmp_path)
    assert replayed["parameters"] == fit["pooled"]
    for config in ("settings.conf", "settings.json"):
        run("miqp", "solve", stored / "dataset/scenarios.csv", "--config", stored / config, "-o", tmp_path / "solved")
        assert_same_rows(tmp_path / "solved/scenarios.csv", stored / "dataset/scenarios.csv")
    run("predict", stored / "model", stored / "dataset/scenarios.csv", "-o", tmp_path / "predicted")
    assert_same_rows(tmp_path / "predicted/scenarios.csv", stored / "predicted.csv")
    assert summary("evaluate", stored / "model", stored / "dataset", "-o", tmp_path)["scenarios"] == 6
    run("export", stored / "model", "--idm", stored / "fit/idm.json", "-o", tmp_path / "planner.h")
    run("sim", "--planner", "hybrid", "--model", stored / "model", "--scenario", stored / "script.csv", "-o", tmp_path)
    unfinished = shutil.copytree(stored / "unfinished", tmp_path / "unfinished")
    assert "Resumed" in run("learn", "behaviour", "--config", stored / "behaviour.conf", "-o", unfinished).stdout


def assert_same_rows(path, stored):
    for row, expected in zip(rows_of(path), rows_of(stored), strict=True):
        assert list(row)[:len(expected)] == list(expected)
        assert all(row[name] == expected[name] for name in expected if name not in ("cost", "iterations"))
        assert float(row["cost"] or 0) == pytest.approx(float(expected["cost"] or 0), rel=1e-3)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_and_wrong_usage(name):
    assert f"Example:\n  laneforge {name} " in run(*name.split(), "--help").stdout and name in run("--help").stdout
    refused(*name.split(), "--frobnicate", says="unknown option", status=2)
    if name != "settings":  # the only one that needs no argument
        refused(*name.split(), says=f"laneforge {name} --help", status=2)


def test_version_and_unknown_commands():
    assert all(library in run("--version").stdout for library in ("GLPK", "NLopt", "libsvm", "GSL", "OpenBLAS"))
    refused("calibrat", says="Did you mean 'calibrate'", status=2)
    assert "miqp merge" in run("miqp", "--help").stdout


def test_progress_shows_on_a_terminal(tmp_path):
    generate = ("miqp", "generate", "--count", 2000, "--threads", 1, "-o", tmp_path)
    reader, terminal = pty.openpty()
    subprocess.run(command(*generate), stderr=terminal, check=True)
    assert re.search(rb"/2000 scenarios, [\d.]+/s, \d+:\d\d left", os.read(reader, 10000))


@pytest.mark.plain_build
def test_install_library_completion_and_uninstall(tmp_path):
    prefix = tmp_path / "prefix"
    make = ["make", "-s", "-C", ROOT, f"BUILD={os.path.relpath(PROGRAM.parent, ROOT)}", f"PREFIX={prefix}"]
    subprocess.run([*make, "install"], check=True)
    subprocess.run(f"cc -Wall -Werror {prefix}/share/laneforge/library_example.c "
                   "$(pkg-config --cflags --libs laneforge) -o example", shell=True, cwd=tmp_path, check=True,
                   env={**os.environ, "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"})
    assert "optimal, good: cost 24.3, ends at y = 3.5 m" in subprocess.check_output([tmp_path / "example"], text=True)
    assert f"{prefix}/lib/liblaneforge.so.1" in subprocess.check_output(["ldd", tmp_path / "example"], text=True)
    subprocess.run([sys.executable, "-c", "import laneforge; laneforge.Model('car')"], cwd=tmp_path, check=True,
                   env={"PYTHONPATH": f"{prefix}/lib/python3/dist-packages"})
    manual = (prefix / "share/man/man1/laneforge.1").read_text()
    assert all(f".SS {name}\n" in manual for name in COMMANDS)
    for typed, offered in (("cal", "calibrate"), ("set", "settings"), ("build --qui", "--quick --quiet"),
                           ("miqp w", "write-lp"), ("miqp generate --sh", "--shard")):
        complete = (f". {prefix}/share/bash-completion/completions/laneforge;"
                    f"COMP_WORDS=({prefix}/bin/laneforge {typed});"
                    f"COMP_CWORD={len(typed.split())}; _laneforge; echo ${{COMPREPLY[@]}}")
        assert subprocess.check_output(["bash", "-c", complete], text=True).split() == offered.split()
    subprocess.run([*make, "uninstall"], check=True)
    assert not [path for path in prefix.rglob("*") if path.is_symlink() or not path.is_dir()]
