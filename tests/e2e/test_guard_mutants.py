"""The tests of the guard and of the 1.0 interface's check must notice when either is spoiled."""
import subprocess

import pytest

from spoiled import LANGUAGE, LIBRARIES, spoil_sources
from support import PROGRAM, ROOT

pytestmark = pytest.mark.plain_build

BUILD = PROGRAM.parent
RUNTIME = ROOT / "runtime"

# Files of tests/runtime.
PROPERTY_TESTS = ["guard_property_test"]
UNIT_TESTS = {
    "guard": ["guard_test", "guard_input_test"],
    "single_change": ["check_test", "single_change_test"],
}

# A fault, and what the property test must then report.
NO_BREACH = "return (lf_breach){.culprit = LF_NOBODY};"
FAULTS = {
    "no road": ({"lf_breach_of_road": NO_BREACH}, "left the road"),
    "no traffic": ({"lf_breach_with": NO_BREACH}, "collided"),
    "no followers": ({"lf_breach_behind": "return 0;"}, "collided"),
    "no end of sight": ({"lf_end_of_sight": "return INFINITY;"}, "collided"),
    "only brakes": ({"lf_most_acceleration": "return -seen->max_braking;"}, "stalled"),
}

# The file, a comparison in it, and what that becomes.
MUTANTS = [
    ("guard/backup.c", "lf_max(own_way - its_way, 0)", "lf_min(own_way - its_way, 0)"),
    ("guard/backup.c", "(body.v > 0 ||", "(body.v < 0 ||"),
    ("guard/guard.c", "seen->fault_time > LF_BLIND_TIME", "seen->fault_time < LF_BLIND_TIME"),
    ("guard/guard.c", "<= lf_weight_of(from.breach)", ">= lf_weight_of(from.breach)"),
    ("guard/invariant.c", "lf_end_of(seen, lane) <= 0", "lf_end_of(seen, lane) >= 0"),
    ("guard/invariant.c", "depth > allowed_depth", "depth < allowed_depth"),
    ("single_change/check.c", "own_distance > gap + its_distance", "own_distance < gap + its_distance"),
    ("single_change/check.c", "outer_corner > limits->lane_width / 2", "outer_corner > limits->lane_width"),
    ("single_change/escape.c", "scene->y > lf_side_room(limits)", "scene->y > 0"),
    ("single_change/escape.c", "score == best_score &&", "score > best_score &&"),
    ("single_change/rules.c", "distance < limits->gap;", "distance < limits->car_length;"),
    ("single_change/rules.c", "(from->right_corner <= 0) != (to->right_corner <= 0)",
     "from->right_corner > to->right_corner"),
]


def run_tests(folder, names, sources):
    """The linker takes these sources' functions in place of the library's."""
    objects = [BUILD / "obj/tests/support.o", *(BUILD / f"obj/tests/runtime/{name}.o" for name in names)]
    assert all(path.exists() for path in objects), "make build/unit-tests first"

    program = folder / "tests"
    subprocess.run(["gcc", "-O1", *LANGUAGE, *sources, *objects, BUILD / "liblaneforge.a", "-lcriterion", *LIBRARIES,
                    "-o", program], check=True)
    return subprocess.run([program, "--jobs", "1", "--fail-fast"], capture_output=True, text=True, timeout=600)


def test_the_unspoiled_code_passes(tmp_path):
    names = PROPERTY_TESTS + UNIT_TESTS["guard"] + UNIT_TESTS["single_change"]
    result = run_tests(tmp_path, names, sorted({RUNTIME / name for name, _, _ in MUTANTS}))
    assert result.returncode == 0, result.stderr


def test_every_file_of_the_guard_has_a_mutant():
    assert {name for name, _, _ in MUTANTS} >= {f"guard/{path.name}" for path in RUNTIME.glob("guard/*.c")}


@pytest.mark.parametrize("fault, report", FAULTS.values(), ids=FAULTS)
def test_a_fault_in_the_guard_fails_the_property_test(tmp_path, fault, report):
    result = run_tests(tmp_path, PROPERTY_TESTS, spoil_sources(tmp_path, fault))
    assert result.returncode != 0 and report in result.stderr, result.stderr


@pytest.mark.parametrize("name, sound, spoiled", MUTANTS)
def test_a_spoiled_comparison_fails_a_unit_test(tmp_path, name, sound, spoiled):
    text = (RUNTIME / name).read_text()
    assert text.count(sound) == 1
    mutant = tmp_path / "mutant.c"
    mutant.write_text(text.replace(sound, spoiled))

    result = run_tests(tmp_path, UNIT_TESTS[name.split("/")[0]], [mutant])
    assert result.returncode != 0 and "Assertion Failed" in result.stderr, result.stderr
