"""Programs whose pilot has a known fault, so that no test of the judge needs the shipped pilot to be bad."""
import re
import subprocess

from support import PROGRAM, ROOT

LANGUAGE = ["-std=c11", "-D_GNU_SOURCE", f"-I{ROOT}", "-fopenmp", "-ffp-contract=off"]
LIBRARIES = ["-lglpk", "-lnlopt", "-lsvm", "-lgsl", "-lopenblas", "-ljansson", "-linih", "-lexpat",
             "-lzip", "-lz", "-lm"]

# A fault names functions of the runtime, and a statement that each then begins with.
OPEN_GUARD = {"lf_breach_with": "return (lf_breach){0};"}
IGNORES_LEADER = {**OPEN_GUARD, "lf_pace_behind": "return INFINITY;"}
IGNORES_FOLLOWER = {**OPEN_GUARD, "lf_nearest_in_lane": "if (direction < 0) return LF_NOBODY;"}
NEVER_SIGNALS = {"lf_signal_of": "return 0;"}


def spoil_sources(folder, fault):
    """Writes a copy of each source that the fault changes, and returns their paths."""
    sources = {path: path.read_text() for path in ROOT.glob("runtime/**/*.c")}
    spoiled = {}
    for function, statement in fault.items():
        opening = re.compile(rf"^\w.* {function}\([^;{{]*\) {{", re.MULTILINE)
        paths = [path for path, text in sources.items() if opening.search(text)]
        assert len(paths) == 1, f"runtime/ must define {function} once"

        copy = folder / "-".join(paths[0].relative_to(ROOT).parts)
        spoiled[copy] = opening.sub(rf"\g<0> {statement}", spoiled.get(copy, sources[paths[0]]))

    for copy, text in spoiled.items():
        copy.write_text(text)
    return list(spoiled)


def spoil(folder, fault):
    """Links the program with that fault, and returns its path."""
    spoiled = spoil_sources(folder, fault)

    # The linker takes these sources' functions in place of the library's.
    commands = sorted((PROGRAM.parent / "obj/cli").rglob("*.o"))
    subprocess.run(["gcc", "-O2", *LANGUAGE, *spoiled, *commands, PROGRAM.with_name("liblaneforge.a"), *LIBRARIES,
                    "-o", folder / "laneforge"], check=True)
    return folder / "laneforge"
