"""The API reference: a page for each public module, and an index of them."""

import importlib
import pkgutil
import re
from collections import defaultdict
from collections.abc import Mapping
from pprint import pformat
from string import Template
from textwrap import indent
from types import ModuleType

import sludgekit
from sludgekit._core.records import Record

_LEFT_OUT = r"\._|\.course\.(figures|problems)"


def api_pages(index: str) -> dict[str, str]:
    """These stay out of the side bar, which would then take a third of the build's time."""
    pages: dict[str, str] = {}
    groups: dict[str, str] = defaultdict(str)
    homes: dict[int, str] = {}
    found = (module.name for module in pkgutil.walk_packages(sludgekit.__path__, "sludgekit."))
    for name in ["sludgekit", *(name for name in found if not re.search(_LEFT_OUT, name))]:
        if getattr(module := importlib.import_module(name), "__all__", None):
            pages[f"api/{name}.rst"] = _page(module, homes)
            short, summary = name.removeprefix("sludgekit."), str(module.__doc__).splitlines()[0]
            package = short.split(".")[0]
            group = package if f"${package}" in index else "models"
            groups[group] += f"- [`{short}`]({name}.rst): {summary}\n"
    return pages | {"api/index.md": Template(index).substitute(groups)}


def _page(module: ModuleType, homes: dict[int, str]) -> str:
    """A name that two modules export is described by the first, which `homes` remembers."""
    name, values = module.__name__, {each: vars(module).get(each) for each in module.__all__}
    constants = [each for each in values if each.isupper()]
    elsewhere = {each: homes[id(value)] for each, value in values.items() if id(value) in homes}
    homes |= {id(v): name for each, v in values.items() if callable(v) and each not in elsewhere}
    lines = [":orphan:\n", name, "=" * len(name), f"\n.. automodule:: {name}"]
    lines.append(f"   :exclude-members: {', '.join([*constants, *elsewhere])}")
    lines.append(f"   :inherited-members: BaseException, Mapping, tuple, {', '.join(values)}")
    lines += [f"\nFor `{each}`, see :py:obj:`{home}.{each}`." for each, home in elsewhere.items()]
    for each in constants:  # autodoc passes over them
        lines.append(f"\n.. py:data:: {each}")
        if isinstance(value := values[each], int | float):
            lines.append(f"   :value: {value:.10g}")
        elif isinstance(value, str):
            lines.append(f"   :value: {value!r}")
        elif isinstance(value, tuple | Mapping | Record):
            text = str(value) if isinstance(value, Record) else pformat(value, sort_dicts=False)
            lines.append("\n   ::\n\n" + indent(text, "      "))
    return "\n".join(lines) + "\n"
