"""Run the benchmarks and print their tables as Markdown."""

import argparse
import os
import platform
from importlib import import_module, metadata
from pathlib import Path

GROUPS = ("library", "grading", "digits", "growth", "building")
PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "scikit-learn", "nbgrader")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
    return (
        f"{os.cpu_count()} cores ({processor}), one BLAS thread, {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; by default all")
    chosen = parser.parse_args().groups or GROUPS
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)!r}")
    # Before NumPy is imported, here and in every process that is started.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print(_machine())
    for group in chosen:
        print(f"\n## {group.capitalize()}\n")
        for line in import_module(f"benchmarks.{group}").table():
            print(line, flush=True)


main()
