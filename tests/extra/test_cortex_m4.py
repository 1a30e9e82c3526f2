import re
import subprocess

import pytest

from support import ROOT, run

HERE = ROOT / "tests/extra"


def build_and_run(folder, source):
    """Returns the bytes of flash, and of RAM with the stack."""
    image = folder / "image"
    (folder / "report.h").write_text("void report(const char *text);\n#define LF_REPORT report\n")
    subprocess.run(["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-O2",
                    "-Wall", "-Wdouble-promotion", "-Werror", "--specs=nano.specs", "-nostartfiles",
                    "-Wl,--gc-sections", "-T", HERE / "cortex_m4.ld", "-I", folder,
                    "-include", folder / "report.h", HERE / "cortex_m4_start.c", source, "-lm", "-o", image],
                   check=True)
    assert not re.search("alloc|sbrk", subprocess.check_output(["arm-none-eabi-nm", image], text=True))
    text, data, bss = map(int, subprocess.check_output(["arm-none-eabi-size", image]).splitlines()[1].split()[:3])
    result = subprocess.run(["qemu-system-arm", "-M", "mps2-an386", "-display", "none", "-nic", "none", "-semihosting",
                             "-kernel", image], capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    return text + data, data + bss + int(re.search(r"stack (\d+)", result.stderr)[1])


@pytest.mark.parametrize("name", ["default", "paper"])
def test_header_fits_and_passes_on_a_cortex_m4f(tmp_path, name):
    run("export", ROOT / "models" / name, "-o", tmp_path / "planner.h", "--self-test", tmp_path / "self_test.c")
    flash, ram = build_and_run(tmp_path, HERE / "cortex_m4_use.c")
    flash_with_test, _ = build_and_run(tmp_path, tmp_path / "self_test.c")
    print(f"\n{name}: {flash} bytes of flash, {ram} of RAM and stack; the self-test adds {flash_with_test - flash}")
    assert flash <= 256000 and ram <= 8000 and flash_with_test - flash <= 32000
