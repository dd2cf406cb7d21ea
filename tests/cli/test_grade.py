"""`linmod grade` as a real process."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

CHECKS = Path(__file__).parents[1] / "grading/course/format-1/sums.py"
MEAN = "def mean(values):\n    return sum(values) / len(values)"
GRADE = [sys.executable, "-c", "from linmod._cli import main; main()", "grade", str(CHECKS)]


def notebook(*code):
    return json.dumps({"cells": [{"cell_type": "code", "source": source} for source in code]})


def grade(folder, arguments, **variables):
    command, environment = [*GRADE, *arguments.split()], os.environ | variables
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def scores(out):
    with (out / "grades.csv").open(encoding="utf-8") as stream:
        return {row["student"]: row["score"] for row in csv.DictReader(stream)}


@pytest.mark.slow
def test_a_canvas_download_gets_the_same_results_whatever_the_jobs(tmp_path):
    # Right or wrong by the luck of the draw, which must not depend on who ran before.
    luck = "import numpy as np\ntotal = 12 if np.random.rand() < 0.5 else 0"
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        archive.writestr("a_1_11_hw.ipynb", notebook(MEAN, "total = 12"))
        archive.writestr("b_LATE_2_12_hw.ipynb", notebook("import os; os._exit(1)", MEAN))
        archive.writestr("c_3_13_hw.pdf", "%PDF")
        for id in (7, 8, 9):
            archive.writestr(f"lucky_{id}_{id}_hw.ipynb", notebook(luck))
    book = "Student,ID,Sums (5)\nPoints Possible,,6\nA,1,{}\nB,2,{}\nC,3,\nD,4,\n"
    (tmp_path / "book.csv").write_text(book.format("", ""))
    for jobs in (1, 2):
        arguments = f"class.zip --gradebook book.csv --out {jobs} --jobs {jobs} --seed 3"
        done = grade(tmp_path, arguments, FORCE_COLOR="1", TERM="xterm")
        assert done.returncode == 0, done.stderr
        assert "6/6" in done.stderr  # the progress bar
    assert (tmp_path / "1/results.json").read_bytes() == (tmp_path / "2/results.json").read_bytes()
    assert (tmp_path / "2/gradebook.csv").read_text() == book.format(6, 4)
    assert (tmp_path / "book.csv").read_text() == book.format("", "")
    assert "Late. Cell 1 crashed Python." in (tmp_path / "2/grades.csv").read_text()
    level = json.loads((tmp_path / "2/results.json").read_bytes())["confinement"]["level"]
    for line in (
        "6 Canvas submissions",
        f"Confinement: {level}.",
        "5 graded, 1 unreadable, 1 missing.",
        "without a submission: 'D (4)'",
        "without a student in the gradebook: 'lucky (7)'",
    ):
        assert line in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_it_resumes_after_ctrl_c_and_after_a_kill(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "tmp").mkdir()
    (tmp_path / "in/z.ipynb").write_text(notebook("import time; time.sleep(500)"))
    journal = tmp_path / "out/progress.jsonl"
    for finished, (stop, status) in enumerate(
        [(signal.SIGINT, 130), (signal.SIGKILL, -9)], start=1
    ):
        (tmp_path / f"in/s{finished}.ipynb").write_text(notebook(MEAN, f"total = {11 + finished}"))
        process = subprocess.Popen(
            [*GRADE, "in", "--out", "out", "--jobs", "1", "--timeout", "600"],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": str(tmp_path / "tmp")},
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        try:
            deadline = time.monotonic() + 120
            while not journal.exists() or journal.read_text().count("fingerprint") < finished:
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            os.killpg(process.pid, stop)  # A terminal signals the whole group.
            assert process.wait(60) == status
        finally:
            process.kill()
        assert journal.read_text().count("fingerprint") == finished
    (tmp_path / "in/z.ipynb").write_text(notebook("total = 12"))
    done = grade(tmp_path, "in --out out --jobs 1 --timeout 600")
    assert "3 graded (2 unchanged since the last run)" in done.stdout, done.stderr
    assert scores(tmp_path / "out") == {"s1": "3", "s2": "2", "z": "1"}


@pytest.mark.slow
def test_without_fork_it_grades_and_says_so_unless_confinement_is_required(tmp_path):
    (tmp_path / "a.ipynb").write_text(notebook(MEAN))
    refused = grade(tmp_path, "a.ipynb --out out --require-confinement", LINMOD_NO_FORK="1")
    assert refused.returncode == 2
    assert "Nothing was graded" in refused.stderr
    assert not (tmp_path / "out").exists()
    done = grade(tmp_path, "a.ipynb --out out", LINMOD_NO_FORK="1")
    assert "Confinement: none. " in done.stdout, done.stderr
    assert scores(tmp_path / "out") == {"a": "2"}
