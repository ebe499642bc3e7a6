"""What ``predict`` and ``live`` share: the decoder's options, and its decisions or commands as rows."""

import argparse
import re
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from myostudy.core.errors import InputError
from myostudy.core.files import spreadsheet_text

if TYPE_CHECKING:
    from myostudy.core.trials import Signal
    from myostudy.decoder import Command, CommandStream, Decoder

COLUMNS = ("time", "gesture", "confidence")


def add_decoder_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("decoder", type=Path, metavar="DECODER", help="a file from `myostudy train`")
    add("--smoothing", choices=["vote", "bayes"], help="majority vote or Bayesian fusion (default: neither)")
    add("--history", type=int, metavar="N", help="the windows that smoothing combines (default: 5)")
    add("--reject", type=float, metavar="P", help="leave the gesture empty below this confidence, 0 to 1")
    add("--adapt", action="store_true", help="find the placement of the electrodes as the signal goes on")
    add(
        "--commands",
        action="store_true",
        help="give one command for each gesture, and an empty one at its end",
    )
    add("--rest", metavar="NAME", help='the gesture that is no command, or "" for none (default: rest)')
    add(
        "--caution",
        type=float,
        metavar="C",
        help="above 1, fewer false commands and more missed (default: 1)",
    )


def load_decoder(arguments: argparse.Namespace) -> "Decoder":
    from myostudy.decoder import Decoder

    options = {name: getattr(arguments, name) for name in ("smoothing", "history", "reject")}
    decoder = Decoder.load(arguments.decoder)
    decoder.set_params(**{name: value for name, value in options.items() if value is not None})
    if arguments.history is not None and decoder.smoothing is None:
        raise InputError("--history has no effect without smoothing. Add --smoothing vote or bayes.")
    return decoder


class Answer(NamedTuple):
    """A decision, or a command, which has no confidence. ``end`` counts the samples up to it."""

    end: int
    gesture: object
    confidence: float | None = None

    @property
    def name(self) -> str:
        return "" if self.gesture is None else str(self.gesture)


class Answers:
    """A decision for each window of a signal, or with ``--commands`` its commands."""

    def __init__(self, decoder: "Decoder", arguments: argparse.Namespace) -> None:
        self._decoder, self._stream = decoder, decoder.stream(adapt=arguments.adapt)
        self._commands = _command_stream(decoder, arguments)
        self.fs, self.columns = decoder.fs_, COLUMNS[:2] if self._commands else COLUMNS
        self.restart(0)

    def restart(self, sample: int = 0) -> list[Answer]:
        """The signal breaks off, and goes on at this sample. Return the command that ends a held gesture."""
        self._stream.reset()
        ended = self._timed(self._commands.reset()) if self._commands else []
        self._start, self._ends = sample, count(sample + self._decoder.window_, self._decoder.step_)
        return ended

    def push(self, signal: "Signal") -> list[Answer]:
        if self._commands:
            return self._timed(self._commands.push(signal))
        return [
            Answer(next(self._ends), *decision) for decision in zip(*self._stream.decode(signal), strict=True)
        ]

    def row(self, answer: Answer) -> list[str]:
        # A label such as -1 is no formula.
        cell = answer.name if re.fullmatch(r"-\d+", answer.name) else spreadsheet_text(answer.name)
        confidence = [] if answer.confidence is None else [f"{answer.confidence:.4f}"]
        return [str(round(answer.end / self.fs, 6)), cell, *confidence]

    def _timed(self, commands: "list[Command]") -> list[Answer]:
        return [Answer(self._start + round(time * self.fs), gesture) for time, gesture in commands]


def _command_stream(decoder: "Decoder", arguments: argparse.Namespace) -> "CommandStream | None":
    if not arguments.commands:
        for name in ("rest", "caution"):
            if getattr(arguments, name) is not None:
                raise InputError(f"--{name} has no effect without --commands. Add that.")
        return None
    gestures = {str(gesture): gesture for gesture in decoder.classes_.tolist()}
    if (rest := "rest" if arguments.rest is None else arguments.rest) and rest not in gestures:
        raise InputError(
            f"--commands needs to know which gesture is rest, and none is called {rest!r}. Name one of "
            f'{", ".join(map(repr, gestures))} with --rest, or give --rest "" if rest was not trained.'
        )
    caution = 1 if arguments.caution is None else arguments.caution
    return decoder.commands(gestures.get(rest), arguments.adapt, caution=caution)


def is_table(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100).strip() in (",".join(COLUMNS[:n]).encode() for n in (2, 3))
