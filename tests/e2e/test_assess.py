"""The command assess: its files agree with each other, and each command in its report repeats its case."""
import html
import json
import operator
import re
import shlex
import shutil
import subprocess

import pytest

from support import DEFAULT_MODEL, PROGRAM, ROOT, SAMPLE_LOG, contents, refused, rows_of, run, summary, write_table

CAR = ROOT / "models/car"
AWKWARD = "it's <b>$HOME & co"
SUITES = ["changes", "hazards", "drills", "motorway", "recorded", "margins", "own", "search", "chassis"]


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """A folder with a model that breaks the lateral limit, and a calibration, both under awkward names."""
    folder = tmp_path_factory.mktemp("assess")
    shutil.copytree(DEFAULT_MODEL, folder / AWKWARD)
    run("calibrate", SAMPLE_LOG, "-o", folder / "a fit", "--no-report")
    return folder


def assess(place, *options, **keywords):
    return run("assess", AWKWARD, "--idm", "a fit/idm.json", "--seed", 7, "--suite", "changes", *options, cwd=place,
               **keywords)


@pytest.fixture(scope="module")
def failed(place):
    """The summary, the document, the rows and the page."""
    said = assess(place, "-o", "out", "--threads", 2).stdout
    out = place / "out"
    return said, json.loads((out / "assessment.json").read_text()), rows_of(out / "cases.csv"), \
        (out / "report.html").read_text()


@pytest.mark.plain_build
def test_the_document_adds_up_the_table(failed):
    _, document, rows, _ = failed
    suite = document["suites"]["changes"]
    assert (document["format_version"], document["passed"], suite["passed"]) == (1, False, False)
    assert list(document["suites"]) + document["not_run"] == SUITES
    assert [int(row["case"]) for row in rows] == list(range(suite["cases"]))
    assert suite["failed"] == sum(row["passed"] == "0" for row in rows) > 0
    assert suite["lane_changes"] == sum(int(row["lane_changes"]) for row in rows) > 0
    for member, outcome in {"collisions": "at_fault", "unavoidable": "unavoidable", "struck": "struck"}.items():
        assert suite[member] == sum(row["outcome"] == outcome for row in rows)

    waived, driven = (sum(float(row[name]) for row in rows) for name in ("waived_time", "duration"))
    assert suite["waived_share"] == pytest.approx(waived / driven)

    assert document["checks"] == suite["checks"]
    for name, check in suite["checks"].items():
        worst, breaks = (min, operator.lt) if check["bound"] == "at least" else (max, operator.gt)
        if not check["cases"]:
            assert not any(row[name] for row in rows)
            continue
        values = {f"changes:{row['case']}": float(row[name]) for row in rows if row[name]}
        failing = [case for case, value in values.items() if breaks(value, check["limit"])]
        assert (check["cases"], check["failed"]) == (len(values), len(failing))
        assert failing == [f"changes:{row['case']}" for row in rows if name in row["failed_checks"].split()]
        assert values[check["worst_case"]] == worst(values.values()) == pytest.approx(check["worst"])


@pytest.mark.plain_build
def test_the_summary_names_each_failed_check_and_ends_with_the_verdict(failed):
    said, document, _, _ = failed
    named = dict(re.findall(r"^  (\w+): .* in (\S+);", said, re.M))
    assert named == {name: check["worst_case"] for name, check in document["checks"].items() if check["failed"]}
    assert "lateral_acceleration" in named
    assert "recorded  not run" in said and said.endswith("\nFAILED: changes\n")


@pytest.mark.plain_build
def test_the_pilot_follows_as_export_makes_it(place, failed):
    exported = summary("export", AWKWARD, "--idm", "a fit/idm.json", "-o", "planner.h", cwd=place)["fallback"]
    assert {name: failed[1]["driver"][name] for name in exported} == pytest.approx(exported)


@pytest.mark.plain_build
def test_strict_is_the_gate_and_threads_change_no_byte(place, failed):
    shutil.copytree(place / "out", place / "again")
    printed = assess(place, "-o", "again", "--threads", 1, "--strict", "--json", "--no-report", status=1).stdout
    assert json.loads(printed) == failed[1]
    assert not (place / "again/report.html").exists()
    for name in ("assessment.json", "cases.csv"):
        assert (place / "again" / name).read_bytes() == (place / "out" / name).read_bytes()


@pytest.mark.plain_build
def test_the_report_leads_with_the_verdict_and_maps_every_failure(failed):
    _, document, rows, page = failed
    assert re.search(r"<p[ >].*?</p>", page)[0].startswith('<p class="verdict failed"><b>Failed.</b>')
    assert AWKWARD not in page and AWKWARD in html.unescape(page)
    assert len(page) < 3e6 and not re.search(r'src=|href="(?!#|data:)', page)
    assert all(checksum in page for checksum in document["model"]["checksums"].values())
    assert re.findall(r"The suite “(\w+)” was not run", page) == document["not_run"]
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r'id="(.*?)"', page))

    maps = {re.search(r'"bold">(.*?)<', svg)[1]: svg for svg in re.findall(r"<svg.*?</svg>", page) if ">failed<" in svg}
    assert len(maps) > 1
    for kind, svg in maps.items():
        assert svg.count("m-6-6l12 12") == sum(row["kind"] == kind and row["passed"] == "0" for row in rows)


@pytest.mark.plain_build
def test_each_command_in_the_report_repeats_its_case(place, failed):
    _, document, rows, page = failed
    before = {name: (place / "out" / name).read_bytes() for name in ("assessment.json", "cases.csv", "report.html")}
    commands = [html.unescape(line) for line in re.findall(r"<pre>laneforge (.*?)</pre>", page)]
    assert {check["worst_case"] for check in document["checks"].values() if check["failed"]} <= \
        {line.split()[-1] for line in commands}

    for line, frames in zip(commands, re.findall(r"frames: \[(.*?)\], road", page), strict=True):
        subprocess.run(f"{shlex.quote(str(PROGRAM))} {line} --quiet", shell=True, cwd=place, check=True)
        number = int(line.rpartition(":")[2])
        folder = place / f"out/changes-{number}"
        assert rows_of(folder / "case.csv") == [rows[number]]
        assert set(contents(folder)) == {"case.csv", "ticks.csv", "report.html"}

        # The replay is of that same drive.
        speeds = {float(tick["time"]): float(tick["speed"]) for tick in rows_of(folder / "ticks.csv")}
        played = re.findall(r"\[([\d.]+),([-\d.]+),[-\d.]+,\['State", frames)
        assert len(speeds) == round(float(rows[number]["duration"]) * 10) and len(played) > 10
        assert all(abs(speeds[float(time)] - float(speed)) < 0.051 for time, speed in played)
    assert before == {name: (place / "out" / name).read_bytes() for name in before}


def test_one_case_is_judged_by_itself(tmp_path):
    result = summary("assess", CAR, "--case", "hazards:3", "--strict", "-o", tmp_path)
    assert (result["case"], result["passed"]) == ("hazards:3", True)
    assert "<b>Passed.</b>" in (tmp_path / "hazards-3/report.html").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["hazards-3"]
    assert summary("assess", CAR, "--case", "hazards:3", "--seed", 2, "-o", tmp_path)["checks"] != result["checks"]


def test_recordings_come_as_several_words_as_folders_and_repeatedly(tmp_path):
    (tmp_path / "more").mkdir()
    names = ["a.csv", "b,c.csv", "more/d.csv"]
    ticks = [(car, step / 10) for car in range(3) for step in range(100)]
    for name in names:
        write_table(tmp_path / name, {
            "id": [car + 1 for car, _ in ticks], "time": [time for _, time in ticks],
            "position_center": [50 * car + 20 * time for car, time in ticks], "lane": [1 + car % 2 for car, _ in ticks],
            "speed": [20] * len(ticks), "length": [4.5] * len(ticks)})

    result = summary("assess", "--recordings", *names[:2], "--suite", "recorded", CAR, "--recordings=more", "-o", "out",
                     cwd=tmp_path)
    rows = rows_of(tmp_path / "out/cases.csv")
    assert result["recordings"] == names == sorted({row["recording"] for row in rows})

    line = re.search(r"<pre>laneforge (.*?)</pre>", (tmp_path / "out/report.html").read_text())[1]
    run(*shlex.split(html.unescape(line)), cwd=tmp_path)
    number = int(line.rpartition(":")[2])
    assert rows_of(tmp_path / f"out/recorded-{number}/case.csv") == [rows[number]]


@pytest.mark.parametrize("options, says, status", [
    (("--suite", "changes,chicane"), "'chicane'. Use one of: " + ", ".join(SUITES), 2),
    (("--suite", "recorded"), "--recordings", 2),
    (("--case", "recorded:0"), "--recordings", 2),
    (("--suite", "own"), "--scenarios", 2),
    (("--case", "changes:1", "--against", CAR), "Leave out --against", 2),
    (("--case", "changes"), "as in changes:12", 2),
    (("--case", "changes:-1"), "as in changes:12", 2),
    (("--case", "changes:" + "9" * 30), "as in changes:12", 2),
    (("--case", "changes:1", "--suite", "hazards"), "Leave out --suite", 2),
    (("--case", "changes:100000"), "no case changes:100000", 1),
    (("--recordings", "absent.csv"), "absent.csv", 1),
    (("--idm", "absent.json"), "absent.json", 1),
])
def test_what_cannot_be_assessed_is_refused(tmp_path, options, says, status):
    refused("assess", CAR, "-o", "out", *options, says=says, status=status, cwd=tmp_path)
    assert not list(tmp_path.glob("out/*"))
