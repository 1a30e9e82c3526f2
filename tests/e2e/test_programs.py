"""Programs written against a release build and run unchanged."""
import os
import shutil
import subprocess
import sys

import pytest

from support import DEFAULT_MODEL, PROGRAM, ROOT, compile_c, run

each_language = pytest.mark.parametrize("compiler, language",
                                        [("gcc", ["-std=c99"]), ("g++", ["-x", "c++", "-std=c++17"])])


def each_release_with(name):
    releases = sorted(path.parent for path in (ROOT / "tests/programs").glob(f"*/{name}"))
    assert releases, name
    return pytest.mark.parametrize("release", releases, ids=lambda path: path.name)


def copy_of_stored_files(release, folder):
    return shutil.copytree(ROOT / "tests/formats" / release.name, folder / "stored")


@each_release_with("header.c")
@each_language
def test_header_program(tmp_path, release, compiler, language):
    run("export", DEFAULT_MODEL, "-o", tmp_path / "planner.h")
    program = compile_c(tmp_path / "program", *language, f"-I{tmp_path}", release / "header.c", compiler=compiler)
    assert subprocess.run([program]).returncode == 0


@each_release_with("pilot.c")
@each_language
def test_pilot_program(tmp_path, release, compiler, language):
    run("export", ROOT / "models/car", "-o", tmp_path / "planner.h")
    program = compile_c(tmp_path / "program", *language, f"-I{tmp_path}", release / "pilot.c", compiler=compiler)
    assert subprocess.run([program]).returncode == 0


@each_release_with("library.c")
@pytest.mark.plain_build
def test_library_program(tmp_path, release):
    build = os.path.relpath(PROGRAM.parent, ROOT)
    subprocess.run(["make", "-s", "-C", ROOT, f"BUILD={build}", f"PREFIX={tmp_path}", "install"], check=True)
    environment = {**os.environ, "PKG_CONFIG_PATH": f"{tmp_path}/lib/pkgconfig"}
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "laneforge"], env=environment, text=True)
    program = compile_c(tmp_path / "program", release / "library.c", *flags.split())
    assert subprocess.run([program]).returncode == 0


@each_release_with("jobs.c")
@pytest.mark.plain_build
def test_jobs_program(tmp_path, release):
    library = (f"-L{PROGRAM.parent}", f"-Wl,-rpath,{PROGRAM.parent}", "-l:liblaneforge.so.1")
    program = compile_c(tmp_path / "program", f"-I{ROOT}/include", release / "jobs.c", *library)
    assert subprocess.run([program], cwd=copy_of_stored_files(release, tmp_path)).returncode == 0


@each_release_with("module.py")
@pytest.mark.plain_build
def test_python_script(tmp_path, release):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "python"), "LANEFORGE": str(PROGRAM)}
    folder = copy_of_stored_files(release, tmp_path)
    assert subprocess.run([sys.executable, release / "module.py"], cwd=folder, env=environment).returncode == 0


@each_release_with("commands.sh")
def test_shell_script(tmp_path, release):
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
    assert subprocess.run([release / "commands.sh", ROOT], cwd=tmp_path, env=environment).returncode == 0
