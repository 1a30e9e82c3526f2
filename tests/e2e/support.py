"""Running the program, and reading what it writes."""
import csv
import json
import os
import pathlib
import subprocess
import tempfile

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = pathlib.Path(os.environ.get("LANEFORGE", ROOT / "build/laneforge")).resolve()
SHARED = pathlib.Path(os.environ.get("LANEFORGE_TEST_DATA", ROOT.parent / "shared/data"))
SAMPLE_LOG = ROOT / "datasets/sample_drive.csv"
SCENARIOS = ROOT / "datasets/scenarios.csv"
DEFAULT_MODEL = ROOT / "models/default"
COMMANDS = ["calibrate", "replay", "miqp solve", "miqp generate", "miqp extract", "miqp merge", "miqp write-lp",
            "learn classifier", "learn policy", "learn behaviour", "predict", "evaluate", "export", "sim", "manoeuvre",
            "assess", "build", "settings"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=f"reads real data from {SHARED}, which is absent")


def command(*arguments, program=PROGRAM):
    return [str(program), *map(str, arguments)]


def run(*arguments, status=0, program=PROGRAM, **options):
    result = subprocess.run(command(*arguments, program=program), capture_output=True, text=True, timeout=600,
                            **options)
    assert result.returncode == status, result.stderr
    assert all(line.startswith(("laneforge: ", "See ")) for line in result.stderr.splitlines()), result.stderr
    return result


def summary(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def refused(*arguments, says, status=1, **options):
    message = run(*arguments, status=status, **options).stderr
    for words in [says] if isinstance(says, str) else says:
        assert words in message, message


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_table(path, columns, separator=","):
    """Writes {name: values}; None is an empty cell."""
    lines = [separator.join(columns)]
    lines += [separator.join("" if cell is None else str(cell) for cell in row) for row in zip(*columns.values())]
    path.write_text("\n".join(lines) + "\n")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir()) if not path.name.startswith(".")}


def compile_c(output, *arguments, compiler="gcc"):
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror", "-O2"]
    subprocess.run([compiler, *strict, *map(str, arguments), "-lm", "-o", str(output)], check=True)
    return output


def limits_in(header, *names):
    """Those members of lf_limits, as a program that includes the header sees them."""
    prints = "".join(f'printf("%g ", lf_trained_model()->limits.{name});' for name in names)
    with tempfile.TemporaryDirectory() as folder:
        source = pathlib.Path(folder) / "limits.c"
        source.write_text(f'#include "{header}"\n#include <stdio.h>\nint main(void) {{ {prints} }}\n')
        printed = subprocess.check_output([compile_c(source.with_suffix(""), source)])
    return [float(word) for word in printed.split()]
