"""Find a folder's recordings, and take labels from their names."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from myostudy.core.errors import InputError, blaming
from myostudy.core.patterns import compile_pattern, natural_order, wildcards
from myostudy.core.trials import LABELS
from myostudy.datasets.bids import is_bids, list_bids
from myostudy.datasets.listing import File, FolderListing, MatchedFile, visible_files
from myostudy.datasets.name_fields import pattern_advice
from myostudy.readers.formats import is_wfdb
from myostudy.readers.table import some
from myostudy.readers.text.recorded import is_recorded

Matches = dict[File, re.Match[str]]

_FIELDS = [*LABELS, "channel"]
_WFDB = (".hea", ".dat")


def match_files(folder: Path, pattern: str | None = None, labels: str | None = None) -> FolderListing:
    """Match the files under ``folder`` with a pattern such as ``"{subject}/{gesture}-{trial}.csv"``.

    The fields are {subject}, {arm}, {session}, {gesture}, {trial} and {channel}, all optional. ``*`` stands
    for any text within one name, and ``**/`` for any number of folders. ``labels`` is the pattern of the
    files that hold the labels. A folder from `myostudy record` needs neither. Nor does one in EMG-BIDS,
    which a pattern without fields narrows.
    """
    files = visible_files(folder)
    pattern = pattern or _as_recorded(files)
    expression = compile_pattern(pattern or "**/*", _FIELDS)
    found = _matches(expression, files)
    if not expression.groupindex and not labels and is_bids(found):
        return list_bids(folder, files, list(found))
    if not files:
        raise InputError(f"No file in {folder} matches the pattern {pattern or '*'!r}. It is empty.")
    if not pattern:
        why = "--labels takes its fields from --pattern" if labels else f"{folder} is not an EMG-BIDS folder"
        raise InputError(f"{why}, so describe the files' names with --pattern. {_advice(files)}")
    beside = _label_files(labels, expression, files, found) if labels else {}
    found = {file: match for file, match in found.items() if file not in beside}
    if not found:
        raise InputError(f"No file in {folder} matches the pattern {pattern!r}. {_advice(files)}")
    found = {file: match for file, match in found.items() if not _is_companion(file.path)} or found
    matched = _recordings(found)
    if labels:
        matched = _with_label_files(matched, found, beside, labels)
    used = FolderListing(matched, []).paths
    records = {path.with_suffix("") for path in used if path.suffix.lower() in _WFDB}
    used |= {f.path for f in files if f.path.suffix.lower() in _WFDB and f.path.with_suffix("") in records}
    return FolderListing(matched, [file.path.relative_to(folder) for file in files if file.path not in used])


def _advice(files: Sequence[File]) -> str:
    return pattern_advice([file.name for file in files])


def _as_recorded(files: Sequence[File]) -> str | None:
    """The pattern of what `myostudy record` saved: for a folder of subjects, or for one of those."""
    for depth, pattern in [(1, "{subject}/*.csv"), (0, "*.csv")]:
        if any(is_recorded(file.path) for file in files if file.name.count("/") == depth):
            return pattern
    return None


def _matches(expression: re.Pattern[str], files: Sequence[File]) -> Matches:
    return {file: match for file in files if (match := expression.fullmatch(file.name))}


def _is_companion(path: Path) -> bool:
    """A WFDB signal file is read through its header."""
    return path.suffix.lower() == ".dat" and is_wfdb(path)


def _labels(match: re.Match[str]) -> dict[str, str]:
    named = {"subject": "1"} | match.groupdict()
    return {label: named.get(label, "") for label in LABELS}


def _recordings(found: Matches) -> list[MatchedFile]:
    fields = next(iter(found.values())).re.groupindex
    if "trial" in fields:
        _refuse_same_labels(found)
    if "channel" in fields:
        matched = _by_electrode(found)
    else:
        matched = [MatchedFile(file.path, file.name, _labels(match)) for file, match in found.items()]
    if "gesture" in fields and "trial" not in fields:
        counts: Counter[tuple[str, ...]] = Counter()
        for file in matched:
            counts[key := tuple(file.labels.values())] += 1
            file.labels["trial"] = str(counts[key])
    return matched


def _refuse_same_labels(found: Matches) -> None:
    seen: dict[tuple[str, ...], File] = {}
    for file, match in found.items():
        other = seen.setdefault(tuple(match.groupdict().values()), file)
        if other is not file:
            labels = ", ".join(f"{label} {value}" for label, value in _labels(match).items() if value)
            raise InputError(
                f"{other} and {file} are both {labels}. Where their names differ, put {{channel}} in the "
                "pattern if each holds one electrode, or else a field such as {session}. "
                "Or leave {trial} out to have the trials numbered."
            )


def _by_electrode(found: Matches) -> list[MatchedFile]:
    """The files that differ only in {channel} are one recording."""
    fields_suffice = len({tuple(match.groupdict().values()) for match in found.values()}) == len(found)
    groups: dict[tuple[str, ...], dict[str, File]] = defaultdict(dict)
    for file, match in found.items():
        key = *_labels(match).values(), *(() if fields_suffice else wildcards(match))
        if (other := groups[key].setdefault(match["channel"], file)) is not file:
            raise InputError(f"{other} and {file} are the same electrode of one recording. Remove one.")
    matched = []
    for group in groups.values():
        electrodes = {name: group[name] for name in sorted(group, key=natural_order)}
        first = next(iter(electrodes.values()))
        matched.append(MatchedFile(first.path, first.name, _labels(found[first]), electrodes))
    return matched


def _label_files(labels: str, recordings: re.Pattern[str], files: Sequence[File], found: Matches) -> Matches:
    with blaming("--labels"):
        expression = compile_pattern(labels, LABELS)
    if unknown := [field for field in expression.groupindex if field not in recordings.groupindex]:
        raise InputError(f"--labels has the field {{{unknown[0]}}}, but --pattern has not. Put it in both.")
    if expression == recordings:
        raise InputError("--labels is the same as --pattern. For labels within a file, use --label-column.")
    # A name that fits both patterns belongs to the one that spells out more of it.
    return {
        file: match
        for file, match in _matches(expression, files).items()
        if file not in found or len("".join(match.groups())) < len("".join(found[file].groups()))
    }


def _with_label_files(
    matched: list[MatchedFile], found: Matches, beside: Matches, labels: str
) -> list[MatchedFile]:
    """Pair the files by their fields and, where those do not settle it, by what their ``*`` stood for."""
    fields = compile_pattern(labels, LABELS).groupindex
    by_fields = defaultdict(list)
    for label_file, match in beside.items():
        by_fields[tuple(match[field] for field in fields)].append(label_file)
    matches = [found[File(file.path, file.name)] for file in matched]
    sharing = Counter(tuple(match[field] for field in fields) for match in matches)
    paired = []
    for file, match in zip(matched, matches, strict=True):
        fitting = by_fields[key := tuple(match[field] for field in fields)]
        if "*" in labels and (len(fitting) > 1 or sharing[key] > 1):
            fitting = [other for other in fitting if wildcards(beside[other]) == wildcards(match)]
        if len(fitting) != 1:
            raise InputError(
                f"{file} needs one file of labels, but --labels {labels!r} fits {some(fitting) or 'none'}. "
                "Add the file, or give --labels the same fields and * as --pattern."
            )
        paired.append(replace(file, label_file=fitting[0]))
    return paired
