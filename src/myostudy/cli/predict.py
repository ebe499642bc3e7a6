"""``myostudy predict``: apply a saved decoder to a recording, and write its decisions as CSV."""

import argparse
import csv
import io
import sys
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myostudy.cli._decisions import Answers, add_decoder_options, is_table, load_decoder
from myostudy.cli._inputs import Training
from myostudy.cli._options import add_file_options, dataset_options
from myostudy.cli.train import check_out
from myostudy.core.errors import blaming
from myostudy.core.files import write_text
from myostudy.core.terminal import plain_warnings

if TYPE_CHECKING:
    from myostudy.core.trials import Signal
    from myostudy.decoder import Decoder


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "predict",
        help="apply a saved decoder to a recording",
        description="Write the time, gesture and confidence of each window of a recording as CSV, "
        "or its commands.",
        epilog="For example: myostudy predict decoder.npz session.csv --out gestures.csv",
    )
    add = parser.add_argument
    add_decoder_options(parser)
    add("file", type=Path, metavar="FILE", help="the recording")
    add("--out", type=Path, metavar="CSV", help="where to write (default: standard output)")
    add_file_options(parser)
    add(
        "--calibrate",
        type=Path,
        nargs="+",
        default=[],
        metavar="TRIAL",
        help="files from the new placement: one gesture in each, or several with labels",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    if arguments.out:
        check_out(arguments.out, [arguments.decoder, arguments.file, *arguments.calibrate], is_table)
    decoder = load_decoder(arguments)
    if arguments.calibrate:
        decoder = _calibrated(decoder, arguments)
    answers = Answers(decoder, arguments)
    _, trials = Training.of(decoder).read(arguments.file, **dataset_options(arguments))
    with plain_warnings(lambda message: f"{arguments.file}: {message}"):
        text = _table(answers, trials)
    if arguments.out:
        write_text(arguments.out, text)
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()


def _calibrated(decoder: "Decoder", arguments: argparse.Namespace) -> "Decoder":
    """The labels are used if every file has them."""
    trials, labels = [], []
    for file in arguments.calibrate:
        recording, stretches = Training.of(decoder).read(file, **dataset_options(arguments))
        for start, trial in stretches.items():
            names = (
                [None] * len(trial) if recording.labels is None else recording.labels[start:][: len(trial)]
            )
            for label, run in groupby(range(len(trial)), names.__getitem__):
                if label not in ("", recording.unmarked):
                    trials.append(trial[list(run)])
                    labels.append(label)
    as_trained = {str(gesture): gesture for gesture in decoder.classes_}
    with plain_warnings(lambda message: f"--calibrate: {message}"), blaming("--calibrate"):
        return decoder.calibrated(
            trials, None if None in labels else [as_trained.get(str(x), x) for x in labels]
        )


def _table(answers: Answers, trials: "dict[int, Signal]") -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(answers.columns)
    for start, signal in trials.items():
        writer.writerows(map(answers.row, answers.restart(start) + answers.push(signal)))
    writer.writerows(map(answers.row, answers.restart()))
    return text.getvalue()
