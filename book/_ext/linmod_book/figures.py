"""Figures as HTML: pictures in files of their own, fetched only when they are needed."""

import hashlib
from base64 import b64decode
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from linmod.interactive._figure import FRAMES_MIME
from linmod.interactive._scene import SCENE_MIME
from linmod_book.execution import Output

_TEMPLATE = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
).get_template("figure.html")


@dataclass
class Gallery:
    """The figures of one page. `files` maps addresses, relative to the page, to contents."""

    files: dict[str, bytes] = field(default_factory=dict)
    count: int = 0

    def add(self, output: Output, alt: str) -> None:
        """Give `output` an HTML face. It keeps its PNG, which is what LaTeX picks."""
        self.count += 1
        data = output["data"]
        size = output["metadata"].get("image/png", {})
        moving = data.pop(FRAMES_MIME, None)
        details: dict[str, Any]
        if moving:
            frames = [
                {"src": self._store(frame["webp"], "webp"), "readout": frame["readout"]}
                for frame in moving["frames"]
            ]
            details = moving | frames[moving["start"]] | {"frames": frames}
        else:
            scene = data.pop(SCENE_MIME, None)
            details = {"src": self._store(data["image/png"], "png"), "frames": None, "scene": scene}
            details["alt"] = scene["data"]["alt"] if scene else alt
        data["text/html"] = _TEMPLATE.render(details, id=f"moving-{self.count}", size=size)

    def _store(self, encoded: str, suffix: str) -> str:
        content = b64decode(encoded)
        address = f"figures/{hashlib.sha256(content).hexdigest()[:16]}.{suffix}"
        self.files[address] = content
        return address


def is_figure(output: Output) -> bool:
    return "image/png" in output.get("data", {})


def is_moving(output: Output) -> bool:
    return bool({FRAMES_MIME, SCENE_MIME} & set(output.get("data", {})))
