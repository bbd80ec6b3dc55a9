"""How every analysis reads its sheet, and owns up to what it chose."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc

from sludgekit._core import numerals
from sludgekit._core.arrays import Array
from sludgekit._core.quantities import brief, unit_of
from sludgekit._files import DATA
from sludgekit.analyses import _dates, _selection
from sludgekit.analyses._selection import Columns, names_in
from sludgekit.fitting import Fit
from sludgekit.tables import Column, Source, TableError
from sludgekit.tables._errors import choice, listed, quoted
from sludgekit.tables._measurements import keyed, load
from sludgekit.tables._names import folded
from sludgekit.tables._sources import Picked

TEMPLATES = DATA / "templates"

TIME = ("time", "elapsed time", "t", "minutes", "min", "hours", "days", "day")
# Many things are measured in mg/L, so a BOD or a substrate must go by its name.
BOD = ("BOD", "BOD5", "CBOD", "CBOD5", "BSB", "BSB5", "DBO", "DBO5")
COD = ("COD", "soluble COD", "sCOD")

_REMARKS = re.compile(r"note|remark|comment|observation|notiz|bemerkung")

Table: TypeAlias = Source | pd.DataFrame
Span = tuple[float, float]
Flags = NDArray[np.bool_]
_Result = TypeVar("_Result")


class Reading:
    """An analysis at work on a sheet, of which `data` holds the first of the `layouts` that suits.

    Nothing that changes the answer is decided in silence. The analysis reports what it `chose`,
    raises a `question` where two readings differ, and adds to `cautions` what it did not `expect`.

    `extras` are columns that may be absent, or have gaps, which are NaN and cost no row. `labels`
    are columns of names, which only `use` can pick. To `use` None for a column passes it over.
    """

    def __init__(
        self,
        source: Table,
        layouts: Sequence[Columns],
        options: Mapping[str, Any],
        wide: tuple[str, str] | None = None,
        extras: Mapping[str, Column] = {},
        labels: Mapping[str, Column] = {},
    ) -> None:
        self.source, self.cautions, options = source, list[str](), dict(options)
        use, rows, where = (options.pop(name, None) for name in ("use", "rows", "where"))
        wanted = {key: c for each in (*layouts, extras, labels) for key, c in each.items()}
        sheet = load(source, {**wanted, **layouts[0]}, bool(use), **options)
        sheet, parts = _dates.joined(sheet) if "time" in wanted else (sheet, [])
        if options.get("encoding") and sheet.separator is None:
            self.idle("encoding=", "the sheet is a workbook")
        picks = source.offer(wanted, sheet.columns) if isinstance(source, Picked) else {}
        self.use = picks | keyed(use or {}, wanted)

        span = self.typed("rows", "Only these rows (such as 5-40)")
        column, _, names = self.typed("where", "Only rows with (Site = A + B)").partition("=")
        rows = [*map(int, re.findall(r"\d+", span))] if span and rows is None else rows
        where = where or ({column.strip(): names.split("+")} if column else {})
        self._whole = sheet
        self.sheet, headers = _selection.narrowed(sheet, rows, where)
        self.settled = parts + headers  # columns that are accounted for, though not measured

        use = {key: pick for key, pick in self.use.items() if key not in {**extras, **labels}}
        is_timed = "time" in wanted and "time" not in use
        if is_timed and (whole := _dates.whole_of(sheet, parts, wanted["time"])):
            use["time"] = whole
        self.data = _selection.first_that_suits(self.sheet, layouts, wide, use)
        if is_timed:
            _dates.check_against_clock(self.sheet, self.data)
        _selection.check_first_row(self.sheet, self.data)
        for key in extras:
            if (pick := self.use.get(key, "")) is not None:
                self.data = _selection.with_extra(self.sheet, self.data, key, extras[key], pick)

    @property
    def unused(self) -> list[str]:
        calendar = self.sheet.clocks[:1] if self.data.clocks else []
        spoken_for = {*_selection.taken(self.data), *self.settled, *calendar}
        return [h for h, kinds in self._whole.kinds.items() if h not in spoken_for and kinds.any()]

    def rows(self, points: Any) -> str:
        """The sheet's rows of these `points`, for a sentence. It is empty if there are none."""
        return listed(map(str, self.data.rows[points]))

    def names(self, header: str) -> pd.Series:
        """A column's text by row. A merged cell's may stand in a row that was not asked for."""
        return names_in(self._whole, header)[self.sheet.rows]

    def labels(self) -> dict[str, pd.Series]:
        """The unused columns that may name a site: text, or numbers that repeat or count."""
        found = {h: self.names(h) for h in self.unused if not _REMARKS.search(folded(h))}
        return {
            header: cells[self.data.rows]
            for header, cells in found.items()
            if header not in self._whole.numeric
            or cells.nunique() <= min(cells.size / 2, 12)
            or ("(" not in header and cells.str.fullmatch(r"\d*|[^\W\d].*").all())
        }

    def typed(self, option: str, question: str) -> str:
        """The answer in an explorer's box for an option. Asking puts the box there."""
        if not isinstance(self.source, Picked):
            return ""
        self.source.questions[option] = question
        return self.source.settings.get(option, "")

    def number(self, option: str, given: Any, question: str, unit: float = 1) -> Any:
        """An option's value as it was `given`, or else as it was typed, in that `unit`."""
        if given is not None or not (text := self.typed(option, question)):
            return given
        figures, rest = numerals.typed(text)
        if rest:
            raise TableError(f'{question}: type a plain number, not "{text}".')
        return float(figures) * unit

    def chose(self, text: str, option: str) -> None:
        self.data = replace(self.data, choices=(*self.data.choices, choice(text, option)))

    def question(self, text: str) -> TableError:
        return TableError(text + " Or answer under Pick columns." * isinstance(self.source, Picked))

    def idle(self, option: str, why: str) -> None:
        """An option that does nothing is an error, but for an explorer's, which is always given."""
        if not isinstance(self.source, Picked):
            raise TableError(f"{option} does nothing here, as {why}. Leave it out.")
        self.cautions.append(f"{option} does nothing here, as {why}.")

    def expect(self, name: str, value: float, low: float, high: float, unit: str) -> None:
        """Caution if the value is outside the `low` to `high`, in that `unit`, of real tests."""
        if not low <= (number := unit_of(unit).number(value)) <= high:
            self.cautions.append(
                f"The {name} is {brief(number, unit, 3)}, outside the usual {brief(low)} to "
                f"{brief(high, unit)}. Check the columns and their units."
            )

    def check_pooling(self, used: Any, x: Array, misses: Array, scale: float) -> None:
        """Ask if the points that were `used` have labels that part them into different curves.

        They differ if their mean `misses` do, by Fisher's F and by 2% of the readings' `scale`.
        """
        for header, labels in self.labels().items():
            points = pd.DataFrame({"x": x, "miss": misses})
            groups = points.groupby(labels.to_numpy()[used], sort=False)
            between, within = groups.ngroups - 1, len(points) - groups.ngroups
            starts, ends = groups.x.min(), groups.x.max()
            if not 0 < between < within or ends.min() - starts.max() <= (ends - starts).min() / 2:
                continue  # they are stretches of one curve
            means, names = groups.miss.transform("mean"), listed(map(quoted, groups.groups))
            ratio = means.var() * within / max((misses - means).var() * between, 1e-300)
            option = f"where={{{quoted(header)}: {quoted(str(labels.iloc[0]))}}}"
            if fdtrc(between, within, ratio) < 0.01 and np.ptp(means) > 0.02 * scale:
                raise self.question(
                    f"Under {quoted(header)}, {names} follow different curves. Take one at a time, "
                    f"with {option}, or give a list of the names to pool."
                )
            self.chose(f"Under {quoted(header)}, {names} were pooled.", option)

    def fitted(self, fit: Fit, used: Flags, x: str, y: str) -> None:
        """Take in a curve of `y` against `x`, through the points that were `used`."""
        across, up = self.data[x][used], self.data[y][used]
        self.check_pooling(used, across, misses := up - fit.predict(across), float(np.ptp(up)))
        is_wild = abs(misses) > max(10 * np.median(abs(misses)), np.ptp(up) / 3)
        if rows := self.rows(np.flatnonzero(used)[is_wild]):
            self.cautions.append(f"Row {rows} is far off the curve. Check it, or empty its cell.")
        self.cautions += fit.cautions

    def result(self, kind: Callable[..., _Result], **fields: Any) -> _Result:
        """A result of that `kind`. The columns that played no part are its last choice."""
        if unused := self.unused:
            self.chose(f"Not used: {listed(map(quoted, unused), most=6)}.", "use=")
        return kind(data=self.data, warnings=tuple(self.cautions), **fields)

    def keep(self, points: Any, **values: Array) -> None:
        """Go on with only these `points`, and with these new `values` of all the points."""
        kept = {key: column[points] for key, column in {**self.data.values, **values}.items()}
        self.data = replace(self.data, values=kept, rows=self.data.rows[points])

    def put_in_order(self) -> None:
        steps = np.diff(self.data["time"])
        if (steps <= 0).all() and steps.any():  # some loggers write the newest first
            self.keep(slice(None, None, -1))
        cause = "is earlier than the one above it. Pick one test with rows= or where=, or sort them"
        self.refuse("time", np.diff(self.data["time"], prepend=-np.inf) < 0, cause)

    def refuse(self, key: str, wrong: Any, cause: str) -> None:
        if np.any(wrong):
            row, header = self.data.rows[np.argmax(wrong)], self.data.headers[key]
            raise TableError(f"In row {row}, column {header}, the value {cause}.")

    def refuse_negatives(self) -> None:
        for key, values in self.data.values.items():
            self.refuse(key, values < 0, "is negative. Correct it, or empty the cell")

    def refuse_unlikely(self, key: str, values: Array, limits: Span, unit: str, what: str) -> None:
        low, high = limits
        cause = (
            f"was read in {self.data.units[key]}, which is outside the {low:,} to {high:,} {unit} "
            f"of {what}. Check it, and put the right unit in the header"
        )
        self.refuse(key, (values < low) | (values > high), cause)

    @contextmanager
    def fitting(self, *remarks: str) -> Iterator[None]:
        """A fit that fails for want of points should tell where they went."""
        try:
            yield
        except ValueError as error:
            message = " ".join([f"{error}.", *self.data.cautions, *self.cautions, *remarks])
            raise ValueError(textwrap.shorten(message, 1000)) from None
