"""Copy the course into a student's folder, and never over their work."""

import json
from pathlib import Path

from sludgekit._files import DATA, FIRST_NOTEBOOK, NOTEBOOKS, WORK_RECORD, digest, write_whole

__all__ = ["FIRST_NOTEBOOK", "stock"]


def stock(folder: Path, originals: dict[str, Path] | None = None) -> list[str]:
    """Bring `folder` up to date, and return what its owner should be told.

    A missing file is copied, and one that is still as we left it is replaced by a newer release.
    Any other file stays as it is, and a newer release of it goes beside it. Each is written
    whole, since half a file would later pass for the student's own edit.
    """
    folder.mkdir(parents=True, exist_ok=True)
    recorded = _read_record(folder / WORK_RECORD)
    began_as = dict(recorded)
    notices = []
    for name, original in (originals or _originals()).items():
        copy, latest = folder / name, digest(original)
        current = digest(copy) if copy.exists() else None
        if current in (None, latest, began_as.get(name)):
            if current != latest:
                write_whole(copy, original.read_bytes(), parents=True)
            if current not in (None, latest):
                notices.append(f"Updated {name}, which you had not changed.")
            began_as[name] = latest
        elif began_as.get(name) != latest:
            newer = copy.with_stem(f"{copy.stem}.newer-{latest[:6]}")
            if not newer.exists():
                write_whole(newer, original.read_bytes())
            notices.append(f"Kept your {name}. A newer version is beside it: {newer.name}")
    if began_as != recorded:
        write_whole(folder / WORK_RECORD, json.dumps(began_as, indent=1).encode())
    return notices


def _originals() -> dict[str, Path]:
    notebooks = {path.name: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    templates = {f"templates/{path.name}": path for path in sorted(DATA.glob("templates/*.*"))}
    return notebooks | templates


def _read_record(path: Path) -> dict[str, str]:
    """A lost or damaged record is an empty one, under which every changed file is kept."""
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
