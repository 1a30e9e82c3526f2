"""The guard's unit tests must notice a spoiled comparison in any of its files."""
import subprocess

import pytest

from support import PROGRAM, ROOT

pytestmark = pytest.mark.plain_build

BUILD = PROGRAM.parent
RUNTIME = ROOT / "runtime"
LANGUAGE = ["-std=c11", "-D_GNU_SOURCE", f"-I{ROOT}", "-fopenmp", "-ffp-contract=off"]
LIBRARIES = ["-lcriterion", "-lglpk", "-lnlopt", "-lsvm", "-lgsl", "-lopenblas", "-ljansson", "-linih",
             "-lexpat", "-lzip", "-lz", "-lm"]

# The file, a comparison in it, and what that becomes.
MUTANTS = [
    ("single_change/check.c", "own_distance > gap + its_distance", "own_distance < gap + its_distance"),
    ("single_change/check.c", "outer_corner > limits->lane_width / 2", "outer_corner > limits->lane_width"),
    ("single_change/escape.c", "scene->y > lf_side_room(limits)", "scene->y > 0"),
    ("single_change/escape.c", "score == best_score &&", "score > best_score &&"),
    ("guard/fallback.c", "conflict <= latest", "conflict >= latest"),
    ("guard/fallback.c", "run_out > lf_side_room", "run_out < lf_side_room"),
    ("single_change/rules.c", "distance < limits->gap;", "distance < limits->car_length;"),
    ("single_change/rules.c", "(from->right_corner <= 0) != (to->right_corner <= 0)", "from->right_corner > to->right_corner"),
    ("guard/traffic.c", "< closing * later->v", "> closing * later->v"),
    ("guard/traffic.c", "time < LF_NOTICING_TIME", "time > LF_NOTICING_TIME"),
    ("guard/traffic.c", "&other) <= horizon", "&other) > horizon"),
    ("guard/traffic.c", "<= most_braking", "<= world->max_braking"),
]


@pytest.fixture(scope="module")
def test_objects():
    sources = [ROOT / "tests/support.c", *sorted(ROOT.glob("tests/runtime/guard*_test.c")),
               *sorted(ROOT.glob("tests/runtime/check*_test.c"))]
    objects = [BUILD / "obj" / source.relative_to(ROOT).with_suffix(".o") for source in sources]
    assert all(path.exists() for path in objects), "make build/unit-tests first"
    return objects


def run_guard_tests(folder, test_objects, source):
    """The linker takes this source's functions in place of the library's."""
    program = folder / "guard-tests"
    subprocess.run(["gcc", *LANGUAGE, source, *test_objects, BUILD / "liblaneforge.a", *LIBRARIES, "-o", program],
                   check=True)
    return subprocess.run([program, "--jobs", "1", "--fail-fast"], capture_output=True, text=True, timeout=600)


def test_the_unspoiled_guard_passes(tmp_path, test_objects):
    result = run_guard_tests(tmp_path, test_objects, RUNTIME / "guard/traffic.c")
    assert result.returncode == 0, result.stderr


def test_every_file_has_a_mutant():
    assert {name for name, _, _ in MUTANTS} >= {f"guard/{path.name}" for path in RUNTIME.glob("guard/*.c")}


@pytest.mark.parametrize("name, sound, spoiled", MUTANTS)
def test_a_spoiled_comparison_fails_a_test(tmp_path, test_objects, name, sound, spoiled):
    text = (RUNTIME / name).read_text()
    assert text.count(sound) == 1
    mutant = tmp_path / "mutant.c"
    mutant.write_text(text.replace(sound, spoiled))

    result = run_guard_tests(tmp_path, test_objects, mutant)
    assert result.returncode != 0 and "Assertion Failed" in result.stderr, result.stderr
