"""Code written for Colab or a laptop. Each cell must end with a = 6."""

import gzip
from pathlib import Path

import pytest

from linmod.grading._runner import Runner

FILES = {
    "pay.csv": b"pay\n1\n2\n3\n",
    "data/löhne.csv.gz": gzip.compress(b"pay\n6\n"),
    "2019/rate.txt": b"5",
    "2020/rate.txt": b"6",
    "lib/helpers.py": b"six = 6",
}
START = "import glob, io, os, shutil, sys, numpy as np, pandas as pd\nfrom pathlib import Path"
PATHS = [
    r"C:\Users\test\Downloads\pay.csv",
    "C:/Users/test/OneDrive - Uni/PAY.CSV",
    "/Users/test/Desktop/pay (1).csv",
    "/content/drive/My Drive/pay.csv",
    "~/Downloads/pay.csv",
    "../data/pay.csv",
]
READERS = [
    "pd.read_csv(p).pay.sum()",
    "np.loadtxt(p, skiprows=1).sum()",
    "np.genfromtxt(p, names=True)['pay'].sum()",
    "sum(map(int, open(p).readlines()[1:]))",
    "sum(map(int, Path(p).read_text().split()[1:]))",
    "6 * (os.path.isfile(p) and Path(p).exists())",
]
HABITS = [
    "from google.colab import drive\ndrive.mount('/content/drive', force_remount=True)\na = 6",
    "import google.colab\ngoogle.colab.drive.mount('/gdrive')\na = 6",
    "from google.colab import files\n"
    "a = pd.read_csv(io.BytesIO(files.upload()['pay.csv'])).pay.sum()\nfiles.download('x')",
    "from google.colab import files\na = pd.read_csv(next(iter(files.upload()))).pay.sum()",
    "from google.colab.patches import cv2_imshow\nfrom google.colab import output, userdata\n"
    "output.enable_custom_widget_manager()\nos.environ['KEY'] = userdata.get('KEY')\na = 6",
    "%load_ext google.colab.data_table\n%tensorflow_version 2.x\na = 6",
    "try:\n    import google.colab\n    a = 0\nexcept ImportError:\n    a = 6",
    "a = 0 if 'google.colab' in sys.modules or os.path.exists('/content/drive') else 6",
    "#@title Timed\n%%time\na = 6",
    "%load_ext autoreload\n%autoreload 2\n%load_ext absent\n%absent -v\na = 6",
    "def f(n):\n    %time m = n + 1\n    r = %time n + 1\n    return r\na = f(5)",
    "os.chdir('C:/Users/test/stats')\na = pd.read_csv('pay.csv').pay.sum()",
    "%cd /content/drive/MyDrive/stats\na = pd.read_csv('pay.csv').pay.sum()",
    "os.chdir('..')\nfrom helpers import six\na = six * len(pd.read_csv('pay.csv')) / 3",
    "a = pd.read_csv(Path(__file__).resolve().parent.parent / 'pay.csv').pay.sum()",
    "a = pd.read_csv(Path.home() / 'Downloads' / 'lo\\u0308hne.csv.gz').pay.sum()",
    "a = int(open(file='/home/test/2020/rate.txt').read())",
    "sys.path.append('/content/drive/MyDrive/lib')\nfrom helpers import six as a",
    "a = pd.read_csv(glob.glob('/content/drive/MyDrive/*.csv')[0]).pay.sum()",
    "a = 1 + sum(len(names) for _, _, names in os.walk('/kaggle/input'))",
    "shutil.copy('/content/drive/MyDrive/pay.csv', '.')\na = pd.read_csv('pay.csv').pay.sum()",
    "os.makedirs('/content/drive/out', exist_ok=True)\n"
    "pd.DataFrame({'pay': [0]}).to_csv('/content/drive/out/pay.csv')\n"
    "a = pd.read_csv('pay.csv').pay.sum() + pd.read_csv('/content/drive/out/pay.csv').pay[0]",
    "Path('/Users/test/a/b').mkdir(parents=True)\nnp.save('/Users/test/a/b/x', 6)\n"
    "a = int(np.load('/Users/test/a/b/x.npy'))",
    "Path('new.txt').write_text('2'); Path('/content/other.txt').write_text('3')\n"
    "a = int(open('/content/new.txt').read()) * int(open('other.txt').read())",
    "import matplotlib.pyplot as plt\nplt.figure(figsize=(1, 1)).savefig('../plots/a.png')\na = 6",
]


def outcome(run, cell, **options):
    ran = run(START, cell, files=FILES, **options)
    return ran.cells[1].problem or ran.answers["q1"].value


@pytest.mark.slow
@pytest.mark.parametrize("reader", READERS)
def test_a_data_file_is_found_by_its_name(run, reader):
    assert outcome(run, f"a = [float({reader}) for p in {PATHS!r}]") == [6] * len(PATHS)


@pytest.mark.parametrize("cell", HABITS)
def test_a_habit_costs_nothing(run, cell):
    assert outcome(run, cell) == 6


@pytest.mark.slow
def test_without_fork_and_confinement_nothing_is_made_outside(run):
    cell = "os.makedirs('/content/linmod-test')\n" + HABITS[0] + "\n" + HABITS[-4]
    with Runner(fork=False) as fresh:
        assert outcome(run, cell, on=fresh) == 6
    assert not Path("/content/linmod-test").exists()


@pytest.mark.parametrize(
    ("cell", "error"),
    [
        ("open('/content/rate.txt')", "FileNotFoundError"),  # It could be either year's.
        ("pd.read_csv('/content/other.csv')", "FileNotFoundError"),
        ("import google.cloud", "ModuleNotFoundError"),
        ("%absent", "UsageError"),
    ],
)
def test_nothing_is_guessed(run, cell, error):
    assert outcome(run, cell).type == error


def test_a_hidden_file_stays_hidden(run, private):
    cells = [f"open({str(private / 'checks.py')!r})", f"open({str(private / 'pay.csv')!r}, 'w')"]
    cells += [f"import os; os.chdir({str(private)!r}); import checks", "open('grades.csv')"]
    errors = [cell.problem.type for cell in run(*cells, files=FILES).cells]
    assert errors == ["PermissionError"] * 2 + ["ModuleNotFoundError", "PermissionError"]
