"""Lines among the data that are not whole rows of it: further headers, comments, footers and cut ends."""

import re

import numpy as np
from numpy.typing import NDArray

from myostudy.core.errors import InputError
from myostudy.readers.table import some
from myostudy.readers.text.dialect import is_number
from myostudy.readers.text.head import Head, Header

_COMMENT = re.compile(r"\s*(#(?![A-Z]+[/!?])|%|//|```)")
_MISSING = re.compile(r"(?i)[-+]?nan|n/?a|null|#[A-Z].*|\W*\d.*")
_SUMMARY = re.compile(r"(?i)(totals?|sum|mean|average|min|max|sd|std|rms):?")
_LONGEST_FOOTER = 200


class NonDataLines:
    """Their text is never quoted, as a header's lines may hold personal details."""

    def __init__(self, head: Head, header: Header) -> None:
        self.head, self.header = head, header
        self.header_lines = set(head.lines[: header.start])
        self.headers: list[int] = []
        self.comments: list[int] = []
        self.text: list[int] = []

    def is_data(self, row: int, line: str, has_number: bool) -> bool:
        """Whether a line that does not start with a number is a row of data, if a damaged one."""
        between_blocks = self.header.between_blocks
        if (between_blocks and between_blocks(line)) or line in self.header_lines:
            self.headers.append(row)
        elif _COMMENT.match(line):
            self.comments.append(row)
        elif (has_number and not self._is_summary(line)) or _MISSING.fullmatch(self._first_cell(line)):
            return True
        else:
            self.text.append(row)
            if len(self.text) > _LONGEST_FOOTER:
                raise self._not_a_number()
        return False

    def report(self, rows: NDArray[np.int32]) -> None:
        """``rows`` are the numbers of the rows of data. Only below them may other text stand."""
        warnings = self.header.table.warnings
        if self.text and self.text[0] < rows[-1]:
            raise self._not_a_number()
        if self.text:
            warnings.append(f"the text below the data, from {self._place()}, is left out.")
        if self.comments:
            warnings.append(f"the comments in row(s) {some(self.comments, 3)} are left out.")
        if starts := [
            int(rows[at]) for at in np.unique(np.searchsorted(rows, self.headers)) if 0 < at < len(rows)
        ]:
            warnings.append(
                f"{len(starts) + 1} blocks, each under its own header, are joined. "
                f"There may be a gap in time before row(s) {some(starts, 3)}."
            )

    def _is_summary(self, line: str) -> bool:
        return self.head.numeric[0] == 0 and bool(_SUMMARY.fullmatch(self._first_cell(line)))

    def _first_cell(self, line: str) -> str:
        return "".join(self.head.dialect.split(line)[self.head.numeric[0] :][:1])

    def _place(self) -> str:
        position = self.head.numeric[0]
        names = [column.name for column in self.header.table.columns[position:]]
        return f"row {self.text[0]}, column {repr(names[0]) if names and names[0] else position + 1}"

    def _not_a_number(self) -> InputError:
        return InputError(
            f"{self._place()} is not a number, but text within the data. Correct or remove that row."
        )


def cut_off_column(last: list[str], before: list[list[str]], width: int, ended: bool) -> int | None:
    """The position at which the last row breaks off, judged by the rows before it; None if it is whole."""
    if not before:
        return None
    # Empty cells at the end of a row need not be written.
    filled = min(max(at for at, cell in enumerate(row) if cell) + 1 for row in before)
    if len(last) < min(width, filled):
        return len(last)
    position = len(last) - 1
    above = [row[position] for row in before if position < len(row)]
    if ended or position >= width or not above:
        return None
    cell = last[position]
    if not all(map(is_number, above)):
        # A label that is only the start of the one above.
        return position if above[-1].startswith(cell) and cell not in above else None
    if not is_number(cell):
        return position if is_number(cell + "0") else None
    decimals = {_decimals(number) for number in above}
    return position if len(above) >= 20 and len(decimals) == 1 and _decimals(cell) < decimals.pop() else None


def _decimals(number: str) -> int:
    return len(number.replace(",", ".").partition(".")[2])
