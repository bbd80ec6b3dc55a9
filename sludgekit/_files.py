"""Where the notebooks and the data are, and how a user's file is written and known again."""

import hashlib
import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

# Inside an installed wheel, or beside a checkout.
_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"

FIRST_NOTEBOOK = "00_start_here.ipynb"
# In a work folder: for each file, the digest of the release that the student's copy began as.
WORK_RECORD = ".sludgekit.json"

_STREAM_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_whole(path: Path, content: bytes, *, parents: bool = False) -> None:
    """Write all of `content`, or leave `path` as it was and raise an `OSError` that names it.

    A link stays a link, and a file keeps its permissions. A device or a pipe is written to.
    With `parents`, any missing folder on the way is made.
    """
    if parents:
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        if path.parent in _STREAM_FOLDERS or (path.exists() and not path.is_file()):
            with path.open("ab") as stream:
                stream.write(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def _replace(target: Path, content: bytes) -> None:
    partial = target.with_name(f".{uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                target.open("ab").close()  # a rename alone would override a read-only file
                with suppress(OSError):  # a memory stick may have no permissions to set
                    shutil.copymode(target, partial)
            file.write(content)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
