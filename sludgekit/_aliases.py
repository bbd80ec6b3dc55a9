"""Modules that have moved stay importable under the names that they were released with."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "sludgekit.course.authoring": "sludgekit.classroom.authoring",
    "sludgekit.course.export": "sludgekit.classroom.export",
    "sludgekit.course.key": "sludgekit.classroom.key",
    "sludgekit.course.workfolder": "sludgekit.classroom.workfolder",
}


class MovedModules:
    """An import hook. It loads nothing until an old name is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
