import ast
import io
import zipfile

import nbformat


def test_canvas_gets_back_the_type_of_file_that_was_handed_in(grade, make, tmp_path):
    hostile = "total = 1\nraise ValueError('x\\rimport os')"
    report = grade(
        {
            "a_1_11_hw.py": hostile.encode(),
            "b_2_12_hw.zip": make.zip({"hw/hw.ipynb": make.notebook(make.total)}),
            "c_3_13_hw.ipynb": b'{"cells": [',
            "d_4_14_hw.pdf": b"%PDF",
            "e_5_text.html": b"<html>",
        }
    )
    with zipfile.ZipFile(tmp_path / "out/feedback.zip") as archive:
        script, own_zip, broken = map(archive.read, archive.namelist())
        assert archive.namelist() == ["a_1_11_hw.py", "b_2_12_hw.zip", "c_3_13_hw.ipynb"]
    assert script.startswith(b"# Feedback: 0 of 3 points")
    assert ast.dump(ast.parse(script)) == ast.dump(ast.parse(hostile))
    assert b"Feedback: 1 of 3 points" in zipfile.ZipFile(io.BytesIO(own_zip)).read("feedback.ipynb")
    assert "cut off" in nbformat.reads(broken.decode(), as_version=4).cells[0].source
    assert "in bulk for 'd (4)', 'e (5)'" in report.notices[-1]


def test_a_flat_download_gets_names_that_the_system_can_split(grade, make, tmp_path):
    work = make.notebook(make.total)
    for name, expected in {
        "~Ann_Lee_7_assignsubmission_file_a.ipynb": "~Ann Lee_7_assignsubmission_file_/",
        "7-5 - Ann Lee - Mar 3, 2025 926 PM - a.ipynb": "7-5 - Ann Lee - Mar 3, 2025 926 PM - ",
    }.items():
        grade({name: work})
        with zipfile.ZipFile(tmp_path / "out/feedback.zip") as archive:
            assert archive.namelist() == [f"{expected}feedback.html"]
        (tmp_path / "in" / name).unlink()
    grade({"loose.ipynb": work})
    assert not (tmp_path / "out/feedback.zip").exists()
