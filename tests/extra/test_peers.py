"""Other people's programs read what laneforge writes."""
import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from support import PROGRAM, ROOT, SAMPLE_LOG, command, contents, rows_of, run, summary


@pytest.mark.parametrize("options, leader_speed", [([], 20), (["--fix", "v0=28,b=0.2"], 24)])
def test_sumo_holds_our_steady_gap(tmp_path, options, leader_speed):
    fit = summary("calibrate", SAMPLE_LOG, "-o", tmp_path, *options)["pooled_details"]["plausible"]
    (tmp_path / "nodes.xml").write_text('<nodes><node id="a" x="0" y="0"/><node id="b" x="20000" y="0"/></nodes>')
    (tmp_path / "edges.xml").write_text('<edges><edge id="road" from="a" to="b" speed="33"/></edges>')
    (tmp_path / "routes.xml").write_text(
        f'<routes><vType id="steady" maxSpeed="{leader_speed}" sigma="0" length="4.5" speedDev="0"/>'
        '<route id="r" edges="road"/><vehicle id="leader" type="steady" route="r" depart="0" departPos="300"/>'
        '<vehicle id="pooled" type="laneforge_pooled" route="r" depart="0" departPos="250"/>'
        '<vehicle id="drawn" type="laneforge_drivers" route="r" depart="0" departPos="200"/></routes>')
    for line in ("netconvert -n nodes.xml -e edges.xml -o net.xml",
                 "sumo -n net.xml -a drivers.add.xml -r routes.xml --step-length 0.1 --end 500 --fcd-output out.xml"):
        subprocess.run([*line.split(), "--xml-validation", "never"], cwd=tmp_path, check=True, capture_output=True)
    last = {car.get("id"): float(car.get("pos")) for car in ElementTree.parse(tmp_path / "out.xml").getroot()[-1]}
    steady = (fit["s0"] + leader_speed * fit["T"]) / (1 - (leader_speed / fit["v0"]) ** 4) ** 0.5
    print(f"\nSUMO's gap {last['leader'] - 4.5 - last['pooled']:.2f} m, ours {steady:.2f} m")
    assert last["leader"] - 4.5 - last["pooled"] == pytest.approx(steady, rel=0.02) and len(last) == 3


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_highs_confirms_the_cost(tmp_path, preset):
    modules = PROGRAM.parent / "npm"
    subprocess.run(["npm", "install", "--silent", "--no-package-lock", "--prefix", modules, "highs@1"], check=True)
    run("miqp", "generate", "--count", 40, "--preset", preset, "-o", tmp_path)
    run("miqp", "write-lp", tmp_path / "scenarios.csv", "--preset", preset, "--fix-binaries", "-o", tmp_path)
    solved = [row for row in rows_of(tmp_path / "index.csv") if row["status"] == "optimal"]
    answers = json.loads(subprocess.check_output(
        ["node", ROOT / "tests/extra/highs.js", *(tmp_path / row["file"] for row in solved)],
        env={**os.environ, "NODE_PATH": str(modules / "node_modules")}))
    assert len(solved) > 20 and answers == pytest.approx([float(row["cost"]) for row in solved], rel=2e-4)


@pytest.mark.parametrize("launcher, shard", [
    (["mpirun", "--oversubscribe", "-H", "localhost:3", "-n", "3"] + ["--allow-run-as-root"] * (os.geteuid() == 0),
     ["auto"]),
    (["parallel", "-N0"], ["auto/3", ":::", "1", "2", "3"])])
def test_launchers(tmp_path, launcher, shard):
    generate = ("miqp", "generate", "--count", 1000, "--threads", 1, "--quiet")
    subprocess.run([*launcher, *command(*generate, "-o", tmp_path / "parts", "--shard", *shard)], check=True)
    run("miqp", "merge", tmp_path / "parts", "-o", tmp_path / "merged")
    run(*generate, "-o", tmp_path / "whole")
    assert contents(tmp_path / "merged") == contents(tmp_path / "whole")
