"""Write autograder.zip: two scripts, the checks, and this very copy of linmod."""

from __future__ import annotations

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from linmod import __version__
from linmod._errors import LinmodError
from linmod.grading._checks import Checks
from linmod.grading._course.marker import PACKAGE
from linmod.grading._notebook_files import write_file

_SCRIPTS = ("setup.sh", "run_autograder")
_SETTINGS = "linmod.json"


def write_bundle(checks: Checks, target: Path, settings: dict[str, Any], extra: list[str]) -> None:
    """`settings` reach the autograder; `extra` are further requirements for pip."""
    _require_replaceable(target)
    own = not checks.built_in and checks.path
    assignment = f"checks/{own.name}" if own else checks.name
    here = Path(__file__).parent
    contents = {
        **{name: (here / name).read_bytes().replace(b"\r\n", b"\n") for name in _SCRIPTS},
        _SETTINGS: json.dumps({"assignment": assignment, **settings}, indent=1).encode(),
        "python-version": f"{sys.version_info.major}.{sys.version_info.minor}\n".encode(),
        "requirements.txt": "".join(f"{line}\n" for line in [*_pins(), *extra]).encode(),
        **dict(_package()),
    }
    if own:
        contents[assignment] = own.read_bytes()
        contents |= {f"checks/{name}": path.read_bytes() for name, path in checks.files.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in contents.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, or unzip ignores the mode.
            member.external_attr = (0o100755 if name in _SCRIPTS else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    try:
        write_file(target, buffer.getvalue())
    except OSError as error:
        raise LinmodError(f"{target} cannot be written: {error.strerror}.") from error


def _require_replaceable(target: Path) -> None:
    if not target.exists():
        return
    if zipfile.is_zipfile(target):
        with zipfile.ZipFile(target) as archive:
            if _SETTINGS in archive.namelist():
                return
    raise LinmodError(f"{target} exists and was not written by linmod. Choose another --out.")


def _pins() -> list[str]:
    """The versions in use here, so that the container gives the same marks."""
    needed = [line for line in metadata.requires("linmod") or [] if ";" not in line]
    names = [re.split(r"[^\w.-]", line, maxsplit=1)[0] for line in needed]
    return [f"{name}=={metadata.version(name).partition('+')[0]}" for name in names]


def _package() -> Iterator[tuple[str, bytes]]:
    """The package without the book and its solutions, which student code must not find."""
    for path in sorted(PACKAGE.rglob("*")):
        parts = path.relative_to(PACKAGE).parts
        is_material = parts[0] == "_material" and len(parts) > 2
        if path.is_file() and "__pycache__" not in parts and not is_material:
            yield "/".join(("package/linmod", *parts)), path.read_bytes()
    described = f"Metadata-Version: 2.1\nName: linmod\nVersion: {__version__}\n"
    yield f"package/linmod-{__version__}.dist-info/METADATA", described.encode()
