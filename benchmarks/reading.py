"""CPU time and peak memory of `tables.read`, beside pandas on the same synthetic file.

    python benchmarks/reading.py [--full]

pandas is told the separator and the decimal mark; `tables.read` has to find them.
Growth is linear if the figures per MB hold steady as the file grows.
"""

import argparse
import io
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from timing import race

from sludgekit import tables

Reader = Callable[[io.BytesIO], pd.DataFrame]

PANDAS: dict[str, Reader] = {
    "CSV": pd.read_csv,
    "CSV ; ,": partial(pd.read_csv, sep=";", decimal=","),
    "xlsx": pd.read_excel,
}


def sample(form: str, rows: int) -> tuple[bytes, float]:
    """A file, and its size in MB as the limit counts it."""
    values = np.random.default_rng(0).uniform(0, 5000, (rows, 4)).round(2)
    table = pd.DataFrame(values, columns=["Time (s)", "Height (mm)", "MLSS (mg/L)", "BOD (mg/L)"])
    file = io.BytesIO()
    if form == "xlsx":
        table.to_excel(file, index=False)
        size = sum(part.file_size for part in zipfile.ZipFile(file).infolist())
    else:
        separator, decimal = ",." if form == "CSV" else ";,"
        table.to_csv(file, index=False, sep=separator, decimal=decimal)
        size = file.tell()
    return file.getvalue(), size / 1e6


def read(reader: Reader, content: bytes) -> pd.DataFrame:
    return reader(io.BytesIO(content))


def peak_megabytes(reader: Reader, content: bytes) -> float:
    tracemalloc.start()
    read(reader, content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description="Time tables.read beside pandas.")
    parser.add_argument("--full", action="store_true", help="go up to the size limit (minutes)")
    scales = (1, 4, 16, 64) if parser.parse_args().full else (1, 4)
    print("| form | rows | MB | seconds | s per MB | ratio to pandas | peak MB per MB | pandas |")
    print("| --- " * 8 + "|")
    for form, reference in PANDAS.items():
        for scale in scales:
            rows = scale * (2_500 if form == "xlsx" else 24_000)
            content, size = sample(form, rows)
            readers = (partial(read, reader, content) for reader in (tables.read, reference))
            (table, ours), (expected, theirs) = race(*readers)
            pd.testing.assert_frame_equal(table, expected)
            memory = [peak_megabytes(reader, content) / size for reader in (tables.read, reference)]
            print(
                f"| {form} | {rows:,} | {size:.1f} | {ours:.2f} | {ours / size:.2f} "
                f"| {ours / max(theirs, 1e-3):.1f} | {memory[0]:.1f} | {memory[1]:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
