"""The one store of results. A record's key is a checksum of all that made it, so none is ever stale.

New records go to a folder, a file each. The predictions that the stages have published are records too.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from myostudy.core.files import atomic_path, file_digest, write_text
from myostudy.study.scoring import COUNTS, Record

FORMAT = 1
PUBLISHED = "predictions"
_RECORDS = pa.schema({"key": pa.string(), "rows": pa.int64(), "details": pa.string()})


class Scored(NamedTuple):
    """A record with its task's ``labels``. ``is_new`` tells whether it had to be computed."""

    labels: dict[str, str]
    key: str
    record: Record
    notes: Sequence[str] = ()
    is_new: bool = False


@dataclass(frozen=True)
class Store:
    """``timings`` is a folder apart, so that equal predictions give equal files."""

    folder: Path
    published: Path | None = None
    timings: Path | None = None

    @classmethod
    def of_project(cls, root: Path) -> Self:
        return cls(root / ".cache/store", root / PUBLISHED, root / ".cache/timings")

    def get(self, key: str) -> Record | None:
        if folder := self._folder_of_key.get(key):
            if folder not in self._opened:
                self._opened[folder] = read_published(folder)
            if key in self._opened[folder]:
                return self._timed(key, self._opened[folder][key])
        # A damaged file is as good as none, and will be written anew.
        with suppress(FileNotFoundError, pa.ArrowException, ValueError, TypeError, KeyError):
            table = pq.ParquetFile(pa.BufferReader(self._file(key).read_bytes())).read(use_threads=False)
            details = json.loads(table.schema.metadata[b"details"])
            return self._timed(key, Record(table.replace_schema_metadata(), **details))
        return None

    def put(self, key: str, record: Record) -> None:
        with atomic_path(self._file(key)) as unfinished:
            table = record.counts.replace_schema_metadata({"details": _details(record)})
            pq.write_table(table, unfinished, compression="zstd", write_statistics=False)
        if self.timings and any("seconds" in fit for fit in record.fits):
            write_text(self.timings / key, json.dumps([fit["seconds"] for fit in record.fits]))

    def publish(self, scored: Sequence[Scored], folder: Path) -> None:
        """Write one tidy table of predictions, and beside it each record's key, facts and number of rows."""
        # What is replaced stays in the store, so that undoing a change trains nothing.
        keys = {item.key for item in scored}
        for key, record in read_published(folder).items():
            if key not in keys and not self._file(key).exists():
                self.put(key, record)
        packing: dict[str, Any] = {"compression": "zstd", "compression_level": 15}
        with atomic_path(folder / "predictions.parquet") as unfinished:
            pq.write_table(tidy_table(scored), unfinished, **packing)
        rows = [{"key": s.key, "rows": len(s.record.counts), "details": _details(s.record)} for s in scored]
        table = pa.Table.from_pylist(rows, _RECORDS.with_metadata(_stamp(folder)))
        with atomic_path(folder / "records.parquet") as unfinished:
            pq.write_table(table, unfinished, use_dictionary=False, **packing)

    @cached_property
    def _folder_of_key(self) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for file in sorted(self.published.glob("*/*/records.parquet")) if self.published else []:
            with suppress(OSError, pa.ArrowException, KeyError):
                found |= dict.fromkeys(pq.ParquetFile(file).read(["key"])["key"].to_pylist(), file.parent)
        return found

    @cached_property
    def _opened(self) -> dict[Path, dict[str, Record]]:
        return {}

    def _file(self, key: str) -> Path:
        return self.folder / "results" / f"{key}.parquet"

    def _timed(self, key: str, record: Record) -> Record:
        with suppress(OSError, ValueError):
            if self.timings:
                pairs = zip(record.fits, json.loads((self.timings / key).read_bytes()), strict=True)
                return record._replace(fits=[fit | {"seconds": seconds} for fit, seconds in pairs])
        return record


def read_published(folder: Path) -> dict[str, Record]:
    """The records of a stage's folder, or none if it is missing, damaged, or was edited by hand."""
    try:
        index = pq.ParquetFile(folder / "records.parquet").read()
        if index.schema.metadata != _stamp(folder):
            return {}
        counts = pq.ParquetFile(folder / "predictions.parquet").read(COUNTS.names)
    except (OSError, pa.ArrowException):
        return {}
    rows = index.to_pylist()
    ends = np.cumsum([row["rows"] for row in rows], dtype=int)
    return {
        row["key"]: Record(counts.slice(end - row["rows"], row["rows"]), **json.loads(row["details"]))
        for row, end in zip(rows, ends, strict=True)
    }


def tidy_table(scored: Sequence[Scored]) -> pa.Table:
    """Every record's counts, after a column for each of the labels."""
    counts = pa.concat_tables([COUNTS.empty_table(), *(s.record.counts for s in scored)]).combine_chunks()
    places = np.repeat(np.arange(len(scored)), [len(item.record.counts) for item in scored])
    names = dict.fromkeys(name for item in scored for name in item.labels)
    labels = {name: pa.array([item.labels.get(name, "") for item in scored]).take(places) for name in names}
    return pa.table(labels | dict(zip(counts.column_names, counts.columns, strict=True)))


def _stamp(folder: Path) -> dict[bytes, bytes]:
    return {b"format": b"%d" % FORMAT, b"predictions": file_digest(folder / "predictions.parquet").encode()}


def _details(record: Record) -> str:
    fits = [{fact: value for fact, value in fit.items() if fact != "seconds"} for fit in record.fits]
    return json.dumps({"fits": fits, "notes": record.notes}, separators=(",", ":"))
