import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from linmod.grading._checks import load_assignment
from linmod.grading._course import batch
from linmod.grading._runner import Limits, Runner

FROZEN = Path(__file__).parent / "format-1"
MEAN = "def mean(values):\n    return sum(values) / len(values)"
TOTAL = "total = sum(map(int, open('numbers.csv').read().split()))"


class Make:
    """Builders of what a class hands in."""

    mean, total = MEAN, TOTAL

    @staticmethod
    def notebook(*code, markdown=()):
        cells = [{"cell_type": "markdown", "source": text} for text in markdown]
        cells += [{"cell_type": "code", "source": source} for source in code]
        return json.dumps({"cells": cells, "nbformat": 4}, indent=1).encode()

    @staticmethod
    def zip(files, method=zipfile.ZIP_DEFLATED):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", method) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    @staticmethod
    def folder(root, files):
        for name, content in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        return root

    @staticmethod
    def grades(out):
        with (out / "grades.csv").open(encoding="utf-8", newline="") as stream:
            return {row["student"]: row for row in csv.DictReader(stream)}


@pytest.fixture(scope="session")
def make():
    return Make


@pytest.fixture(scope="session")
def checks():
    """q1 `mean` is worth 2 points, and q2 `total` 1."""
    return load_assignment(FROZEN / "sums.py")


@pytest.fixture(scope="session")
def warm_runner():
    with Runner(Limits()) as runner:
        yield runner


@pytest.fixture
def grade(tmp_path, checks, warm_runner, monkeypatch):
    """Grade tmp_path/in into tmp_path/out on one shared runner, counting runs in `grade.runs`."""

    class Shared:
        confinement = warm_runner.confinement

        def __enter__(self):
            return self

        def close(self):
            pass

        def run(self, cells, *arguments, **options):
            run.runs.append(cells)
            return warm_runner.run(cells, *arguments, **options)

    def run(files=None, *, checks=checks, progress=None, **options):
        run.runs = []
        paths = [Make.folder(tmp_path / "in", files or {})]
        chosen = batch.Options(**{"jobs": 1} | options)
        return batch.grade_class(checks, paths, tmp_path / "out", chosen, progress)

    run.runner = Shared
    monkeypatch.setattr(batch, "Runner", lambda *_, **__: Shared())
    return run
