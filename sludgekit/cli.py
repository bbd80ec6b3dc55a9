"""The `sludgekit` command. Each subcommand imports what it needs, so that `--help` is quick."""

import argparse
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from itertools import takewhile
from pathlib import Path
from typing import Any

from sludgekit import __version__
from sludgekit._files import NOTEBOOKS

__all__ = ["main"]

_NOT_PASSED = ("run", "jupyter_options", "chapter", "exercises")
_Command = Callable[[argparse.Namespace], int]
_AddArgument = Callable[..., argparse.Action]


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    ours, theirs = _split(list(sys.argv[1:] if argv is None else argv))
    options = parser.parse_args(ours, argparse.Namespace(jupyter_options=theirs))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        return options.run(options)
    except BrokenPipeError:  # the reader of our output has seen enough, as `head` does
        return 1
    except (ValueError, OSError) as error:
        _tell(error)
        return 2


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """When `lab` starts JupyterLab, everything from the first option on is JupyterLab's."""
    if arguments[:1] != ["lab"] or {"-h", "--help", "--copy-only"} & set(arguments):
        return arguments, []
    ours = list(takewhile(lambda argument: not argument.startswith("-"), arguments))
    return ours, arguments[len(ours) :]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sludgekit", description="A course on activated sludge design."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: _Command, help: str, epilog: str | None = None) -> _AddArgument:
        subparser = commands.add_parser(name, help=help, epilog=epilog)
        subparser.set_defaults(run=run)
        return subparser.add_argument

    epilog = "Options after FOLDER pass to JupyterLab, as in: sludgekit lab mine --port 8890"
    add = command("lab", _lab, "copy the course to a work folder and open JupyterLab", epilog)
    usual = "sludgekit-course"
    add("folder", nargs="?", type=Path, default=usual, metavar="FOLDER", help=f"default: {usual}")
    add("--copy-only", action="store_true", help="do not start JupyterLab")

    add = command("export", _export, "write the course as a book for the web")
    add("folder", type=Path, metavar="FOLDER")
    add("--stills", action="store_true", help="a quick build: no working sliders")
    add("--lite", action="store_true", help="let the notebooks run in the browser")
    add("--pyodide", type=Path, metavar="PATH", help="for --lite: Pyodide 0.27.7")

    add = command("verify", _verify, "recompute the ledger of printed numbers")
    add("names", nargs="*", metavar="SHEET", help="only these sheets or items")
    add("--csv", action="store_true", help="write every row as CSV")

    add = command("key", _key, "write each student's answers as CSV")
    add("roster", type=Path, metavar="ROSTER", help="a CSV, TSV or xlsx file of IDs")
    _add_class_options(add)
    add("--skip-empty", action="store_true", help="pass over rows that have no ID")

    add = command("mark", _mark, "mark handed-in notebooks")
    add("folder", type=Path, metavar="FOLDER", help="a folder or a zip of notebooks")
    _add_class_options(add)
    add("--roster", type=Path, metavar="FILE", help="a class list to match IDs to")
    add("--gradebook", type=Path, metavar="FILE", help="an export to fill a copy of")
    add("--into", action="append", metavar="COLUMN", help="its column; or one for each --chapter")
    add("--points", type=float, action="append", help="full marks in that column")
    add("--feedback", type=Path, metavar="FOLDER", help="write each student a page")

    add = command("problems", _problems, "check every variant of your own problems")
    add("file", type=Path, metavar="FILE", help="a Python file, which is run")
    add("--questions", type=Path, metavar="FILE", help="write the questions alone, as .json")

    add = command("refresh", _refresh, "for maintainers: store fresh notebook outputs")
    add("chapters", nargs="*", metavar="NN", help="only these chapters")
    return parser


def _add_class_options(add: _AddArgument) -> None:
    add("-o", "--output", type=Path, metavar="FILE", help="a file to write, in place of the screen")
    add("--chapter", type=int, action="append", help="only this chapter; repeatable")
    add("--exercises", action="append", metavar="LIST", help="only these, as in 4.1,4.3=2")
    add("--problems", type=Path, metavar="FILE", help="a Python file of your own, which is run")
    add("--column", help="the header of the roster's ID column")
    add("--encoding", help="the roster's encoding, such as cp1250")
    add("--sheet", help="the sheet of a workbook")


def _tell(message: object, *_: object, **__: object) -> None:
    print(f"sludgekit: {message}", file=sys.stderr)


def _lab(options: argparse.Namespace) -> int:
    from sludgekit.classroom.lab import open_course

    folder = options.folder.expanduser().resolve()
    open_course(folder, options.jupyter_options, copy_only=options.copy_only)
    return 0


def _export(options: argparse.Namespace) -> int:
    from sludgekit.classroom.export import export

    if options.lite != bool(options.pyodide):
        raise ValueError(
            "--lite and --pyodide PATH go together. PATH is pyodide-0.27.7.tar.bz2, from "
            "https://github.com/pyodide/pyodide/releases/tag/0.27.7"
        )
    folder, pyodide = options.folder.expanduser(), options.pyodide and options.pyodide.expanduser()
    slow = "Building the book. The first time, this takes up to ten minutes."
    quick = "Building the book, which takes about a minute."
    print(quick if options.stills else slow, file=sys.stderr)
    print(f"Open {export(folder, pyodide=pyodide, stills=options.stills, strict=True)}")
    if options.lite:
        print(f'To run its notebooks, serve it: python -m http.server -b 127.0.0.1 -d "{folder}"')
    return 0


def _verify(options: argparse.Namespace) -> int:
    from sludgekit.literature import ledger

    rows = ledger.rows(*options.names)
    if options.csv:
        ledger.write_csv(rows, sys.stdout)
    else:
        for basis in ledger.BASES:
            print(f"{basis + ' rows':34}" + "".join(f"{status:>9}" for status in ledger.STATUSES))
            for source, counts in ledger.tally(row for row in rows if row.basis == basis).items():
                print(f"  {source:32}" + "".join(f"{count:9}" for count in counts.values()))
    faulty = [row for row in rows if row.fault]
    for row in faulty:
        print(
            f"{row.item}, {row.quantity}: printed {row.printed}, computed {row.computed:.6g}, "
            f"listed as {row.status}, but {row.fault}",
            file=sys.stderr,
        )
    if not options.csv:
        print(f"{len(rows) - len(faulty)} of {len(rows)} rows are what their status claims.")
    return 1 if faulty else 0


def _for_the_class(function: Callable[..., Any], options: argparse.Namespace) -> Any:
    """Call it with the options of the same names. Warnings and prints stay out of its CSV."""
    given = {name: value for name, value in vars(options).items() if name not in _NOT_PASSED}
    exercises = options.exercises and ",".join(options.exercises)
    with warnings.catch_warnings(), redirect_stdout(sys.stderr):
        warnings.showwarning = _tell
        return function(**given, chapters=options.chapter or (), exercises=exercises)


def _key(options: argparse.Namespace) -> int:
    from sludgekit.classroom.marking.key import answer_key

    text = _for_the_class(answer_key, options)
    print(f"Wrote {options.output}\n" if options.output else text, end="")
    return 0


def _mark(options: argparse.Namespace) -> int:
    from sludgekit.classroom.marking import mark

    marking = _for_the_class(mark, options)
    for caution in marking.cautions:
        _tell(caution)
    if not options.output:
        print(marking.csv, end="")
    for file in marking.written:
        print(f"Wrote {file}", file=sys.stdout if options.output else sys.stderr)
    return 0


def _problems(options: argparse.Namespace) -> int:
    from sludgekit.classroom.marking._own_problems import check_problems

    lines, is_sound = check_problems(options.file, options.questions)
    print(*lines, sep="\n")
    return 0 if is_sound else 1


def _refresh(options: argparse.Namespace) -> int:
    from sludgekit.classroom.authoring import refresh

    for chapter in options.chapters or [""]:
        paths = sorted(NOTEBOOKS.glob(f"{chapter}*.ipynb"))
        if not paths:
            raise ValueError(f"No notebook's name starts with {chapter!r}.")
        for path in paths:
            print(path.name, flush=True)
            refresh(path)
    return 0
