"""Start JupyterLab on a work folder."""

from collections.abc import Sequence
from pathlib import Path

from sludgekit.classroom.workfolder import FIRST_NOTEBOOK, stock

__all__ = ["open_course"]


def open_course(folder: Path, jupyter_options: Sequence[str], *, copy_only: bool = False) -> None:
    """Bring the work folder up to date, and serve it until JupyterLab is stopped."""
    for notice in stock(folder):
        print(notice)
    print(f"Your notebooks are in {folder}")
    if copy_only:
        return

    from jupyterlab.labapp import LabApp

    from sludgekit.tables import SIZE_LIMIT

    print("Starting JupyterLab. Ctrl+C stops it.", flush=True)
    settings = [
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}",
        # An upload is one message, and one above the server's usual 10 MB is dropped in silence.
        f"--ServerApp.tornado_settings={ {'websocket_max_message_size': 2 * SIZE_LIMIT} }",
    ]
    LabApp.launch_instance([*settings, *jupyter_options])
