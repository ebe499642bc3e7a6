"""Compare two sets of tables cell by cell: text exactly, numbers within their tolerance."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any

# The content of each table, by its path below reports/.
Tables = Mapping[str, bytes]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Inside text, as in "85.2 to 91.0", only a number with decimals is a measurement; "Table 2" is a name.
_DECIMAL = re.compile(r"([-+]?\d+\.\d+(?:[eE][-+]?\d+)?)")
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Tolerance:
    """Allows the larger of ``absolute`` and ``relative`` times the committed number.

    It applies to the ``columns`` of the ``tables``. Both are patterns, as in a shell but with ``*``
    matching slashes too; a table's name is its path below reports/.
    """

    name: str
    absolute: float
    relative: float
    columns: tuple[str, ...] = ("*",)
    tables: tuple[str, ...] = ("*",)

    def allowed(self, committed: float) -> float:
        return max(self.absolute, self.relative * abs(committed))


IN_PERCENT = ("*accuracy*", "*sensitivity*", "*specificity*", "*as_published*", "*held_out*")
IN_POINTS = ("difference", "leak", "low*", "high*")
# Their columns are named after subjects, runs or gestures.
TABLES_IN_PERCENT = ("*/accuracy_by_*.csv", "*/confusion*.csv")

# The first that applies is taken. Another processor rounds sums in another order, which moves most
# figures in their last digits, and can tip a decision that lay on the boundary between two gestures.
TOLERANCES = [
    Tolerance("p-values", absolute=0.001, relative=0.1, columns=("p", "p_*")),
    Tolerance("percentages", absolute=0.25, relative=0, columns=IN_PERCENT + IN_POINTS),
    Tolerance("tables of percentages", absolute=0.25, relative=0, tables=TABLES_IN_PERCENT),
    Tolerance("other numbers", absolute=1e-9, relative=0.001),
]

# The notebooks of older compendiums write these, which measure the machine and not the method.
IGNORED_TABLES = "timings*.csv"


def tolerance_for(table: str, column: str) -> Tolerance:
    """Return the rule for one column.

    >>> tolerance_for("islam/05_statistics/paired.csv", "p_corrected").name
    'p-values'
    """
    return next(
        rule for rule in TOLERANCES if _matches(table, rule.tables) and _matches(column, rule.columns)
    )


def _matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


@dataclass(frozen=True)
class Difference:
    place: str
    committed: float
    recomputed: float
    rule: Tolerance

    @property
    def share(self) -> float:
        """The part of the tolerance that is used up; above 1, the numbers disagree."""
        allowed = self.rule.allowed(self.committed)
        return abs(self.recomputed - self.committed) / allowed if allowed else math.inf

    def __str__(self) -> str:
        return (
            f"{self.place}: {self.committed:.10g} became {self.recomputed:.10g} "
            f"({self.recomputed - self.committed:+.3g}, {self.share:.0%} of the tolerance)"
        )


@dataclass
class Comparison:
    """``faults`` are disagreements that no tolerance covers: a missing table, another shape, other text."""

    tables: int = 0
    cells: int = 0
    faults: list[str] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)

    @property
    def agrees(self) -> bool:
        return not self.faults and all(difference.share <= 1 for difference in self.differences)

    def report(self, shown: int = 5) -> str:
        """Describe the faults, and under each rule the ``shown`` largest differences."""
        lines = [f"Compared {self.cells} cells in {self.tables} tables."]
        for rule in TOLERANCES:
            found = sorted((d for d in self.differences if d.rule is rule), key=lambda d: -d.share)
            lines.append(
                f"{rule.name} (within {rule.absolute:g} or {rule.relative:.1%}): {len(found)} differ, "
                f"{sum(d.share > 1 for d in found)} by too much"
            )
            lines += [f"    {difference}" for difference in found[:shown]]
        lines += self.faults[:_FAULTS_SHOWN]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _FAULTS_SHOWN} more faults")
        return "\n".join([*lines, "The tables agree." if self.agrees else "The tables DISAGREE."])


def is_table(name: str) -> bool:
    path = PurePosixPath(name)
    return path.name == "metrics.json" or (path.suffix == ".csv" and not path.match(IGNORED_TABLES))


def read_tables(reports: Path) -> Tables:
    names = (path.relative_to(reports).as_posix() for path in reports.rglob("*") if path.is_file())
    return {name: (reports / name).read_bytes() for name in names if is_table(name) and "/." not in name}


def compare(committed: Tables, recomputed: Tables) -> Comparison:
    result = Comparison()
    if not committed:
        result.faults.append("There is no committed table to compare with.")
    for name in sorted({*committed, *recomputed}):
        if name not in recomputed:
            result.faults.append(f"{name} is committed, but the pipeline did not write it.")
        elif name not in committed:
            result.faults.append(f"{name} was written by the pipeline, but is not committed.")
        else:
            try:
                _compare_table(name, _rows(name, committed[name]), _rows(name, recomputed[name]), result)
            except (ValueError, csv.Error) as error:
                result.faults.append(f"{name}: {error}")
    return result


def _rows(name: str, content: bytes) -> list[list[str]]:
    """Return the header and the rows. Metrics are one row, with a column for each dotted key."""
    text = content.decode("utf-8-sig")
    if name.endswith(".json"):
        metrics = dict(sorted(_leaves(json.loads(text))))
        return [list(metrics), list(metrics.values())]
    return list(csv.reader(io.StringIO(text, newline=""))) or [[]]


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, f"{key}.{part}".removeprefix("."))
    else:
        yield key, str(value)


def _compare_table(name: str, old: list[list[str]], new: list[list[str]], result: Comparison) -> None:
    if old[0] != new[0]:
        raise ValueError(f"the columns {old[0]} became {new[0]}.")
    if len(old) != len(new):
        raise ValueError(f"{len(old) - 1} rows became {len(new) - 1}.")
    if any(len(row) != len(old[0]) for row in [*old, *new]):
        raise ValueError("a row has more or fewer cells than the header.")
    result.tables += 1
    for number, rows in enumerate(zip(old[1:], new[1:], strict=True), start=1):
        result.cells += len(old[0])
        for column, before, after in zip(old[0], *rows, strict=True):
            if before != after:
                place = f"{name}, row {number}, {column}"
                _compare_cell(place, before, after, tolerance_for(name, column), result)


def _compare_cell(place: str, before: str, after: str, rule: Tolerance, result: Comparison) -> None:
    (old_words, old_numbers), (new_words, new_numbers) = _split(before), _split(after)
    if old_words != new_words:
        result.faults.append(f"{place}: {before!r} became {after!r}.")
        return
    for old, new in zip(old_numbers, new_numbers, strict=True):
        if old != new:
            result.differences.append(Difference(place, old, new, rule))


def _split(cell: str) -> tuple[list[str], list[float]]:
    """Return a cell's text and its numbers.

    >>> _split("91.25"), _split("85.2 to 91.0"), _split("007")
    (([], [91.25]), (['', ' to ', ''], [85.2, 91.0]), (['007'], []))
    """
    if re.fullmatch(_NUMBER, cell) and not re.match(r"0\d", cell) and math.isfinite(float(cell)):
        return [], [float(cell)]
    parts = _DECIMAL.split(cell)
    return parts[::2], [float(number) for number in parts[1::2]]
