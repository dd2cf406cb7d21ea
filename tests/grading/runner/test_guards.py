"""The guards, tried only on files, processes and listeners that these tests set up."""

import json
import os
import socket
import subprocess
import sys
import sysconfig
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import linmod
from linmod.grading._runner import Runner

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="confinement needs Linux")

PACKAGE = Path(linmod.__file__).parent
SOLUTION = Path(__file__).parents[3] / "solutions/ols.ipynb"


@pytest.fixture(scope="module", params=["this kernel", "Landlock 1"])
def refusal(request, runner, run, private):
    """The class of the error that some code ends in, or None."""
    if runner.confinement.level != "full":
        reason = f"confinement here is not full: {runner.confinement.not_enforced}"
        (pytest.fail if os.getenv("CI") else pytest.skip)(reason)

    def on(chosen):
        def refusal(code):
            (cell,) = run(f"import os, socket, subprocess\n{code}", on=chosen).cells
            return cell.problem and cell.problem.type

        return refusal

    if request.param == "this kernel":
        yield on(runner)
    else:
        with Runner(hidden=[private], newest_landlock=1) as older:
            yield on(older)


@pytest.fixture
def sleeper():
    process = subprocess.Popen(["sleep", "60"])
    yield process
    process.kill()
    process.wait()


def test_checks_and_solutions_cannot_be_read_or_imported(refusal, private):
    assert refusal(f"open({str(PACKAGE / '__init__.py')!r})") is None
    for path in (PACKAGE / "assignments/ols.py", SOLUTION, *private.iterdir()):
        assert refusal(f"open({str(path)!r})") == "PermissionError"
    assert refusal("import linmod.assignments.ols") == "PermissionError"
    load = "from linmod.grading._checks import load_assignment\nload_assignment('ols')"
    assert refusal(load) == "PermissionError"


@pytest.mark.slow
def test_no_check_is_in_the_childs_memory(run):
    import linmod.assignments.ols  # noqa: F401

    cell = (
        "import gc, sys, linmod.grading as g\n"
        "a = [o for o in gc.unfreeze() or gc.get_objects() if type(o) is g.Assignment]\n"
        "a += [name for name in sys.modules if name.startswith('linmod.assignments')]"
    )
    assert run(cell).answers["q1"].value == []


@pytest.mark.parametrize(
    "code",
    [
        "os.listdir(folder)",
        "os.symlink(file, 'link'); open('link')",
        "open('/proc/self/root' + file)",
        "open(os.path.relpath(file))",
        "os.link(file, 'link')",
        "subprocess.run(['cat', file], check=True)",
        "open(file, 'a')",
        "open(folder + '/new', 'w')",
        "os.remove(file)",
        "os.rename(file, 'mine')",
        "os.truncate(file, 0)",
        "os.open(file, os.O_RDONLY | os.O_TRUNC)",
        "os.chmod(file, 0); os.utime(file, (0, 0)); assert not os.stat(file).st_mode & 0o777",
    ],
)
def test_no_file_outside_its_folder_is_read_or_changed_though_not_named_hidden(
    refusal, tmp_path, code
):
    file = tmp_path / "grades.csv"
    file.write_text("marks")
    before = file.stat()
    error = refusal(f"folder, file = {str(tmp_path)!r}, {str(file)!r}\n{code}")
    assert error in ("PermissionError", "OSError", "CalledProcessError", "AssertionError")
    assert (file.stat().st_mode, file.stat().st_mtime) == (before.st_mode, before.st_mtime)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "marks")


def test_there_is_no_network(refusal):
    name = f"\0linmod-test-{uuid.uuid4()}"
    for family, kind, address in (
        (socket.AF_INET, socket.SOCK_STREAM, ("127.0.0.1", 0)),
        (socket.AF_INET, socket.SOCK_DGRAM, ("127.0.0.1", 0)),
        (socket.AF_UNIX, socket.SOCK_STREAM, name),
    ):
        with socket.socket(family, kind) as listener:
            listener.bind(address)
            if kind == socket.SOCK_STREAM:
                listener.listen()
            code = f"socket.socket({family:d}, {kind:d}).connect({listener.getsockname()!r})"
            assert refusal(code) == "PermissionError"


def test_other_processes_cannot_be_signalled_or_inspected(refusal, sleeper):
    for code in (
        f"os.kill({sleeper.pid}, 9)",
        "os.kill(os.getppid(), 0)",
        f"os.kill({os.getpid()}, 0)",
        f"open('/proc/{sleeper.pid}/mem', 'rb')",
        f"open('/proc/{sleeper.pid}/environ')",
        f"os.setpriority(os.PRIO_PROCESS, {sleeper.pid}, 19)",
    ):
        assert refusal(code) == "PermissionError", code
    assert sleeper.poll() is None


@pytest.mark.slow
def test_the_number_of_processes_is_limited(run, refusal):
    result = run(
        "import subprocess\na = 0",
        "while a < 40:\n    subprocess.Popen(['sleep', '60']); a += 1",
    )
    assert result.cells[1].problem.type == "BlockingIOError"
    assert 5 < result.answers["q1"].value < 12


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["", "import os; os._exit(1)"])
def test_nothing_outlives_the_submission(run, ending):
    result = run(
        "import os, subprocess, time\n"
        "a = [subprocess.Popen(['sleep', '60'], start_new_session=True).pid]\n"
        "a.append(int(subprocess.getoutput('sleep 60 >/dev/null 2>&1 & echo $!')))\n"
        "a.append(os.fork() or time.sleep(60))\n"
        "check('q1')",
        ending,
    )
    assert len(result.answers["q1"].value) == 3
    assert not any(map(psutil.pid_exists, result.answers["q1"].value))


def test_a_forged_message_is_no_answer(run):
    result = run(
        'import os\nos.write(check.__self__._sink, b\'["answer", {"found": true}]\\t1\\n\')',
        "f = abs",
    )
    assert "disturbed the connection" in result.cells[0].problem.message
    assert not result.answers["q1"].found
    assert [call.value for call in result.answers["q2"].results] == [1, 2, 3]


def test_an_object_that_equals_everything_arrives_as_text(run):
    cell = "class Sly:\n    __eq__ = lambda *_: True\na = Sly()"
    assert run(cell).answers["q1"].value.type_name == "Sly"


UNPRIVILEGED = """
import json, sys
from linmod.grading._runner import Request, Runner
with Runner() as runner:
    open(sys.argv[1]).close()
    cells = [f"open({sys.argv[1]!r})", "import os; a = os.getuid(); open('own', 'w')"]
    run = runner.run(cells, [Request("q1", "a")])
    errors = [cell.problem and cell.problem.type for cell in run.cells]
    print(json.dumps([runner.confinement.level, errors, run.answers["q1"].value]))
"""


@pytest.mark.slow
def test_an_unprivileged_user_has_the_same_confinement(runner):
    user = os.getuid() or 65534
    with tempfile.TemporaryDirectory() as home:
        os.chown(home, user, -1)
        Path(home, "grades.csv").touch()
        libraries = os.pathsep.join([sysconfig.get_path("purelib"), str(PACKAGE.parent)])
        options = {"env": {"HOME": home, "PYTHONPATH": libraries}, "cwd": home, "user": user}
        # Root's own Python is often in a folder that only root can enter.
        for python in (sys.executable, f"/usr/bin/python{sysconfig.get_python_version()}"):
            with suppress(OSError, subprocess.CalledProcessError):
                probe = "from importlib.util import find_spec; find_spec('linmod').origin"
                subprocess.run([python, "-c", probe], check=True, **options)
                break
        else:
            pytest.skip("no other user can read this Python and this checkout")
        command = [python, "-c", UNPRIVILEGED, f"{home}/grades.csv"]
        found = json.loads(subprocess.check_output(command, **options))
    assert found == [runner.confinement.level, ["PermissionError", None], user]
