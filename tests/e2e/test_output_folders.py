"""laneforge assess replaces its own earlier results, and nothing of the user's."""
import pytest

from support import ROOT, contents, refused, run

ASSESS = ("assess", ROOT / "models/car", "--suite", "hazards")
OWN_FILES = {"report.html": "<!DOCTYPE html>\n<h1>Notes</h1>\n", "cases.csv": "suite,case,owner\nbrakes,1,Kim\n",
             "assessment.json": '{\n "format": "review"\n}\n'}


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("name", OWN_FILES)
def test_assess_leaves_a_users_file_whole(tmp_path, name, linked):
    folder = tmp_path / "out"
    folder.mkdir()
    if linked:
        (folder / name).symlink_to(tmp_path / "elsewhere")
    (folder / name).write_text(OWN_FILES[name])

    refused(*ASSESS, "-o", folder, says=[name, "did not write"])
    assert contents(folder) == {name: OWN_FILES[name].encode()}


def test_assess_replaces_its_own_files_beside_a_users_report(tmp_path):
    (tmp_path / "report.html").write_text(OWN_FILES["report.html"])
    run(*ASSESS, "-o", tmp_path, "--no-report")
    before = contents(tmp_path)

    run(*ASSESS, "-o", tmp_path, "--no-report", "--seed", 2)
    assert contents(tmp_path)["cases.csv"] != before["cases.csv"]
    assert (tmp_path / "report.html").read_text() == OWN_FILES["report.html"]


def test_a_repeated_case_leaves_a_users_file_whole(tmp_path):
    (tmp_path / "hazards-3").mkdir()
    (tmp_path / "hazards-3/ticks.csv").write_text("mine\n")
    refused("assess", ROOT / "models/car", "--case", "hazards:3", "-o", tmp_path, says="ticks.csv")
    assert contents(tmp_path / "hazards-3") == {"ticks.csv": b"mine\n"}
