"""``myostudy inspect``: say what is read from a file or a folder."""

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myostudy.cli._options import add_folder_options, dataset_options
from myostudy.core.errors import InputError
from myostudy.core.terminal import show

if TYPE_CHECKING:
    from myostudy.readers import Recording

_MOST_LABELS_SHOWN = 60


def add_parser(commands: Any) -> None:
    summary = "show what is read from a recording or a folder of them, and what is left out"
    parser = commands.add_parser("inspect", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("path", type=Path, metavar="FILE|FOLDER", help="nothing is written or changed")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_folder_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    options = dataset_options(arguments)
    inspect = _folder if arguments.path.is_dir() or "pattern" in options else _file
    show(inspect(arguments.path, options, arguments.json))


def _folder(folder: Path, options: dict[str, Any], as_json: bool) -> str:
    from myostudy.core.lengths import check_rate
    from myostudy.core.settings import validated
    from myostudy.datasets.source import Dataset
    from myostudy.signals.survey import survey_folder

    if "fs" in options:
        check_rate(options["fs"], "--fs")
    survey = survey_folder(validated(Dataset, options | {"path": str(folder)}, "dataset"))
    facts = {
        "subjects": list(survey.trials["subject"].unique()),
        "gestures": list(survey.trials["gesture"].unique()),
        "channels": list(survey.longest.channels),
        "trials": len(survey.trials),
        "samples": int(survey.trials["samples"].sum()),
        "fs": survey.longest.fs,
        "envelope": survey.envelope,
        "warnings": survey.warnings,
    }
    return json.dumps(facts, indent=2) if as_json else survey.described()


def _file(path: Path, options: dict[str, Any], as_json: bool) -> str:
    from myostudy.readers import read_recording

    for key in ("labels", "rename", "signal", "trim_rest"):
        if key in options:
            flag = f"--{key.replace('_', '-')}"
            raise InputError(f"{flag} describes a folder. Give the folder of {path.name}, and --pattern.")
    recording = read_recording(path, **options)
    return json.dumps(_facts(recording), indent=2) if as_json else "\n".join(_lines(recording))


def _facts(recording: "Recording") -> dict[str, Any]:
    from scipy.linalg import norm

    signal = recording.signal
    return {
        "fs": recording.fs,
        "channels": list(recording.channels),
        "samples": len(signal),
        "unit": recording.unit,
        "first": signal[0].tolist(),
        "rms": [float(norm(channel / len(signal) ** 0.5)) for channel in signal.T],
        "labels": []
        if recording.labels is None
        else [label for label in dict.fromkeys(recording.labels) if label],
        "warnings": recording.warnings,
        "format": recording.format,
        "left_out": recording.left_out,
    }


def _lines(recording: "Recording") -> list[str]:
    facts = _facts(recording)
    width = max(map(len, [*recording.channels, *recording.left_out, "Channels"]))
    lines = [
        f"Format   {recording.format}",
        f"Rate     {recording.fs:.10g} Hz",
        f"Length   {facts['samples']} samples, {facts['samples'] / recording.fs:.6g} s",
        f"Unit     {recording.unit or 'not stated'}",
        "",
        f"{'Taken as EMG':<{width + 4}}  {'first':>12}  {'RMS':>12}",
    ]
    for name, first, rms in zip(recording.channels, facts["first"], facts["rms"], strict=True):
        lines.append(f"  {name:<{width + 2}}  {first:>12.6g}  {rms:>12.6g}")
    if recording.left_out:
        lines += [
            "",
            "Left out",
            *(f"  {name:<{width + 2}}  {why}" for name, why in recording.left_out.items()),
        ]
    if recording.labels is not None:
        counts = list(Counter(recording.labels).items())
        lines += ["", "Labels"]
        lines += [
            f"  {label or '(none)':<{width + 2}}  {n} samples" for label, n in counts[:_MOST_LABELS_SHOWN]
        ]
        lines += [f"  and {len(counts) - _MOST_LABELS_SHOWN} more"] * (len(counts) > _MOST_LABELS_SHOWN)
    if recording.warnings:
        lines += ["", "Warnings", *(f"  {warning}" for warning in recording.warnings)]
    return lines
