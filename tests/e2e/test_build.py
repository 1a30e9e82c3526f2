"""laneforge build, at sizes that leave the planner poor but exercise every stage."""
import html
import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import time
import zlib

import pytest

from support import ROOT, SAMPLE_LOG, command, compile_c, contents, limits_in, refused, rows_of, run, summary

pytestmark = pytest.mark.plain_build

SMALL = ("--count", 600, "--steps", 40, "--suite", "hazards")
ROAD = ROOT / "datasets/sample_road.xml.gz"
DRAFT = ".build.partial"
READY = ".build.ready"
MODEL = {"classifier", "policy"}


def made(*arguments):
    return {stage for stage, state in summary("build", *arguments)["stages"].items() if state == "made"}


def tree(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {str(path.relative_to(folder)): zlib.crc32(path.read_bytes()) for path in files}


def visible(folder):
    return {name: checksum for name, checksum in tree(folder).items() if "/." not in f"/{name}"}


def top_of(folder):
    return " ".join((folder / "planner.h").read_text().split("*/")[0].replace("\n *", " ").split())


def start(*arguments, until):
    """A build that has just printed a line with those words, and what it has printed."""
    process = subprocess.Popen(command("build", *arguments), stdout=subprocess.PIPE, text=True)
    said = ""
    while until not in said:
        line = process.stdout.readline()
        assert line, said
        said += line
    return process, said


def stop(process):
    process.kill()
    process.communicate()


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build") / "out"
    return folder, run("build", SAMPLE_LOG, "-o", folder, *SMALL, "--threads", 2).stdout


@pytest.fixture
def built(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "out")


@pytest.fixture(scope="module")
def killed_at(tmp_path_factory):
    """Builds, and says whether it was killed before that many changes to paths which hold `name`."""
    library = compile_c(tmp_path_factory.mktemp("kill") / "kill_at.so", "-shared", "-fPIC",
                        ROOT / "tests/e2e/kill_at.c")

    def build(name, count, *arguments):
        environment = dict(os.environ, LD_PRELOAD=str(library), KILL_AT_NAME=name, KILL_AT_COUNT=str(count))
        status = subprocess.run(command("build", *arguments), env=environment, capture_output=True).returncode
        assert status in (0, -signal.SIGKILL)
        return status != 0
    return build


def test_the_header_is_what_the_single_commands_give(first, tmp_path):
    folder, said = first
    assert said.index("estimate") < said.index("[1/6]")
    run("calibrate", SAMPLE_LOG, "-o", tmp_path / "fit")
    run("learn", "policy", folder / "dataset", "-o", tmp_path / "model", "--steps", 40, "--dagger", 0.4)
    run("learn", "classifier", folder / "dataset", "-o", tmp_path / "model", "--steps", 40, "--width", 80,
        "--boundary", 0.2)
    run("export", tmp_path / "model", "--idm", tmp_path / "fit", "-o", tmp_path / "planner.h")
    assert (folder / "planner.h").read_text().split("*/\n", 1)[1] == (tmp_path / "planner.h").read_text()
    example = ROOT / "models/pilot_example.c"
    subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "-fsyntax-only", "-I", folder, example], check=True)


def test_driving_rules_reach_the_header_of_an_earlier_build(built, tmp_path):
    rules = ("following_time", "signal_lead_min", "signal_lead_max")
    assert limits_in(built / "planner.h", *rules) == [0, 0, 0]

    config = tmp_path / "rules.conf"
    config.write_text("following_time = 1.5\nsignal_lead_min = 3\nsignal_lead_max = 5\n")
    assert "assessment" in made(SAMPLE_LOG, "-o", built, *SMALL, "--config", config)
    assert limits_in(built / "planner.h", *rules) == [1.5, 3, 5]


def test_the_verdict_is_everywhere(first):
    folder, said = first
    passed = json.loads((folder / "assessment/assessment.json").read_text())["passed"]
    word = "passed" if passed else "FAILED"
    top = top_of(folder)
    assert top.startswith(f"/* Assessment: {word.upper()}.") and f"{word.lower()}: hazards." in top
    assert "Not run: changes, drills" in top and "trades accuracy for time" in top
    assert said.split("\nThe planner ")[-1].startswith(f"{word} its assessment")

    page = (folder / "report.html").read_text()
    assert page.index(f"{word} its assessment") < page.index("<h2>")
    assert f"{zlib.crc32((folder / 'planner.h').read_bytes()):08x}" in page
    links = re.findall(r'href="(.*?)"', page)
    assert len(links) == 4 and all((folder / link).is_file() for link in links)


def test_killed_in_each_stage_it_gives_the_same_bytes(first, tmp_path):
    arguments = (SAMPLE_LOG, "-o", tmp_path, *SMALL, "--threads", 1)
    for stage in ("[2/6]", "[4/6]", "[5/6]"):
        process, _ = start(*arguments, until=stage)
        time.sleep(0.05)
        stop(process)
    assert not made(*arguments) & {"fit", "dataset", *MODEL}
    assert tree(tmp_path) == tree(first[0])


def test_only_what_is_missing_is_redone(first, built):
    arguments = (SAMPLE_LOG, "-o", built, *SMALL)
    assert made(*arguments) == set()
    (built / "fit/episodes.csv").unlink()
    (built / "planner.h").unlink()
    (built / "model/classifier.svm").unlink()
    assert made(*arguments) == {"fit", "classifier", "header"}
    assert tree(built) == tree(first[0])


def test_other_logs_do_not_retrain_and_the_last_fit_is_kept(built):
    fit = contents(built / "fit")
    assert made("-o", built, *SMALL, "--quick") == {"fit", "assessment", "header"}
    assert "typical driver" in top_of(built) and "--quick" in top_of(built)
    assert not (built / "fit/idm.json").exists()
    assert contents(built / "fit.previous") == fit


def test_new_settings_and_a_short_recording_replace_an_unfinished_build(built, tmp_path):
    before = visible(built)
    process, _ = start("-o", built, "--preset", "truck", "--threads", 1, until="[2/6]")
    try:
        refused("build", "-o", built, *SMALL, says="another laneforge build")
        while process.poll() is None and not (built / DRAFT / "dataset/.checkpoint.json").exists():
            time.sleep(0.02)
    finally:
        stop(process)
    assert visible(built) == before

    # The output lies in the folder of logs, where its own files must not count as news.
    shutil.copy(ROAD, tmp_path)
    config = tmp_path / "vehicle.conf"
    config.write_text("car_length = 5.25\n")
    arguments = (tmp_path, "-o", built, *SMALL, "--config", config, "--min-duration", 1000)
    assert made(*arguments) >= {"dataset", *MODEL, "assessment"}
    assert made(*arguments) == set()
    assert "car_length=5.25" in (built / "planner.h").read_text() and not (built / DRAFT).exists()

    assert "typical driver, since the recordings hold no episode" in top_of(built)
    recorded = {row["vehicle"] for row in rows_of(built / "dataset/recorded.csv")}
    around = [row["vehicle"] for row in rows_of(built / "dataset/scenarios.csv") if row["vehicle"]]
    assert 150 < len(around) < 300 and set(around) <= recorded
    assert ROAD.name in (built / "assessment/assessment.json").read_text()


@pytest.mark.parametrize("preset", ["car", "truck", "shuttle", "default", "paper"])
def test_a_full_build_plans_the_shipped_model(tmp_path, preset):
    process, said = start("-o", tmp_path, "--preset", preset, "--threads", 1, until="in all")
    stop(process)
    dataset = json.loads((ROOT / "models" / preset / "policy.json").read_text())["training"]["dataset"]
    assert f"solve {dataset['count']} scenarios for the {preset} preset, from seed {dataset['seed']}" in said


def test_bad_input_leaves_the_last_build_alone(first, built, tmp_path):
    bad = tmp_path / "bad.txt"
    bad.write_text("nonsense = 1\n")
    refused("build", SAMPLE_LOG, bad, "-o", built, says="bad.txt")
    refused("build", "--config", bad, "-o", built, says="bad.txt")
    refused("build", SAMPLE_LOG, "--min-duration", 1e5, "-o", built, says="no usable episode")
    refused("build", "--suite", "recorded", "-o", built, says="needs a recording")
    refused("build", "--suite", "own", "-o", built, says="'own' needs scripts")
    refused("build", "--suite", "dills", "-o", built, says="drills", status=2)
    assert tree(built) == tree(first[0])


@pytest.mark.parametrize("name", ["planner.h", "report.html", "dataset", "dataset/scenarios.csv", "fit/idm.json",
                                  "dataset/recorded.csv", "model/policy.json", "assessment/cases.csv",
                                  "planner.h/notes.txt", ".stamps/fit.json"])
def test_a_users_file_is_refused_before_any_work(tmp_path, name):
    own = tmp_path / name
    own.parent.mkdir(exist_ok=True)
    own.write_text("mine\n")

    result = run("build", "-o", tmp_path, *SMALL, status=1)
    assert name.split("/")[0] in result.stderr and "Stages" not in result.stdout
    assert own.read_text() == "mine\n" and set(tree(tmp_path)) <= {name, ".lock"}


@pytest.mark.parametrize("name", ["planner.h", "report.html", "fit/idm.json", "dataset/scenarios.csv"])
def test_an_edited_result_is_refused(built, name):
    with open(built / name, "a") as file:
        file.write("\n")
    before = tree(built)

    refused("build", "-o", built, *SMALL, says=[name, "changed since"])
    assert tree(built) == before


def test_another_commands_results_are_refused(built, tmp_path):
    run("calibrate", SAMPLE_LOG, "-o", tmp_path / "new/fit")
    run("export", built / "model", "-o", built / "planner.h")
    before = tree(tmp_path)

    refused("build", "-o", tmp_path / "new", *SMALL, says=["fit/idm.json", "did not write"])
    refused("build", SAMPLE_LOG, "-o", built, *SMALL, says="planner.h")
    assert tree(tmp_path) == before


def test_a_link_is_written_through_only_to_the_builds_own_file(built, tmp_path):
    header = tmp_path / "firmware.h"
    (built / "planner.h").rename(header)
    (built / "planner.h").symlink_to(header)
    (built / "fit").rename(tmp_path / "fits")
    (built / "fit").symlink_to(tmp_path / "fits")
    for name in ("fit/notes.txt", "model/notes.txt", "planner.h.previous"):
        (built / name).write_text("mine\n")
    header.chmod(0o600)

    run("build", "-o", built, *SMALL)
    assert (built / "planner.h").is_symlink() and (built / "fit").is_symlink()
    assert "typical driver" in top_of(built) and header.stat().st_mode & 0o777 == 0o600
    assert all((built / name).read_text() == "mine\n" for name in ("fit/notes.txt", "model/notes.txt",
                                                                   "planner.h.previous"))

    header.write_text("mine\n")
    refused("build", SAMPLE_LOG, "-o", built, *SMALL, says="planner.h")
    assert header.read_text() == "mine\n"


def test_an_edit_during_the_build_is_kept_and_so_is_the_work(built):
    arguments = (SAMPLE_LOG, "-o", built, *SMALL, "--seed", 2)
    process, _ = start(*arguments, until="[1/6]")
    process.send_signal(signal.SIGSTOP)
    (built / "planner.h").write_text("mine\n")
    before = visible(built)
    process.send_signal(signal.SIGCONT)
    process.communicate()
    assert process.returncode == 1 and visible(built) == before

    (built / "planner.h").unlink()
    assert made(*arguments) == set()
    assert "Seed: 2" in (built / "report.html").read_text()


def test_killed_in_any_stage_it_leaves_the_last_result(first, built, killed_at):
    arguments = (SAMPLE_LOG, "-o", built, *SMALL, "--seed", 2, "--threads", 1)
    for stage in ("fit", "dataset", "classifier", "policy", "assessment", "header"):
        # A stamp is removed as its stage begins, and renamed as it ends.
        assert killed_at(f"{DRAFT}/.stamps/{stage}.json", 2, *arguments)
        assert visible(built) == visible(first[0])

    assert killed_at(READY, 1, *arguments)
    assert visible(built) == visible(first[0])
    assert made(SAMPLE_LOG, "-o", built, *SMALL) == set()
    assert made(*arguments) == set()
    assert visible(built)["planner.h"] != visible(first[0])["planner.h"]


def test_killed_while_it_publishes_no_header_has_anothers_evidence(built, tmp_path, killed_at):
    options = (*SMALL, "--steps", 41)
    old = visible(built)
    assert killed_at(str(built / "planner.h"), 1, "-o", built, *options)
    new = visible(built / READY)

    for count in itertools.count(1):
        folder = shutil.copytree(built, tmp_path / str(count))
        if not killed_at(str(folder), count, "-o", folder, *options):
            break
        found = visible(folder).items()
        assert "planner.h" not in dict(found) or old.items() <= found or new.items() <= found

        assert made("-o", folder, *options) == set()
        assert new.items() <= visible(folder).items() and not (folder / "fit/idm.json").exists()
    assert count > len(new)


def test_a_dataset_begun_in_place_by_an_earlier_release_is_taken_over(built, killed_at):
    (built / "planner.h").rename(built / "planner.h.previous")
    (built / "report.html").unlink()
    process, _ = start("-o", built, "--threads", 1, until="[2/6]")
    while process.poll() is None and not (built / DRAFT / "dataset/.checkpoint.json").exists():
        time.sleep(0.02)
    stop(process)
    for path in (built / DRAFT / "dataset").glob(".*"):
        path.rename(built / "dataset" / path.name)
    shutil.rmtree(built / DRAFT)
    checkpoint = (built / "dataset/.checkpoint.json").read_bytes()

    assert killed_at(f"{DRAFT}/.stamps/fit.json", 1, "-o", built)
    assert (built / DRAFT / "dataset/.checkpoint.json").read_bytes() == checkpoint
    run("build", SAMPLE_LOG, "-o", built, *SMALL)
    assert (built / "planner.h").exists() and not (built / "planner.h.previous").exists()


def test_assess_keeps_out_of_a_build_but_repeats_its_cases(first, built, tmp_path):
    (tmp_path / "link").symlink_to(built)
    for place in (built, built / "assessment", built / "fit", built / "model/..", tmp_path / "link"):
        refused("assess", built / "model", "-o", place, says="belongs to a laneforge build")
    assert tree(built) == tree(first[0])

    run("assess", "model", "-o", "assessment", "--idm", "fit/idm.json", "--case", "hazards:0", cwd=built)
    assert made(SAMPLE_LOG, "-o", built, *SMALL) == set()


def test_assess_points_from_a_builds_folder_to_its_model(built, tmp_path):
    for models in ((built,), (built / "model", "--against", built)):
        refused("assess", *models, "-o", tmp_path / "evidence", says=f"Give its model, {built / 'model'}.")


def test_it_ends_with_the_failures_and_what_to_try(built):
    sentences = ["In hazards:3 at 4.2 s, <car 2> was 0.1 m away, against a limit of 1 m.", "No case tested the gap."]
    verdict = built / "assessment/assessment.json"
    document = json.loads(verdict.read_text())
    document.update(passed=False, failures=[{"sentence": sentences[0], "command": "laneforge assess --case hazards:3"},
                                            {"sentence": sentences[1]}])
    document["suites"]["hazards"].update(passed=False, verdict="inconclusive")
    verdict.write_text(json.dumps(document))

    stamp = json.loads((built / ".stamps/assessment.json").read_text())
    content = verdict.read_bytes()
    stamp["outputs"]["assessment/assessment.json"] = f"{zlib.crc32(content):08x}, {len(content)} bytes"
    (built / ".stamps/assessment.json").write_text(json.dumps(stamp, indent=1))

    ending = run("build", SAMPLE_LOG, "-o", built, *SMALL).stdout.split("The planner FAILED")[1]
    page = (built / "report.html").read_text()
    assert "<car 2>" not in page and "Inconclusive: hazards" in top_of(built)
    for text in (ending, html.unescape(page.split("<h2>")[0])):
        places = [text.index(words) for words in (sentences[0], "--case hazards:3", sentences[1], "What to try")]
        assert places == sorted(places) and "--count and --steps" in text
