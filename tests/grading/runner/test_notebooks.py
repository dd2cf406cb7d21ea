"""What beginners' notebooks do, and that it costs them no more than it must."""

import pytest

A, F = "a = 7", "def f(x):\n    return 2 * x"


def answers(run):
    return run.answers["q1"].value, [result.value for result in run.answers["q2"].results]


def problems(run):
    return {cell.number: cell.problem for cell in run.cells if cell.problem}


HARMLESS = [
    "%matplotlib inline",
    "%matplotlib widget\n%config InlineBackend.figure_format = 'retina'",
    "import matplotlib; matplotlib.use('TkAgg')",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]); plt.tight_layout(); plt.show()",
    "import matplotlib.pyplot as plt\nplt.subplots(figsize=(1, 1))[0].savefig('plot.png')",
    "%%time\nb = 1",
    "%timeit -n1 -r1 sum(range(9))",
    "%%capture\nprint(1)",
    "%load_ext autoreload\n%autoreload 2",
    "%%writefile helpers.py\nvalue = 3",
    "!ls\n%pwd\nlisting = !ls\n%who",
    "%%bash\necho hello",
    "%mkdir below\n%cd below",
    "sum?\nsum??",
    "help(sum)",
    "breakpoint()\nimport pdb; pdb.set_trace()\n%debug",
    "exit()\nquit()",
    "import asyncio\nawait asyncio.sleep(0)",
    "from concurrent.futures import ThreadPoolExecutor\nlist(ThreadPoolExecutor(2).map(abs, [1]))",
    "import threading, time\nthreading.Thread(target=time.sleep, args=(99,)).start()",
    "from IPython.display import Markdown, clear_output\ndisplay(Markdown('x')); clear_output()",
    "from ipywidgets import interact\ninteract(lambda n=1: n)",
    "import warnings; warnings.simplefilter('error')",
    "import numpy as np; np.seterr(all='raise'); np.set_printoptions(precision=1)",
    "import sys; sys.stdout.close(); sys.stdout = None",
    "import pandas as pd\npd.DataFrame({'x': [1]}).to_csv('mine.csv'); pd.read_csv('mine.csv')",
    "import pathlib, shutil\npathlib.Path('x').touch(); shutil.copy2('x', 'y')",
    "import tempfile\ntempfile.TemporaryDirectory().cleanup()",
    "import linmod as lm\nlm.ols('prestige ~ education', lm.datasets.load('prestige'))",
    "list = sum = len = print = type = str = In = _ = 1",
    "check = 5",
    "σ = 'é😀'\nprint(σ, '\\ud800')",
    "   b = 1\n   c = 2",
    ">>> b = 1",
    "%reset -f",
]


@pytest.mark.parametrize("cell", HARMLESS)
def test_what_works_in_jupyter_works_here(run, cell):
    result = run(cell, A, F)
    assert problems(result) == {}
    assert answers(result) == (7, [2, 4, 6])


@pytest.mark.parametrize(
    ("cell", "error"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("def g(x)\n    return x", "SyntaxError: expected ':'"),
        ("def g(x):\nreturn x", "IndentationError"),
        ("b = “quoted”", "SyntaxError: invalid character"),
        ("b = 1\0", "null bytes"),
        ("name = input('Your name: ')", "EOFError: Nobody can type"),
        ("import sys; sys.exit(3)", "SystemExit: 3"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("def g(): g()\ng()", "RecursionError"),
        ("from google.cloud import storage", "ModuleNotFoundError"),
        ("open('C:/Users/me/data.csv')", "FileNotFoundError"),
        ("%nonsense", "`%nonsense` not found"),
        ("%%time\n1 / 0", "ZeroDivisionError"),
        ("class E(Exception):\n    __str__ = None\nraise E", "could not be shown"),
    ],
)
def test_an_error_is_reported_and_costs_only_its_cell(run, cell, error):
    result = run(A, "", cell, F)
    assert list(problems(result)) == [3]
    assert error in problems(result)[3].traceback
    assert answers(result) == (7, [2, 4, 6])


def test_a_traceback_holds_the_students_own_lines_by_cell(run):
    result = run("import numpy as np\ndef f(x):\n    return np.linalg.inv([[0]])", "", "f(1)")
    assert problems(result)[3].traceback == (
        "Cell 3, line 1\n    f(1)\n"
        "Cell 1, line 3, in f\n    return np.linalg.inv([[0]])\n"
        "LinAlgError: Singular matrix"
    )


FATAL = [
    ("while True: pass", "still running after 2 seconds"),
    ("import os; os._exit(0)", "ended Python (exit status 0)"),
    ("import ctypes; ctypes.string_at(0)", "crashed Python"),
    ("import os; os.closerange(3, 256)", " Python ("),
    ("held = []\nwhile True: held.append(bytes(10**7))", "more than 200 MB"),
    ("import numpy; numpy.ones((10**5, 10**5))", "MemoryError"),
    ("[open(f'big{n}', 'w').write('x' * 10**6) for n in range(9)]", "more than 5 MB"),
]


@pytest.mark.slow
@pytest.mark.usefixtures("linux")
@pytest.mark.parametrize(("cell", "cause"), FATAL)
def test_grading_goes_on_without_a_fatal_cell(run, cell, cause):
    result = run(A, cell, F)
    assert list(problems(result)) == [2]
    assert cause in str(problems(result)[2])
    assert answers(result) == (7, [2, 4, 6])


@pytest.mark.slow
@pytest.mark.usefixtures("linux")
@pytest.mark.parametrize(("code", "cause"), FATAL)
def test_a_fatal_answer_costs_only_itself(run, code, cause):
    answer = f"def f(x):\n    if x == 2: exec({code!r}, globals())\n    return x"
    result = run(answer, "check('q2')", A)
    first, second, _ = result.answers["q2"].results
    assert first.value == 1
    assert cause in str(second.problem)
    assert (result.answers["q1"].value, problems(result)) == (7, {})


@pytest.mark.slow
@pytest.mark.parametrize(
    "cell",
    [
        "while True: print('x' * 1000)",
        "while True: check('q1')",
        "import signal\nsignal.signal(signal.SIGTERM, signal.SIG_IGN)\n9 ** 9 ** 9",
    ],
)
def test_no_kind_of_loop_outlasts_the_limit(run, cell):
    result = run(A, cell, F)
    assert problems(result)[2].kind == "timeout"
    assert answers(result) == (7, [2, 4, 6])


def test_50_mb_of_prints_are_cut(run):
    result = run("for _ in range(50_000): print('x' * 999)", A, F)
    assert len(result.cells[0].output) < 10_100
    assert result.cells[0].output.endswith("[49,990,000 more characters were cut]")
    assert answers(result) == (7, [2, 4, 6])


@pytest.mark.parametrize(
    "cell",
    [
        "!pip install nothing",
        "%pip install nothing",
        "pip install nothing",
        "import sys\n!{sys.executable} -m pip install nothing",
        "!conda install -y nothing",
    ],
)
def test_nothing_is_installed(run, cell):
    (result,) = run(cell).cells
    assert (result.problem, result.output.strip()) == (
        None,
        "Nothing is installed while a notebook is graded.",
    )


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        (["a = 1", "check('q1')", "a = 2"], 1),
        (["a = [1]", "check('q1')", "a.append(2)"], [1]),
        (["a = 1", "check('q1')", "del a"], 1),
        (["a = 1", "check('q1')", "a = 2", "check('q1')", "a = 3"], 2),
        (["a = 1", "a = 2"], 2),
        (["check('q1')", "a = 2"], 2),
        (["a = ...", "check('q1')", "a = 2"], 2),
        (["a = 1", "check('q1')", "a = ...", "check('q1')"], 1),
        (["a = 1\ncheck('q1')\na = 2\n1 / 0"], 1),
        (["a = 1", "check('q9'); check(1); check()", "a = 2"], 2),
        (["a = 1", "check('q1')", "a = 2", "import os; os._exit(1)"], 1),
        (["from linmod.grading import checker\nc = checker('x')", "a = 1\nc('q1')\na = 2"], 1),
    ],
)
def test_which_value_counts(run, cells, value):
    assert run(*cells).answers["q1"].value == value


def test_a_function_is_tried_with_the_globals_of_its_check(run):
    assert answers(run("k = 2\nf = lambda x: k * x", "check('q2')", "k = 0"))[1] == [2, 4, 6]


@pytest.mark.parametrize("body", ["return ...", "raise NotImplementedError"])
def test_an_answer_below_its_untouched_placeholder_counts(run, body):
    assert answers(run(f"def f(x):\n    {body}", "check('q2')", F))[1] == [2, 4, 6]


def test_data_files_and_modules_are_at_hand_and_stay_unchanged(run, tmp_path):
    (tmp_path / "n.txt").write_text("5")
    files = {"data/n.txt": tmp_path / "n.txt", "helpers.py": b"k = 2"}
    cell = "from helpers import k\na = k * int(open('data/n.txt').read())\nopen('data/n.txt', 'w')"
    assert [run(cell, files=files).answers["q1"].value for _ in range(2)] == [10, 10]


def test_nothing_carries_over_to_the_next_submission(run):
    run("import numpy; numpy.pi = 3; a = 1; open('left.txt', 'w').close()")
    result = run("import numpy, os\na = 'a' in dir(), numpy.pi > 3, os.listdir()")
    assert result.answers["q1"].value == (False, True, [])


def test_unseeded_randomness_follows_the_seed(run):
    cell = (
        "import random, numpy as np\n"
        "a = random.random(), np.random.rand(), np.random.default_rng().random()"
    )
    first, again, other = (run(cell, seed=seed).answers["q1"].value for seed in (1, 1, 2))
    assert first == again
    assert not set(first) & set(other)
