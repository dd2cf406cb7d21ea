"""The file of marks, and the server that writes it. rubric-marks-1/ is frozen: never edit it."""

import http.client
import json
import shutil
from pathlib import Path

import pytest

from linmod import LinmodError
from linmod.grading import Written
from linmod.grading._course.by_hand.desk import Desk
from linmod.grading._course.by_hand.exhibits import _digest
from linmod.grading._course.by_hand.rubric_marks import NO_POINTS, RubricMarks
from linmod.grading._course.by_hand.totals import apply_rubric_marks
from linmod.grading._course.records import HandedIn, Report, Result

FROZEN = Path(__file__).with_name("rubric-marks-1")
RUBRIC = {"Sees the fan": 2, "Reads the slope": 1, "Claims a cause": -1}


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    (tmp_path / "results.json").write_text("{}")
    return tmp_path


def scores(folder, rubric=RUBRIC):
    students = json.loads((FROZEN / "answers/index.json").read_bytes())["students"]
    results = [
        Result(one["student"], by_hand={"q2": HandedIn(_digest(one["answers"]["q2"]["text"]))})
        for one in students
    ]
    question = Written("q2", "why_log", points=3, rubric=rubric)
    apply_rubric_marks(Report("", "", [], {}, results=results), [question], RubricMarks(folder))
    return [result.score for result in results]


def test_format_1_gives_the_marks_that_it_always_did(folder):
    assert scores(folder) == [1.5, 2, 0, None, None]
    answers = Desk(folder).state()["questions"][0]["answers"]
    assert [answer["text"] for answer in answers if answer["changed"]] == ["Rewritten."]
    assert "Très bien" in [answer["comment"] for answer in answers]


@pytest.mark.parametrize(("ending", "encoding"), [("\r\n", "utf-8-sig"), ("\r", "utf-8")])
def test_a_file_saved_by_an_editor_keeps_its_marks(folder, ending, encoding):
    path = folder / "rubric-marks.jsonl"
    path.write_text(path.read_text().strip(), encoding, newline=ending)
    RubricMarks(folder).tick("q2", {"e (5)": _digest("")}, [NO_POINTS], "")
    assert scores(folder) == [1.5, 2, 0, None, 0]


def test_an_item_that_leaves_the_checks_file_still_counts_where_it_was_ticked(folder):
    marks = RubricMarks(folder)
    slope = list(marks.rubric("q2", RUBRIC).values())[1]
    marks.tick("q2", {"e (5)": _digest("")}, [slope], "")
    assert scores(folder, {"All new": 3}) == [1.5, 2, 0, None, 1]


def test_a_crash_at_any_byte_loses_only_the_step_being_written(folder, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    path = folder / "rubric-marks.jsonl"
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        RubricMarks(folder).tick("q2", {"e (5)": "x"}, [NO_POINTS], "")
        kept = whole[: whole.rfind(b"\n", 0, size + 1) + 1]
        assert path.read_bytes().startswith(kept)
        marks = RubricMarks(folder)
        assert marks.lines == max(kept.count(b"\n"), 1) + 1
        assert marks.ticks["q2", "e (5)"].items == ("none",)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"format": 1', '"format": 2', "newer linmod"), ('"item": {', '"item": ', "Line 3 of")],
)
def test_a_file_that_cannot_be_read_whole_is_refused(folder, old, new, cause):
    path = folder / "rubric-marks.jsonl"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(LinmodError, match=cause):
        Desk(folder)


def test_a_folder_with_nothing_to_mark_is_refused(folder):
    with pytest.raises(LinmodError, match="not a results folder"):
        Desk(folder / "answers")
    shutil.rmtree(folder / "answers")
    with pytest.raises(LinmodError, match="no Written or Plot question"):
        Desk(folder)


def ask(server, route, step=None, *, token=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    path = f"/{server.token if token is None else token}/{route}"
    headers = {"Content-Type": "application/json"} | headers
    connection.request("POST" if step else "GET", path, step and json.dumps(step), headers)
    with connection.getresponse() as response:
        reply = response.status, response.read()
    connection.close()
    return reply


STEP = {"revision": 7, "question": "q2", "item": {"text": "New", "points": 1}}


@pytest.mark.parametrize(
    "stranger",
    [{"token": ""}, {"token": "guess"}, {"Host": "example.org"}, {"Origin": "null"}]
    + [{"Origin": origin} for origin in ("https://example.org", "http://127.0.0.1:1")],
)
def test_other_sites_can_neither_read_nor_write(folder, serve, stranger):
    server = serve(folder)
    assert server.socket.getsockname()[0] == "127.0.0.1"
    assert ask(server, "state", **stranger)[0] == ask(server, "save", STEP, **stranger)[0] == 403
    assert RubricMarks(folder).lines == 7
    assert ask(server, "save", STEP, Origin=f"http://127.0.0.1:{server.port}")[0] == 200


def test_the_page_is_told_no_name_and_served_no_other_file(folder, serve):
    server = serve(folder)
    status, state = ask(server, "state")
    assert status == 200
    assert b"It fans out." in state
    assert b"a (1)" not in state
    assert ask(server, "answers/index.json")[0] == ask(server, "../results.json")[0] == 400


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"revision": 6}, 409),
        ({"question": "q9"}, 400),
        ({"item": {"text": " ", "points": 1}}, 400),
        ({"item": {"text": "New", "points": 30}}, 400),
        ({"item": {"text": "New", "points": float("nan")}}, 400),
        ({"item": {"id": "none", "text": "New", "points": 1}}, 400),
    ],
)
def test_a_stale_or_faulty_step_changes_nothing(folder, serve, change, status):
    assert ask(serve(folder), "save", STEP | change)[0] == status
    assert RubricMarks(folder).lines == 7


def test_two_servers_on_one_folder_do_not_undo_each_other(folder, serve):
    one, other = serve(folder), serve(folder)
    assert ask(one, "save", STEP)[0] == 200
    assert ask(other, "save", STEP)[0] == 409
    assert ask(other, "save", STEP | {"revision": 8})[0] == 200
    assert RubricMarks(folder).lines == 9
