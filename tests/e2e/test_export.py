import json
import re
import subprocess

import numpy as np
import pytest

from support import DEFAULT_MODEL, ROOT, SAMPLE_LOG, compile_c, limits_in, refused, run, summary


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    run("export", DEFAULT_MODEL, "-o", folder / "include/planner.h", "--self-test", folder / "test/self_test.c")
    return folder


@pytest.mark.parametrize("compiler, language", [
    ("gcc", "-std=c99"), ("gcc", "-std=c11"), ("clang", "-std=c99"), ("clang", "-std=c11"),
    ("g++", "-std=c++17 -x c++"), ("gcc", "-std=gnu11 -ffast-math")])
def test_self_test_passes(tmp_path, exported, compiler, language):
    program = compile_c(tmp_path / "test", *language.split(), exported / "test/self_test.c", compiler=compiler)
    assert subprocess.check_output([program], text=True) == "self-test passed\n"


@pytest.mark.parametrize("pattern, replacement", [
    (r"(policy_weights\[\d+\] = \{\s+-?\d\.\d{4})\d", r"\g<1>99"), (r"(svm_vectors\[\d+\] = \{\s+)", r"\1 1 + "),
    (r"decisions\[pair\] > 0", "decisions[pair] < 0"), (r"fabsf\(dy\) > half_width", "fabsf(dy) < half_width"),
    (r"values\[i\] > 0", "values[i] < 0"), (r"closing \* closing <=", "closing * closing >=")])
def test_self_test_notices_a_spoiled_header(tmp_path, exported, pattern, replacement):
    text, count = re.subn(pattern, replacement, (exported / "include/planner.h").read_text())
    assert count == 1
    (tmp_path / "planner.h").write_text(text)
    (tmp_path / "test.c").write_text((exported / "test/self_test.c").read_text().replace("../include/", ""))
    assert subprocess.run([compile_c(tmp_path / "test", "-O1", tmp_path / "test.c")]).returncode == 1


@pytest.mark.parametrize("votes", [1, 2])
def test_checksum_covers_the_votes(tmp_path, exported, votes):
    header = (exported / "include/planner.h").read_text()
    start, end = re.search(r"\}, \{(\d), \d, \d\}, \{(\d), \d, \d\}, svm_vectors", header).span(votes)
    (tmp_path / "planner.h").write_text(f"{header[:start]}{(int(header[start:end]) + 1) % 3}{header[end:]}")
    (tmp_path / "test.c").write_text((exported / "test/self_test.c").read_text().replace("../include/", ""))
    result = subprocess.run([compile_c(tmp_path / "test", "-O1", tmp_path / "test.c")], capture_output=True, text=True)
    assert "checksum" in result.stdout


def test_header_says_how_hard_it_brakes(exported):
    comment = (exported / "include/planner.h").read_text().split("*/")[0]
    assert "up to 4 m/s^2" in comment and "up to 8 m/s^2" in comment and "max_braking" in comment


def test_constants_round_trip_and_the_test_is_small(exported):
    literals = re.search(r"policy_weights\[\d+\] = \{(.*?)\}", (exported / "include/planner.h").read_text(), re.S)[1]
    stored = json.loads((DEFAULT_MODEL / "policy.json").read_text())["network"]["weights"]
    assert np.array([float(text.rstrip("F")) for text in literals.split(",")], np.float32).tolist() == stored
    assert (exported / "test/self_test.c").stat().st_size <= 32000


def test_two_planners_in_two_source_files(tmp_path):
    for prefix, name in (("road", "default"), ("Town2", "paper")):
        run("export", ROOT / "models" / name, "-o", tmp_path / f"{prefix}.h", "--prefix", prefix)
    includes = '#include "road.h"\n#include "Town2.h"\n#include "road.h"\nfloat width(void);\n'
    (tmp_path / "a.c").write_text(includes + "float width(void) { return Town2_trained_model()->limits.lane_width; }\n")
    (tmp_path / "b.c").write_text(
        includes + "int main(void) { return width() - road_trained_model()->limits.lane_width != 0.25F; }\n")
    assert subprocess.run([compile_c(tmp_path / "both", tmp_path / "a.c", tmp_path / "b.c")]).returncode == 0


@pytest.mark.parametrize("prefix", ["2fast", "my-car", "a b", "_Reserved", "int", "x*/"])
def test_bad_prefix(tmp_path, prefix):
    refused("export", DEFAULT_MODEL, "-o", tmp_path / "p.h", "--prefix", prefix, says=[prefix, "identifier"], status=2)


def test_driving_rules_reach_the_header(tmp_path):
    config = tmp_path / "rules.conf"
    config.write_text("following_time = 1.5\nsignal_lead_min = 3\nsignal_lead_max = 5\n")
    header = tmp_path / "planner.h"
    run("export", ROOT / "models/car", "--config", config, "-o", header, "--self-test", tmp_path / "self_test.c")

    assert limits_in(header, "following_time", "signal_lead_min", "signal_lead_max") == [1.5, 3, 5]
    assert "following_time=1.5" in header.read_text()
    assert subprocess.run([compile_c(tmp_path / "test", tmp_path / "self_test.c")]).returncode == 0

    refused("export", ROOT / "models/car", "--config", config, "-o", config, says="would be overwritten")
    config.write_text("car_length = 7\n")
    refused("export", ROOT / "models/car", "--config", config, "-o", header, says=["car_length", "trained with"])


def test_log_to_lane_change(tmp_path, model):
    fit = summary("calibrate", SAMPLE_LOG, "-o", tmp_path, "--fix", "b=0.3")
    fallback = summary("export", model, "-o", tmp_path / "planner.h", "--idm", tmp_path / "idm.json")["fallback"]
    assert fallback["b"] == 0.3 and fallback["T"] == fit["population"]["T"]
    program = compile_c(tmp_path / "example", "-std=c99", "-I", tmp_path, ROOT / "models/example.c")
    assert "completed" in subprocess.check_output([program], text=True)


def test_self_test_notices_a_pilot_that_hides_the_guards_outcome(tmp_path):
    run("export", ROOT / "models/car", "-o", tmp_path / "planner.h", "--self-test", tmp_path / "self_test.c")
    text, count = re.subn(r"command\.guard = [^;]+;", "command.guard = LF_GUARD_PASSED;",
                          (tmp_path / "planner.h").read_text())
    assert count == 1

    (tmp_path / "planner.h").write_text(text)
    spoiled = subprocess.run([compile_c(tmp_path / "test", tmp_path / "self_test.c")], capture_output=True, text=True)
    assert "wrong: pilot" in spoiled.stdout


def test_the_pilots_example_overtakes(tmp_path):
    run("export", ROOT / "models/car", "-o", tmp_path / "planner.h", "--self-test", tmp_path / "self_test.c")
    example = compile_c(tmp_path / "example", "-std=c99", "-I", tmp_path, ROOT / "models/pilot_example.c")
    assert "changing, on_path" in subprocess.check_output([example], text=True)
    assert subprocess.run([compile_c(tmp_path / "test", tmp_path / "self_test.c")]).returncode == 0

    header = (tmp_path / "planner.h").read_text()
    steering = "return manner->heading_gain *"
    assert header.count(steering) == 1
    (tmp_path / "planner.h").write_text(header.replace(steering, f"{steering} -1 *"))
    spoiled = subprocess.run([compile_c(tmp_path / "test", tmp_path / "self_test.c")], capture_output=True, text=True)
    assert "wrong: pilot" in spoiled.stdout
