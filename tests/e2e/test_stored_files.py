"""What release 2bdc203 stored opens whole. Verdicts and the pilot's figures may change, and anything may be added."""
import json
import shutil
import tarfile

import pytest

from support import ROOT, contents, rows_of, run, summary
from test_promises import assert_same_rows

STORED = ROOT / "tests/formats/2"
LOG = STORED / "drive.csv"
FIT = STORED / "fit/idm.json"
MODEL = STORED / "model"
BUILD_OPTIONS = (LOG, "--config", STORED / "van.conf", "--count", 500, "--steps", 20, "--suite", "motorway")


def read(path):
    return json.loads(path.read_text())


def assert_holds(values, stored):
    assert {name: values.get(name) for name in stored} == pytest.approx(stored)


def assert_keeps_columns(path, stored):
    columns = list(rows_of(stored)[0])
    assert list(rows_of(path)[0])[:len(columns)] == columns


def member_paths(value, parent=""):
    members = value.items() if isinstance(value, dict) else ()
    return {parent}.union(*(member_paths(member, f"{parent}/{name}") for name, member in members))


@pytest.mark.parametrize("path", [FIT, *sorted(STORED.glob("other-fits/*/idm.json"))], ids=lambda p: p.parent.name)
def test_a_fit_replays_as_it_was_fitted(tmp_path, path):
    fit = read(path)
    replayed = summary("replay", LOG, "--idm", path, "-o", tmp_path, "--no-report")
    assert replayed["parameters"] == fit["pooled"]
    assert replayed["gap_rmse"] == pytest.approx(fit["pooled_details"]["gap_rmse"], rel=1e-3)


def test_a_population_is_the_prior_of_the_next(tmp_path):
    prior = summary("calibrate", LOG, "--prior", FIT, "-o", tmp_path, "--no-report")["population"]["prior"]
    assert prior["typical"]["T"] == pytest.approx(read(FIT)["population"]["typical"]["T"])


@pytest.mark.parametrize("config", ["van.conf", "settings.conf", "settings.json"])
def test_settings_keep_their_values_and_their_meaning(tmp_path, config):
    options = ("--preset", "car", "--config", STORED / config)
    assert_holds(summary("settings", *options), read(STORED / "settings.json"))
    run("miqp", "solve", STORED / "changes.csv", *options, "-o", tmp_path, "--no-report")
    assert_same_rows(tmp_path / "scenarios.csv", STORED / "dataset/scenarios.csv")


def test_the_model_predicts_as_it_did(tmp_path):
    run("predict", MODEL, STORED / "changes.csv", "-o", tmp_path)
    assert_keeps_columns(tmp_path / "scenarios.csv", STORED / "predicted.csv")
    for row, expected in zip(rows_of(tmp_path / "scenarios.csv"), rows_of(STORED / "predicted.csv"), strict=True):
        assert row["label"] == expected["label"]
        assert float(row["cost"]) == pytest.approx(float(expected["cost"]), rel=1e-3)


def test_the_dataset_is_read_with_its_paths(tmp_path):
    evaluation = summary("evaluate", MODEL, STORED / "dataset", "-o", tmp_path, "--no-report")
    assert evaluation["scenarios"] == 12
    assert evaluation["closed_loop_error"]["x"]["value"] == pytest.approx(0.2876, rel=0.01)


def test_the_model_is_exported_and_drives_a_script(tmp_path):
    run("export", MODEL, "--idm", FIT, "-o", tmp_path / "planner.h")
    run("sim", "--planner", "pilot", "--model", MODEL, "--scenario", STORED / "script.csv", "-o", tmp_path)
    assert len(rows_of(tmp_path / "episodes.csv")) == 1


def test_an_assessment_is_repeated_in_its_folder(tmp_path):
    folder = shutil.copytree(STORED / "assessment", tmp_path / "assessment")
    assess = ("assess", MODEL, "-o", folder, "--idm", FIT, "--no-report")
    run(*assess, "--suite", "motorway")
    assert contents(folder / "hazards-3") == contents(STORED / "assessment/hazards-3")

    old, new = read(STORED / "assessment/assessment.json"), read(folder / "assessment.json")
    assert member_paths(old) <= member_paths(new)
    assert_holds(new["driver"], old["driver"])
    assert_holds(new["model"]["settings"], old["model"]["settings"])
    assert_holds(new["model"]["checksums"], old["model"]["checksums"])

    run(*assess, "--case", "hazards:3")
    for name in ("cases.csv", "hazards-3/case.csv", "hazards-3/ticks.csv"):
        assert_keeps_columns(folder / name, STORED / "assessment" / name)


@pytest.fixture
def built(tmp_path):
    with tarfile.open(STORED / "build.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            path = tmp_path / member.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return tmp_path / "build"


def test_the_parts_of_a_build_open(built, tmp_path):
    assert summary("evaluate", built / "model", built / "dataset", "-o", tmp_path / "evaluation")["scenarios"] == 500
    run("export", built / "model", "--idm", built / "fit/idm.json", "-o", tmp_path / "planner.h")


def interrupt(folder):
    """Leaves the folder as the release did when it was killed before its assessment."""
    (folder / "planner.h").rename(folder / "planner.h.previous")
    shutil.rmtree(folder / "assessment")
    for name in ("report.html", ".stamps/assessment.json", ".stamps/header.json"):
        (folder / name).unlink()


@pytest.mark.parametrize("interrupted", [False, True], ids=["finished", "interrupted"])
def test_build_knows_its_folder(built, interrupted):
    """It may keep a stage or make it again, but may not take the release's files for a user's."""
    results = [path for path in built.rglob("*") if path.is_file() and "/." not in f"/{path.relative_to(built)}"]
    if interrupted:
        interrupt(built)
    (built / "notes.txt").write_text("mine")

    run("build", *BUILD_OPTIONS, "-o", built)
    assert all(path.is_file() for path in results) and (built / "notes.txt").read_text() == "mine"
    assert "Assessment: " in (built / "planner.h").read_text().splitlines()[0]
    assert "made" not in summary("build", *BUILD_OPTIONS, "-o", built)["stages"].values()
