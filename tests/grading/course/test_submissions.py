import os
import struct
import zipfile
from contextlib import ExitStack

import pytest

from linmod import LinmodError
from linmod.grading._course import entries
from linmod.grading._course import notebook as reader
from linmod.grading._course.submissions import gather
from linmod.grading._course.work import choose


def find(*paths):
    with ExitStack() as stack:
        submissions, _ = gather([e for path in paths for e in entries.list_entries(path, stack)])
        return {s.student: choose(s, lambda nb: int(nb.code != ["other"])) for s in submissions}


def codes(works):
    return {student: work.notebook and work.notebook.code[0] for student, work in works.items()}


@pytest.fixture(params=["zip", "folder", "zip in a folder"])
def hand_in(request, tmp_path, make):
    """Text stands for a notebook with that code."""

    def run(files):
        files = {n: make.notebook(c) if isinstance(c, str) else c for n, c in files.items()}
        if request.param == "folder":
            return find(make.folder(tmp_path, files))
        make.folder(tmp_path, {"download.zip": make.zip(files)})
        if request.param == "zip":
            return find(tmp_path / "download.zip")
        return find(tmp_path)

    return run


def test_canvas(hand_in, make):
    works = hand_in(
        {
            "studenta_101_999_hw.ipynb": "old",
            "studenta_LATE_101_1000_hw-1.ipynb": "new",
            "studenta_101_1001_hw.pdf": b"%PDF",
            "studenta_102_5_my_hw_2_3_x.ipynb": "namesake",
            "LATE_anon_x7Kq2_77_hw.ipynb": "anonymous",
            "studentb_103_6_hw.pdf": b"%PDF",
            "studentc_104_7_hw.zip": make.zip({"hw/hw.ipynb": make.notebook("zipped")}),
            "studentd_105_text.html": b"<html>",
            "studente_106_8_hw.ipynb": "fits",
            "studente_106_9_scratch.ipynb": "other",
            "__MACOSX/._studentf_107_10_hw.ipynb": b"\0\5",
            ".ipynb_checkpoints/studentf_107_10_hw-checkpoint.ipynb": "checkpoint",
        }
    )
    assert codes(works) == {
        "anon (x7Kq2)": "anonymous",
        "studenta (101)": "new",
        "studenta (102)": "namesake",
        "studentb (103)": None,
        "studentc (104)": "zipped",
        "studentd (105)": None,
        "studente (106)": "fits",
    }
    assert [name for name, work in works.items() if work.late] == ["anon (x7Kq2)", "studenta (101)"]
    assert works["studenta (101)"].notes == [
        "Several notebooks; the one that fits best counts (hw-1.ipynb), not 'hw.ipynb'."
    ]
    assert "PDF" in works["studentb (103)"].cause
    assert "scratch.ipynb" in works["studente (106)"].notes[0]


def test_only_a_second_canvas_download_brings_a_later_attempt(tmp_path, make):
    old, broken = {"s_1_10_hw.ipynb": make.notebook("old")}, {"s_1_11_hw-1.ipynb": b'{"cells": ['}
    zips = {"old.zip": old, "new.zip": broken, "both.zip": old | broken}
    make.folder(tmp_path, {name: make.zip(files) for name, files in zips.items()})
    work = find(tmp_path / "new.zip", tmp_path / "old.zip")["s (1)"]
    assert "cut off" in work.cause
    assert "2 attempts" in work.notes[0]
    work = find(tmp_path / "both.zip")["s (1)"]
    assert work.notebook.code == ["old"]
    assert "hw-1.ipynb cannot be read. The notebook is cut off" in work.notes[1]


def test_the_blank_handout_does_not_displace_the_work_handed_in_with_it(hand_in):
    files = {"s_1_10_mine.ipynb": "total = 12", "s_1_11_hw.ipynb": "total = ..."}
    assert codes(hand_in(files)) == {"s (1)": "total = 12"}


@pytest.mark.parametrize(
    ("script", "content", "noted"),
    [
        ("s_1_11_hw.py", b"# %%\nx = 2\n", True),
        ("s_1_11_hw.py", b"# In[1]:\nget_ipython().system('ls')\nx = 1\n", False),
        ("s_1_9_hw.py", b"# %%\nx = 2\n", False),
    ],
)
def test_a_later_script_with_other_answers_is_pointed_out(hand_in, script, content, noted):
    work = hand_in({"s_1_10_hw.ipynb": "!ls\nx = 1", script: content})["s (1)"]
    assert work.upload.name == "hw.ipynb"
    note = "hw.py may be a later attempt: it has code that hw.ipynb lacks."
    assert work.notes == [note] * noted


def test_whose_a_zip_is_when_it_and_its_files_are_both_named(tmp_path, make):
    inner = make.zip({"s_1_10_hw.ipynb": make.notebook("inner")})
    assert codes(find(make.folder(tmp_path, {"week_3_12_all.zip": inner}))) == {"s (1)": "inner"}
    make.folder(tmp_path, {"s_1_9_hw.ipynb": make.notebook("own")})
    assert codes(find(tmp_path)) == {"s (1)": "own", "week (3)": "inner"}


def test_moodle(hand_in):
    works = hand_in(
        {
            "Zoe\u0308 Test_11_assignsubmission_file_/hw.ipynb": "a",
            "学生 甲_12_assignsubmission_file/sub/hw (2).ipynb": "b",
            "学生 甲_12_assignsubmission_file/sub/hw.ipynb": "older",
            "Test_C_13_assignsubmission_file_hw.ipynb.json": "c",
            "Test D_14_assignsubmission_onlinetext_/onlinetext.html": b"<html>",
        }
    )
    expected = {"Zoë Test (11)": "a", "学生 甲 (12)": "b", "Test_C (13)": "c", "Test D (14)": None}
    assert codes(works) == expected


def test_blackboard(hand_in):
    works = hand_in(
        {
            "HW_1_test_a_attempt_2025-01-31-23-00-00_hw.ipynb": "old",
            "HW_1_test_a_attempt_2025-02-01-08-00-00_a.ipynb": "new",
            "HW_1_test_a_attempt_2025-02-01-08-00-00.txt": b"Name: Test A",
            "HW_1_b2_attempt_2025-02-01-08-00-00.txt": b"Name: Test B",
        }
    )
    assert codes(works) == {"test_a": "new", "b2": None}
    assert "no file" in works["b2"].cause


def test_brightspace(hand_in):
    works = hand_in(
        {
            "7-90 - Test A-B - Mar 29, 2018 1205 PM - hw.ipynb": "noon",
            "7-90 - Test A-B - Mar 29, 2018 105 PM - a - b.ipynb": "one o'clock",
            "7-90 - Test A-B - Mar 29, 2018 1205 AM - hw.ipynb": "midnight",
            "8-90 - Test C - Apr 1, 2018 900 AM/hw.ipynb": "April",
            "8-90 - Test C - Mar 31, 2018 900 AM/hw.ipynb": "March",
            "index.html": b"<html>",
        }
    )
    assert codes(works) == {"Test A-B (7)": "one o'clock", "Test C (8)": "April"}


def test_loose_files_are_named_by_stem_and_never_merged(hand_in, make):
    names = ["student-1", "student-2", "a.b", "hw_1_2_a", "hw_1_2_b", "hw_2025_1_a", "hw_2025_2_b"]
    works = hand_in(
        {f"{name}.ipynb": name for name in names}
        | {"student-1.pdf": b"%PDF", "pdf.pdf": b"%PDF", "notes.md": b"# Notes"}
        | {"json.ipynb.json": "json", "renamed.txt": "renamed", "script.py": b"script"}
        | {"own.zip": make.zip({"hw.ipynb": make.notebook("own"), "helpers.py": b"x = 1"})}
    )
    names += ["json", "renamed", "script", "own"]
    assert codes(works) == {name: name for name in names} | {"pdf": None}
    assert works["own"].extras == {"helpers.py": b"x = 1"}
    assert works["student-1"].extras == {}


def test_the_same_stem_in_two_folders(tmp_path, make):
    files = {f"{name}/hw.ipynb": make.notebook(name) for name in "ab"} | {"a/util.py": b"y = 2"}
    works = find(make.folder(tmp_path, files))
    assert codes(works) == {"a/hw": "a", "b/hw": "b"}
    assert (works["a/hw"].extras, works["b/hw"].extras) == ({"util.py": b"y = 2"}, {})
    assert codes(find(tmp_path / "a/hw.ipynb", tmp_path / "b/hw.ipynb")) == codes(works)


def test_a_module_from_elsewhere_in_the_students_folder(hand_in):
    files = {f"{name}/notebooks/hw.ipynb": "from helpers import f" for name in ("ann", "bob")}
    files |= {"ann/src/helpers.py": b"f = 1", "ann/tests/test_it.py": b"pass"}
    assert [work.extras for work in hand_in(files).values()] == [{"helpers.py": b"f = 1"}, {}]


def test_canvas_gives_a_resubmitted_module_its_name_back(hand_in):
    files = {"s_1_4_hw.ipynb": "a", "s_1_2_util.py": b"old", "s_1_3_util-1.py": b"new"}
    assert hand_in(files)["s (1)"].extras == {"util.py": b"new"}


@pytest.mark.parametrize("encoding", ["cp437", "utf-8"])
def test_names_without_the_utf8_flag(tmp_path, make, encoding):
    raw = "müller".encode(encoding)
    data = make.zip({"X" * len(raw) + ".ipynb": make.notebook("a")}).replace(b"X" * len(raw), raw)
    assert list(find(make.folder(tmp_path, {"c.zip": data}) / "c.zip")) == ["müller"]


def patched(data, offset, layout, value):
    """Change a field of the zip's first directory record."""
    changed = bytearray(data)
    struct.pack_into(layout, changed, data.index(b"PK\1\2") + offset, value)
    return bytes(changed)


def test_hostile_entries_are_refused_one_by_one(tmp_path, make, monkeypatch):
    monkeypatch.setattr(reader, "MAX_NOTEBOOK_BYTES", 50_000)
    good = make.notebook("good")
    one = make.zip({"hw.ipynb": good})
    files = {
        "good.ipynb": good,
        "../escape.ipynb": good,
        "/root.ipynb": good,
        "large.ipynb": b" " * 60_000,
        "bomb.zip": patched(one, 24, "<I", 4_000_000_000),
        "liar.zip": patched(make.zip({"hw.ipynb": b" " * 10**6}), 24, "<I", 10),
        "secret.zip": patched(one, 8, "<H", 1),
        "deep.zip": make.zip({"a.zip": make.zip({"b.zip": one})}),
        "cut.zip": one[:-30],
        "hollow.zip": make.zip({}),
        "bzip.zip": make.zip({"hw.ipynb": good}, zipfile.ZIP_BZIP2),
    }
    works = find(make.folder(tmp_path / "in", {"class.zip": make.zip(files)}) / "class.zip")
    causes = {
        "escape": "outside the zip",
        "root": "outside the zip",
        "large": "limit",
        "bomb": "limit",
        "liar": "cannot be read",
        "secret": "encrypted",
        "deep": "nested",
        "cut": "damaged",
        "hollow": "empty",
        "bzip": "compression",
    }
    assert codes(works) == dict.fromkeys(causes) | {"good": "good"}
    assert [name for name, cause in causes.items() if cause not in works[name].cause] == []
    assert [path.name for path in tmp_path.rglob("*.*")] == ["class.zip"]


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_link_to_a_classmates_work_is_refused(tmp_path, make):
    make.folder(tmp_path, {"a/a.ipynb": make.notebook("a"), "b/.keep": b""})
    (tmp_path / "b/b.ipynb").symlink_to(tmp_path / "a/a.ipynb")
    assert "link" in find(tmp_path)["b"].cause


def test_a_path_that_does_not_exist(tmp_path):
    with pytest.raises(LinmodError, match="no file or folder"):
        find(tmp_path / "typo.zip")


@pytest.mark.parametrize("spare", ["scratch", "hw_old", "Untitled1", "hw backup"])
def test_a_spare_copy_loses_a_tie(hand_in, spare):
    works = hand_in({"a_101_9001_threshold.ipynb": "work", f"a_101_9002_{spare}.ipynb": "spare"})
    assert codes(works) == {"a (101)": "work"}


@pytest.mark.parametrize(("end", "held"), [("_hw.pdf", "'hw.pdf'"), (".txt", "a receipt")])
def test_a_later_attempt_without_a_notebook_is_pointed_out(hand_in, end, held):
    start = "HW_ann_attempt_2025-03"
    files = {f"{start}-01-12-00-00_hw.ipynb": "work", f"{start}-02-12-00-00{end}": b"%PDF"}
    assert hand_in(files)["ann"].notes == [f"A later attempt has only {held}, so hw.ipynb counts."]
