"""export --guard-only."""
import subprocess

import pytest

from support import ROOT, compile_c, limits_in, refused, run, summary

CAR = ROOT / "models/car"
GUARD_ONLY = ("export", "--guard-only")

# Full throttle towards a stopped car. Prints the first outcome, the last speed, and the gap that is left.
RECKLESS = r"""
#include "guard.h"
#include <stdio.h>
int main(void) {
    static lf_guard guard;
    lf_guard_init(&guard, lf_trained_model());
    lf_object stopped = {7, 140, 0, 0, 0, 4.5F, 1.8F};
    lf_pilot_input input = {15, 15, 0, 0, 0, 0, 0, 0, LF_WISH_KEEP, 1, &stopped};
    for (int k = 0; k < 300; k++) {
        const lf_guard_command safe = lf_guard_filter(&guard, &input, NULL, 1, 0, 0.1F);
        if (k == 0) puts(lf_guard_outcome_text(safe.guard));
        input.v = fmaxf(input.v + safe.a * 0.1F, 0);
        stopped.x -= input.v * 0.1F;
    }
    printf("%g %g\n", (double)input.v, (double)(stopped.x - stopped.length));
}
"""


@pytest.mark.parametrize("compiler, language", [
    ("gcc", "-std=c99"), ("clang", "-std=c99"), ("g++", "-std=c++17 -x c++"), ("clang++", "-std=c++17 -x c++")])
def test_it_stops_a_reckless_planner(tmp_path, compiler, language):
    run(*GUARD_ONLY, "-o", tmp_path / "guard.h")
    (tmp_path / "main.c").write_text(RECKLESS)
    program = compile_c(tmp_path / "main", *language.split(), "-Wshadow", "-Wundef", tmp_path / "main.c",
                        compiler=compiler)

    first, speed, gap = subprocess.check_output([program], text=True).split()
    assert first == "passed" and float(speed) < 0.5 and 0.5 < float(gap) < 10


def test_it_is_a_car_by_default_and_holds_no_planner(tmp_path):
    assert summary(*GUARD_ONLY, "-o", tmp_path / "default.h")["preset"] == "car"
    assert summary(*GUARD_ONLY, CAR, "-o", tmp_path / "model.h")["preset"] is None

    text = (tmp_path / "default.h").read_text()
    assert text == (tmp_path / "model.h").read_text()
    assert "lf_pilot_drive(" not in text and "policy_weights" not in text


def test_the_limits_come_from_the_preset_and_settings_or_the_model(tmp_path):
    header = tmp_path / "guard.h"
    truck = summary("settings", "--preset", "truck")
    run(*GUARD_ONLY, ROOT / "models/truck", "-o", header)
    assert limits_in(header, "car_length") == [truck["car_length"]]

    config = tmp_path / "bus.conf"
    config.write_text("car_length = 13.5\n")
    assert not run(*GUARD_ONLY, "--preset", "truck", "--config", config, "-o", header).stderr
    assert limits_in(header, "car_length", "car_width") == [13.5, truck["car_width"]]
    assert "13.5 m long" in header.read_text().split("*/")[0]

    config.write_text("following_time = 1.6\n")
    assert "does not enforce" in run(*GUARD_ONLY, "--config", config, "-o", header).stderr
    config.write_text("car_width = 4\n")
    refused(*GUARD_ONLY, "--config", config, "-o", header, says=["bus.conf", "below lane_width"])


@pytest.mark.parametrize("arguments, says", [
    (["--guard-only", "--idm", "idm.json"], "--idm"),
    (["--guard-only", "--as-fitted"], "--as-fitted"),
    (["--guard-only", "--self-test", "test.c"], "--self-test"),
    (["--guard-only", CAR, "--preset", "car"], "MODEL and --preset"),
    (["--guard-only", CAR, "--config", "van.conf"], "MODEL and --config"),
    ([CAR, "--preset", "car"], "--preset is for --guard-only"),
    ([], "needs MODEL, or --guard-only")])
def test_options_that_make_no_sense_are_refused(tmp_path, arguments, says):
    refused("export", *arguments, "-o", "guard.h", says=says, status=2, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("first, second", [("guard.h", "planner.h"), ("planner.h", "guard.h")])
def test_beside_a_planner_it_needs_its_own_prefix(tmp_path, first, second):
    source = tmp_path / "both.c"
    source.write_text(f'#include "{first}"\n#include "{second}"\n#include "{first}"\n')
    run("export", CAR, "-o", tmp_path / "planner.h")

    run(*GUARD_ONLY, "-o", tmp_path / "guard.h")
    complaints = subprocess.run(["gcc", "-fsyntax-only", source], capture_output=True, text=True).stderr
    assert complaints.count("error:") == 1 and "another --prefix" in complaints

    run(*GUARD_ONLY, "-o", tmp_path / "guard.h", "--prefix", "own")
    compile_c(tmp_path / "both.o", "-fsyntax-only", source)
