"""Read the rows of a table into its columns, and account for every line that is not a row of data."""

from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from myostudy.core.errors import InputError
from myostudy.readers.limits import check_columns, check_values
from myostudy.readers.table import TEXT, TIME, Table, Texts, Values
from myostudy.readers.text import cells as parsing
from myostudy.readers.text.cells import Cells
from myostudy.readers.text.dialect import is_number
from myostudy.readers.text.head import Head, Header
from myostudy.readers.text.non_data_lines import NonDataLines, cut_off_column


def read_body(blocks: Iterable[str], head: Head, header: Header) -> Table:
    """Fill in the header's table. ``blocks`` is the text from the first line of data on."""
    check_columns(len(header.table.columns))
    body = _Body(head, header)
    for block, following in pairwise(chain(filter(None, blocks), [""])):
        body.add(block, is_last=not following)
    return body.finish()


class _Body:
    def __init__(self, head: Head, header: Header) -> None:
        self.head, self.header, self.table = head, header, header.table
        self.width = len(self.table.columns)
        self.next_row = head.first_row + header.start
        self.non_data_lines = NonDataLines(head, header)
        self.kinds: list[str] = []
        self.rows: list[NDArray[np.int32]] = []
        self.values: list[list[Values]] = [[] for _ in range(self.width)]
        self.texts: list[list[Texts | None]] = [[] for _ in range(self.width)]
        self.short_rows: list[tuple[int, int]] = []

    def add(self, block: str, is_last: bool) -> None:
        lines = parsing.split_lines(block)
        rows = np.arange(self.next_row, self.next_row + len(lines), dtype=np.int32)
        self.next_row += len(lines)
        check_values(sum(map(len, [*self.rows, rows])) * self.width)
        cells = parsing.split_cells(lines, block, self.head.dialect)
        columns = [cells.column(position) for position in range(self.width)]
        self.kinds = self.kinds or [parsing.kind_of(column) for column in columns]
        values = [self._parse(column, kind) for column, kind in zip(columns, self.kinds, strict=True)]
        keep = self._are_data(lines, rows, values)
        if is_last and keep.any():
            last = int(np.flatnonzero(keep)[-1])
            ended = block.endswith("\n") or last < len(lines) - 1
            keep[last] = self._is_whole(lines[max(0, last - 30) : last + 1], rows[last], ended)
        if not self.header.ragged:
            self._check_widths(cells, rows, keep)
        self.rows.append(rows[keep])
        for position, (column, numbers) in enumerate(zip(columns, values, strict=True)):
            numbers = numbers[keep]
            self.values[position].append(numbers)
            self.texts[position].append(parsing.to_text(column)[keep] if _text_matters(numbers) else None)

    def finish(self) -> Table:
        table = self.table
        table.rows = np.concatenate(self.rows) if self.rows else np.empty(0, np.int32)
        if not len(table.rows):
            raise InputError("the file holds no samples. Export the recording again.")
        for column, kind in zip(table.columns, self.kinds, strict=True):
            # Parts are let go one column at a time, so that the file is never in memory twice.
            values, texts = self.values.pop(0), self.texts.pop(0)
            column.values, column.text = np.concatenate(values), _join(texts, values)
            column.role = column.role or kind
            column.unit = "s" if kind == TIME else column.unit
        self.non_data_lines.report(table.rows)
        if self.short_rows:
            row, width = self.short_rows[0]
            table.warnings.append(
                f"row {row} ends before column {self._name(width)}, so a cell may be missing."
            )
        self.header.finish(table.columns)
        table.columns = [c for c in table.columns if c.name or c.text is None or (c.text != "").any()]
        return table

    def _parse(self, column: pa.Array, kind: str) -> Values:
        return (
            parsing.to_seconds(column)
            if kind == TIME
            else parsing.to_numbers(column, self.head.dialect.decimal)
        )

    def _are_data(self, lines: pa.Array, rows: NDArray[np.int32], values: list[Values]) -> NDArray[np.bool_]:
        """Only lines that do not start with a number need a closer look."""
        first = next(
            (numbers for numbers, kind in zip(values, self.kinds, strict=True) if kind != TEXT), values[0]
        )
        keep = np.ones(len(lines), dtype=bool)
        doubtful = np.flatnonzero(np.isnan(first))
        filled = pc.match_substring_regex(lines.take(doubtful), r'[^\s,;|"\x00\x1f]')
        keep[doubtful] = filled.to_numpy(zero_copy_only=False)
        doubtful = doubtful[keep[doubtful]]
        has_number = np.any([~np.isnan(numbers[doubtful]) for numbers in values], axis=0)
        for index, line, numeric in zip(doubtful, lines.take(doubtful).to_pylist(), has_number, strict=True):
            keep[index] = self.non_data_lines.is_data(int(rows[index]), line, bool(numeric))
        return keep

    def _is_whole(self, lines: pa.Array, row: int, ended: bool) -> bool:
        """Judge the file's last row, which ends ``lines``. ``ended`` is whether a line end follows it."""
        if ended and self.header.ragged:
            return True
        *before, last = [self.head.dialect.split(line) for line in lines.to_pylist()]
        position = cut_off_column(
            last, [cells for cells in before if any(map(is_number, cells))], self.width, ended
        )
        if position is not None:
            self.table.warnings.append(
                f"the last line is cut off at row {row}, column {self._name(position)}, and is left out."
            )
        return position is None

    def _check_widths(self, cells: Cells, rows: NDArray[np.int32], keep: NDArray[np.bool_]) -> None:
        long = np.flatnonzero(keep & (cells.widths > self.width))
        position = self.width
        while len(long):
            extra = cells.flat.take(cells.starts[long] + position)
            is_comment = pc.starts_with(extra, "#").to_numpy(zero_copy_only=False)
            if len(filled := long[(pc.binary_length(extra).to_numpy() > 0) & ~is_comment]):
                raise InputError(
                    f"row {rows[filled[0]]} has a value in column {position + 1}, but the table has "
                    f"{self.width} column(s). Two lines may have run together, or a cell holds the "
                    "separator: correct the file."
                )
            check_columns(position := position + 1)
            long = long[(cells.widths[long] > position) & ~is_comment]
        short = np.flatnonzero(keep & (cells.widths < min(self.head.numeric[-1] + 1, self.width)))
        self.short_rows += [(int(rows[index]), int(cells.widths[index])) for index in short[:1]]

    def _name(self, position: int) -> str:
        name = self.table.columns[position].name
        return repr(name) if name else str(position + 1)


def _text_matters(numbers: Values) -> bool:
    """Text is kept where it may be a label such as 007, or a fault to be quoted."""
    return len(numbers) < 1000 or not np.isfinite(numbers).all() or np.mean(numbers[1:] == numbers[:-1]) > 0.5


def _join(texts: list[Texts | None], values: list[Values]) -> Texts | None:
    if all(text is None for text in texts):
        return None
    parts = zip(texts, values, strict=True)
    return np.concatenate([np.full(len(numbers), None) if text is None else text for text, numbers in parts])
