"""The assessment passes the shipped vehicles, and fails a spoiled pilot."""
import json

import pytest

from spoiled import IGNORES_FOLLOWER, IGNORES_LEADER, NEVER_SIGNALS, spoil
from support import ROOT, rows_of, run

pytestmark = pytest.mark.plain_build


def document_in(folder):
    return json.loads((folder / "assessment.json").read_text())


@pytest.mark.parametrize("name", ["car", "truck", "shuttle"])
def test_a_shipped_vehicle_passes_and_changes_lanes(tmp_path, name):
    said = run("assess", ROOT / "models" / name, "--suite", "changes,chassis", "--no-report", "-o", tmp_path).stdout
    assert document_in(tmp_path)["passed"], said
    assert sum(int(row["lane_changes"]) for row in rows_of(tmp_path / "cases.csv")) > 300


def test_the_papers_problem_breaks_the_lateral_limit(tmp_path):
    run("assess", ROOT / "models/default", "--suite", "changes", "--strict", "--no-report", "-o", tmp_path, status=1)
    assert document_in(tmp_path)["checks"]["lateral_acceleration"]["failed"] > 0


# The fault, the suite that must notice it, and by which check.
FAULTS = {
    "ignores the leader": (IGNORES_LEADER, "hazards", "at_fault"),
    "ignores the follower": (IGNORES_FOLLOWER, "changes", "follower_margin"),
    "never signals": (NEVER_SIGNALS, "changes", "signal_margin"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_spoiled_pilot_fails_its_suite(tmp_path, name):
    fault, suite, check = FAULTS[name]
    config = tmp_path / "rules.conf"
    config.write_text("signal_lead_min = 1\n")

    run("assess", ROOT / "models/car", "--suite", suite, "--config", config, "--strict", "--no-report", "-o", tmp_path,
        program=spoil(tmp_path, fault), status=1)

    # Too many to be a flaw that the sound pilot shares.
    assert document_in(tmp_path)["checks"][check]["failed"] >= 20
