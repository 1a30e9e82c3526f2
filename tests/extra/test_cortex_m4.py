import pytest

from cortex_m4 import CYCLES_PER_INSTRUCTION, CYCLES_PER_STEP, DEPLOYED, SOURCES, build_and_run, step_instructions
from support import ROOT, run


@pytest.mark.parametrize("name", ["default", "paper", *DEPLOYED])
def test_header_fits_and_passes_on_a_cortex_m4f(tmp_path, name):
    run("export", ROOT / "models" / name, "-o", tmp_path / "planner.h", "--self-test", tmp_path / "self_test.c")
    flash, ram, _ = build_and_run(tmp_path, SOURCES / "cortex_m4_use.c")
    print(f"\n{name}: lf_decide and lf_step take {flash} bytes of flash, and {ram} of RAM and stack")
    assert flash <= 256000 and ram <= 8000

    whole_flash, whole_ram, report = build_and_run(tmp_path, SOURCES / "cortex_m4_pilot.c", must_pass=name in DEPLOYED)
    mean, worst = step_instructions(report)
    print(f"  the whole header {whole_flash} and {whole_ram}; a pilot's step {mean} instructions, at worst {worst}")
    assert whole_flash <= 256000 and whole_ram <= 16000 and worst * CYCLES_PER_INSTRUCTION <= CYCLES_PER_STEP

    flash_with_test, _, _ = build_and_run(tmp_path, tmp_path / "self_test.c")
    print(f"  the self-test adds {flash_with_test - whole_flash}")
    assert flash_with_test - whole_flash <= 32000


@pytest.mark.parametrize("preset", DEPLOYED)
def test_the_guard_alone_fits_on_a_cortex_m4f(tmp_path, preset):
    run("export", "--guard-only", "--preset", preset, "-o", tmp_path / "guard.h")
    flash, ram, _ = build_and_run(tmp_path, SOURCES / "cortex_m4_guard.c")
    print(f"\n{preset}: the guard takes {flash} bytes of flash with libm, and {ram} of RAM and stack")
    assert flash < 24000
