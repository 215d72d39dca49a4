"""Which files a batch takes, and what a manifest makes of them. Nothing is measured here."""

from dataclasses import fields
from pathlib import Path

import pytest
from PIL import Image

from weldscan import OptionError, ReadError
from weldscan._settings import Settings
from weldscan.results import RESULT_FILES
from weldscan.results._columns import FLAW_COLUMNS
from weldscan.study.batches._inputs import find_scans
from weldscan.study.batches._job import Entry, make_task, name_jobs
from weldscan.study.batches._manifest import read_manifest

POINTS = "0,1,2\n0.1,1,2\n0.2,1,2.5\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def names(found):
    return [path.as_posix() for path in found.scans.values()]


def manifest(text, **options):
    write({"study/m.csv": text, "study/a.stl": "", "study/day 2/b.stl": ""})
    return read_manifest(Path("study/m.csv"), options)


def test_a_folder_gives_its_scans_and_says_what_it_left_out():
    scans = {
        "a2.STL": "",
        "a10.stl": "",
        "deep/cloud.csv": "Specimen;B3\nx;y;z\n" + POINTS.replace(",", ";").replace(".", ","),
        "failed-export.txt": "",
        "gocator.csv": "Info\nCSV Version,Sensor Count\n2,1\nEnd\n\nDeviceInfo\nID,Model\n1,G\nEnd\n",
        "heights.csv": "-99999.9999,0.1,0.2\n" * 3,
    }
    others = {
        "a2.truth.csv": "seam,position_mm,toe_radius_mm\n" + POINTS,
        "manifest.csv": "Trial\nScan;gas\na2.STL;Ar\n",
        "parameters.csv": "name,volts,amps\nA1,24,180\n",
        "readme.txt": "Scanned on 3 May.\n",
        "photo.jpg": "",
        ".old/a.stl": "",
    }
    results = {f"a2-results/{name}": POINTS for name in ("toes.csv", "sections.npz", "result.ply", "summary.json")}
    write({f"in/{name}": text for name, text in (scans | others | results | {"._a2.stl": ""}).items()})
    found = find_scans(["in"])
    assert names(found) == [f"in/{name}" for name in scans]
    assert {Path(path).name for path in found.skipped} == {name.split("/")[0] for name in others}


def test_patterns_and_names_combine_without_repeats():
    write({"x/a.stl": "", "x/y/b.stl": "", "c[1].stl": "", "x/truth.csv": "scan,kt\na.stl,2\n"})
    found = find_scans(["c[1].stl", "x/**/*.stl", "x/*", "x/truth.csv", "missing.stl"])
    assert names(found) == ["c[1].stl", "x/a.stl", "x/y/b.stl", "missing.stl"]


@pytest.mark.parametrize(("name", "message"), [("*.ply", "no such file"), ("m.csv", "--manifest"), ("x", "no scans")])
def test_no_scan_at_all_is_refused(name, message):
    write({"m.csv": "scan\na.stl\n", "x/photo.jpg": ""})
    with pytest.raises(ReadError, match=message):
        find_scans([name])


def test_scans_of_one_name_stay_apart():
    paths = ["one/a.stl", "two/a.stl", "two/A.stl", "one/a.stl", "one_a.stl", "b.stl", "one/" + "ü" * 120]
    jobs = name_jobs([Entry(Path(path), Settings()) for path in paths])
    assert [job.label for job in jobs[:6]] == ["one/a.stl", "two/a.stl", "A.stl", "one/a.stl (2)", "one_a.stl", "b.stl"]
    assert len({job.folder.casefold() for job in jobs}) == len(paths)
    assert all(job.folder.count("/") == 1 and len(job.folder.encode()) < 255 for job in jobs)


def test_cells_override_flags_and_the_rest_is_carried():
    text = "Scan;Thickness (mm);step_mm;bands;reverse;pitch;Feed;id\na.stl;8,5;;1:2,4:5;yes;0,5;1,5;007\n"
    (first, second), notes = manifest(text + "day 2\\b.stl;;0,5;;;;2;008\n", thickness=10, step=2)
    assert (first.path, second.path) == (Path("study/a.stl"), Path("study/day 2/b.stl"))
    assert first.settings == Settings(thickness=8.5, step=2, bands="1:2,4:5", reverse=True, pitch=0.5)
    assert second.settings == Settings(thickness=10, step=0.5)
    assert first.carried == {"Feed": "1.5", "id": "007"} and not notes


def test_every_setting_can_be_a_column():
    header = [spec.name for spec in fields(Settings)]
    defaults = ["" if spec.default is None else str(spec.default) for spec in fields(Settings)]
    (entry,), _ = manifest(f"scan,{','.join(header)}\na.stl,{','.join(defaults)}\n")
    assert entry.settings == Settings() and not {"step", "thickness", "ends"} & set(entry.carried)


def test_columns_named_like_later_options_are_carried_and_set_them_only_if_they_can():
    (entry,), notes = manifest("scan,label,logo,Seams,blur [s],kf_depth\na.stl,x=1,ACME,two,3,0.2\n")
    assert list(entry.carried.values()) == ["x=1", "ACME", "two", "3", "0.2"]
    assert entry.settings == Settings(kf_depth=0.2) and "'kf_depth' sets --kf-depth" in notes[-1]


@pytest.mark.parametrize("text", ['scan,seams\na.stl,"1,2"\n', "scan;seams\na.stl;1,2\n"])
def test_a_list_of_seams_is_no_decimal_number(text):
    (entry,), _ = manifest(text)
    assert (entry.settings.seams, entry.carried) == ((1, 2), {"seams": "1,2"})


def test_carried_cells_become_labels_however_many_and_long():
    header, cells = ",".join(f"c{n}" for n in range(120)), ",".join(["x" * 2000] * 120)
    entries, _ = manifest(f"scan,part,a=b,empty,{header}\na.stl,P7,1,,{cells}\n", label={"part": "P1", "by": "me"})
    labels = Settings(**make_task(name_jobs(entries)[0], Path("out")).settings).label
    assert labels[:3] == ("part=P7", "by=me", "a:b=1") and labels[3].startswith("c0=xxx") and len(labels) == 100


def test_pictures_and_our_own_files_are_not_taken_for_scans():
    row = ",".join(["0.125"] * 50)
    scans = {"log.csv": "time,x,z\n" + "2026-01-05 12:00:01,0.5,1\n" * 9, "rows.csv": f"P1,{row}\n" * 3, "s.ptx": ""}
    ours = {f"a-results/{name}": POINTS for name in RESULT_FILES}
    write({f"in/{name}": text for name, text in (scans | ours).items()})
    write({"in/flaws.csv": ",".join(FLAW_COLUMNS) + "\npore,1,2,3,4,5,1,0.5\n", "in/cut.png": ""})
    for name, mode in {"logo.png": "RGBA", "photo.tif": "L", "depth.png": "I;16", "height.tif": "F"}.items():
        Image.new(mode, (20, 20)).save(f"in/{name}")
    found = find_scans(["in"])
    assert {Path(name).name for name in names(found)} == {*scans, "cut.png", "depth.png", "height.tif"}
    reasons = {Path(path).name: reason.partition(",")[0] for path, reason in found.skipped.items()}
    assert reasons == {"flaws.csv": "a table", "logo.png": "a picture", "photo.tif": "a picture"}


@pytest.mark.parametrize(
    "column", ["thickness_in\na.stl,0.5", "Thickness\n,[in]\na.stl,0.5", "thickness_cm\na.stl,1.27"]
)
def test_a_length_is_converted_from_the_unit_of_its_column(column):
    assert manifest(f"scan,{column}\n")[0][0].settings.thickness == 12.7


def test_a_named_file_lies_beside_the_manifest():
    write({"study/loads.csv": "stress_range_mpa,cycles\n100,1000\n"})
    (entry,), _ = manifest("scan,spectrum,standard\na.stl,loads.csv,aws-d1.1\n")
    assert Path(entry.settings.spectrum) == Path("study/loads.csv") and entry.settings.standard == "aws-d1.1"


def test_doubtful_rows_and_columns_get_a_note():
    entries, notes = manifest("scan,thicknes,kt,joint\na.stl,8,2.3,1\n,8,2.4,2\na.stl,8,2.5,3\n")
    assert entries[0].carried == {"thicknes": "8", "kt": "2.3", "joint": "1"}
    for words, note in zip(("meant to set thickness", "Row 3", "a.stl 2 times"), notes, strict=True):
        assert words in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,gas\na.stl,Ar", "no column named 'scan'"),
        ("scan,thickness\na.stl,-3", "row 2: --thickness must be"),
        ("scan,thickness\na.stl,thick", "row 2, column thickness"),
        ("scan,load\na.stl,shear", "column load: must be one of.*rename it"),
        ("scan,thickness,thickness_mm\na.stl,1,2", "two columns set thickness"),
        ("scan,stress_range_ksi\na.stl,10", "cannot be in ksi"),
        ("scan\nnowhere.stl", "none of its scans exists"),
    ],
)
def test_a_bad_manifest_is_refused_before_anything_is_measured(text, message):
    with pytest.raises((ReadError, OptionError), match=message):
        manifest(text)


def test_a_count_of_seams_does_not_choose_one():
    (entry,), notes = manifest("scan,seams\na.stl,2\n")
    assert (entry.settings, entry.carried) == (Settings(), {"seams": "2"}) and "keep_seams" in notes[0]
    (entry,), _ = manifest("scan,seams,keep_seams\na.stl,3,2\n")
    assert entry.settings.seams == (2,)
