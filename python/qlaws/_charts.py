"""Charts and pages, as a notebook shows them and as files hold them."""

import html
import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from . import _native

IMAGE_FORMATS = ("svg", "pdf", "png")


@dataclass(frozen=True)
class Chart:
    """One chart. A notebook shows it."""

    name: str
    """Such as `tail-of-W`."""
    svg: str = field(repr=False)
    """The drawing."""
    _dots_in_a_pixel: float = field(repr=False)

    def render(self, format: str) -> bytes:
        """Give the content of an `svg`, `pdf` or `png` file."""
        return _native.image(self.svg, self._dots_in_a_pixel, format)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file, whole or not at all, in the format that its ending names."""
        replace_file(path, self.render(Path(path).suffix.removeprefix(".")))

    def _repr_svg_(self) -> str:
        return self.svg


def framed(page: str) -> str:
    """Put a whole page into a frame, where its styles leave the notebook alone and no script can run."""
    style = "width: 100%; height: 40rem; border: 0; resize: vertical"
    return f'<iframe sandbox title="qlaws report" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the file, and then take its name in one step. A link stays a link."""
    target = Path(path).resolve()
    beside = target.with_name(f".qlaws-{os.urandom(8).hex()}")
    try:
        with beside.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, beside)
        beside.replace(target)
    except OSError as cause:
        raise _native.Error(f"cannot write {path}: {cause.strerror}") from cause
    finally:
        beside.unlink(missing_ok=True)
