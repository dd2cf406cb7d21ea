#!/usr/bin/env bash
# Builds the image. The system's python3 is left alone, because Gradescope's harness uses it.
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
python="$root/venv/bin/python"

if ! command -v uv >/dev/null; then
    if ! python3 -m pip --version >/dev/null 2>&1; then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y python3-pip
    fi
    python3 -m pip install --quiet --target "$root/tools" uv
    PATH="$root/tools/bin:$PATH"
fi

# uv fetches the instructor's version of Python if the image lacks it.
export UV_PYTHON_INSTALL_DIR="$root/python"
uv venv --python "$(cat "$root/source/python-version")" "$root/venv"
uv pip install --python "$python" --compile-bytecode -r "$root/source/requirements.txt"
packages="$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')"
cp -R "$root/source/package/." "$packages"

# Fail now, and not on the first student, if the checks cannot run here.
"$python" -m linmod.grading._course.gradescope.autograder "$root" --rehearse
