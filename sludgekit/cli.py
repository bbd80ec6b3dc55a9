"""The `sludgekit` command. Each subcommand imports what it needs, so that `--help` is quick."""

import argparse
import io
import sys
from collections import Counter
from collections.abc import Sequence

from sludgekit import __version__
from sludgekit._files import NOTEBOOKS

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        return options.run(options)
    except (ValueError, OSError) as error:
        print(f"sludgekit: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sludgekit", description="A course on activated sludge design."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    verify = commands.add_parser("verify", help="recompute the ledger of printed numbers")
    verify.add_argument("names", nargs="*", metavar="SHEET", help="only these sheets or items")
    verify.add_argument("--csv", action="store_true", help="write every row as CSV")
    verify.set_defaults(run=_verify)

    refresh = commands.add_parser("refresh", help="for maintainers: store fresh notebook outputs")
    refresh.add_argument("chapters", nargs="*", metavar="NN", help="only these chapters")
    refresh.set_defaults(run=_refresh)
    return parser


def _verify(options: argparse.Namespace) -> int:
    from sludgekit.literature import ledger

    rows = ledger.rows(*options.names)
    if options.csv:
        ledger.write_csv(rows, sys.stdout)
    else:
        tally = Counter((row.source, row.status) for row in rows)
        print(f"{'':24}" + "".join(f"{status:>9}" for status in ledger.STATUSES))
        for source in dict.fromkeys(row.source for row in rows):
            print(f"{source:24}" + "".join(f"{tally[source, s]:9}" for s in ledger.STATUSES))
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


def _refresh(options: argparse.Namespace) -> int:
    from sludgekit.course.authoring import refresh

    for chapter in options.chapters or [""]:
        paths = sorted(NOTEBOOKS.glob(f"{chapter}*.ipynb"))
        if not paths:
            raise ValueError(f"No notebook's name starts with {chapter!r}.")
        for path in paths:
            print(path.name, flush=True)
            refresh(path)
    return 0
