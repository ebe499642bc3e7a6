"""``myostudy train``: fit the decoder on a folder of recordings, and save it."""

import argparse
import re
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myostudy.cli._inputs import Training
from myostudy.cli._options import add_folder_options, dataset_options
from myostudy.core.errors import InputError
from myostudy.core.lengths import to_samples
from myostudy.core.terminal import plain_warnings, show, warn

if TYPE_CHECKING:
    from myostudy.core.trials import Signal, Trial
    from myostudy.datasets.source import Source


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "train",
        help="fit the decoder on a folder of recordings, and save it",
        description="Fit one decoder on all the recordings that match, and save it for `myostudy predict`.",
        epilog='For example: myostudy train recordings --pattern "{gesture}-{trial}.csv" --out decoder.npz',
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--out", required=True, type=Path, metavar="FILE", help="where to save the decoder")
    add_folder_options(parser)
    add("--window", type=_length, default="250 ms", help="signal behind a decision (default: '250 ms')")
    add("--step", type=_length, default="25 ms", help="time between decisions (default: '25 ms')")
    add("--ring", action="store_true", help="the channels lie in order, evenly around the arm")
    add("--reworn", action="store_true", help="the electrodes will be put on anew with no calibration")
    add(
        "--ignore",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="recordings of everyday activity, which is to give no commands",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from myostudy.decoder import Decoder

    trials, recorded = _read(arguments)
    first = trials[0]
    decoder = Decoder(
        first.fs, arguments.window, arguments.step, ring=arguments.ring, reworn=arguments.reworn
    )
    training = Training(
        first.fs, first.channels, first.unit, to_samples(arguments.window, first.fs, "window")
    )
    everyday = _everyday(recorded, training, arguments)
    with plain_warnings(lambda message: _name_trial(message, trials)):
        try:
            decoder.fit(
                [trial.signal for trial in trials],
                [trial.gesture for trial in trials],
                channels=first.channels,
                unit=first.unit,
                ignore=[signal for _, signal in everyday],
            )
        except InputError as error:
            named = re.sub(r"^ignore: recording (\d+)", lambda m: everyday[int(m[1]) - 1][0], str(error))
            raise InputError(_name_trial(named, trials)) from None
    decoder.save(arguments.out)
    show(
        f"Saved {arguments.out}: {len(decoder.classes_)} gestures ({', '.join(decoder.classes_)}) "
        f"from {len(trials)} trials, {len(first.channels)} channel(s) at {first.fs:g} Hz."
    )
    if everyday:
        show(
            f"It ignores {sum(len(signal) for _, signal in everyday) / first.fs:.0f} s of everyday activity."
        )


def _everyday(
    recorded: "list[Trial]", training: Training, arguments: argparse.Namespace
) -> "list[tuple[str, Signal]]":
    """The name and the signal of each stretch to ignore: those in the folder, then those of --ignore."""
    found = [(str(trial), trial.signal) for trial in recorded if len(trial.signal) >= training.window]
    if short := len(recorded) - len(found):
        warn([f"{short} recording(s) of everyday activity are shorter than the window, and left out."])
    options = dataset_options(arguments, of_folder=False)
    for file in arguments.ignore:
        try:
            _, stretches = training.read(file, **options)
        except InputError:
            # With no gesture in it, the file may well lack the others' column of labels.
            if options.get("label_column") is None:
                raise
            _, stretches = training.read(file, **options | {"label_column": None})
        found += [(f"--ignore {file}", signal) for signal in stretches.values()]
    return found


def _read(arguments: argparse.Namespace) -> "tuple[list[Trial], list[Trial]]":
    """The trials of gestures, and those of everyday activity."""
    from myostudy.core.settings import validated
    from myostudy.core.trials import EVERYDAY
    from myostudy.datasets.source import Source, Uncut

    dataset = validated(Uncut, {"path": str(arguments.folder), **dataset_options(arguments)}, "dataset")
    source = Source(dataset, Path())
    check_out(arguments.out, [*source.listing.paths, *arguments.ignore], _is_decoder)
    ignored = {file.resolve() for file in arguments.ignore}
    for path in (path for path in source.listing.paths if path.resolve() in ignored):
        raise InputError(
            f"--ignore {path} is also among the trials in {arguments.folder}. Move it out, or leave --ignore "
            f"off and mark its gesture with --rename 'NAME={EVERYDAY}'."
        )
    pooled = source.pooled()
    trials = [trial for trial in pooled if trial.gesture != EVERYDAY]
    warn(_notes(source, trials, {arguments.out.resolve(), *ignored}))
    if not trials:
        raise InputError(f"No sample in {arguments.folder} is marked with a gesture. Check --label-column.")
    if dataset.is_envelope(trials):
        raise InputError(
            f"The signal in {arguments.folder} {'is' if dataset.signal else 'seems to be'} an envelope, "
            "which the decoder's high-pass would erase. Train on raw EMG, or use `myostudy analyze`, "
            "which takes envelopes. If this is raw EMG, give --signal raw."
        )
    return _trimmed(trials, arguments), [trial for trial in pooled if trial.gesture == EVERYDAY]


def _trimmed(trials: "list[Trial]", arguments: argparse.Namespace) -> "list[Trial]":
    """As `analyze` trims them, but to no less than the decoder's window."""
    from myostudy.datasets.activity import (
        TRIMMED_FROM,
        count_mostly_rest,
        lengths_of,
        mark_active,
        trimming_note,
    )

    trims = arguments.trim_rest
    if not (count_mostly_rest(trials, False) > TRIMMED_FROM * len(trials) if trims is None else trims):
        return trials
    marked = mark_active(trials, False, to_samples(arguments.window, trials[0].fs, "window"))
    cause = "Many trials are mostly rest. " if trims is None else ""
    warn([f"{cause}{trimming_note(lengths_of(marked))} To keep the rest, give --no-trim-rest."])
    return [trial.cut() for trial in marked]


def check_out(out: Path, inputs: Iterable[Path], is_earlier_output: Callable[[Path], bool]) -> None:
    if out.is_dir():
        raise InputError(f"--out {out} is a folder. Give the name of a file.")
    if out.exists() and not out.is_file():
        raise InputError(f"--out {out} is not an ordinary file. Give another name.")
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError(f"--out {out} would overwrite an input. Give another name.")
    # A slip of the keyboard must not cost a recording.
    if out.exists() and out.stat().st_size and not is_earlier_output(out):
        raise InputError(f"--out {out} holds something that this command did not write. Give another name.")


def _is_decoder(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {"header.npy", "used.npy"} <= set(archive.namelist())
    except zipfile.BadZipFile:
        return False


def _length(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _notes(source: "Source", trials: "list[Trial]", own: set[Path]) -> Iterable[str]:
    from myostudy.datasets.name_fields import gesture_notes
    from myostudy.datasets.notes import spelling_notes

    if "{gesture}" in (source.dataset.pattern or ""):
        yield from gesture_notes(trial.gesture for trial in trials)
    yield from source.reading_notes + spelling_notes(trial.labels for trial in trials)
    if missed := [path for path in source.listing.missed if (source.folder / path).resolve() not in own]:
        yield f"{len(missed)} file(s) do not match the pattern and were left out, such as {missed[0]}."
    if len(source.subjects) > 1:
        yield (
            f"{len(source.subjects)} subjects are pooled in one decoder. "
            "For a decoder of one subject, put the name in the pattern in place of {subject}."
        )


def _name_trial(message: str, trials: "list[Trial]") -> str:
    """The decoder knows a trial only by its place in the list."""
    return re.sub(
        r"(?:(?<=the first is )t|^T)rial (\d+)", lambda match: str(trials[int(match[1]) - 1]), message
    )
