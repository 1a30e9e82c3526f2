"""miqp generate over threads and sizes, and training's memory."""
import subprocess
import time

from common import PROGRAM, SCRATCH, command, report, seconds_and_megabytes


def generate(count: int, threads: int, name: str) -> list[str]:
    return command(PROGRAM, "miqp", "generate", "--count", count, "--threads", threads, "--quiet", "-o", SCRATCH / name)


def main() -> None:
    start = time.perf_counter()
    for process in [subprocess.Popen(generate(20000, 1, name)) for name in "ab"]:
        process.wait()
    apart = (time.perf_counter() - start) / 40000
    small, _ = seconds_and_megabytes(*generate(20000, 2, "small"))
    large, memory = seconds_and_megabytes(*generate(200000, 2, "large"))
    report("two threads' throughput over two processes'", apart / (small / 20000), "x", least=0.9)
    report("time per scenario at 200,000 over that at 20,000", large / small / 10, "x", most=1.1)
    report("peak memory at 200,000", memory, "MB", most=100)
    for part in ("classifier", "policy"):  # Memory does not depend on the number of steps.
        _, memory = seconds_and_megabytes(PROGRAM, "learn", part, SCRATCH / "large", "-o", SCRATCH, "--steps", 2000)
        report(f"peak memory of learn {part} on them", memory, "MB", most=2000)
