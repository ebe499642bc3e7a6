"""``myostudy record``: prompt for gestures, and save a trial of each from an LSL stream."""

import argparse
import re
from pathlib import Path
from typing import Any

from myostudy.cli._lsl import add_stream_options, at_least, load_pylsl
from myostudy.core.errors import InputError


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "record",
        help="prompt for gestures, and save trials from an LSL stream",
        description="Prompt for each gesture in a shuffled order, and save labelled trials that `train` and "
        "`analyze` read with no options. Trials that are already in the folder are kept.",
        epilog='For example: myostudy record --gestures rest fist "open hand" --out mine',
    )
    add = parser.add_argument
    add("--gestures", nargs="+", default=[], metavar="NAME")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the trials")
    add_stream_options(parser)
    add("--subject", default="1", metavar="NAME", help="the name of a folder within DIR (default: 1)")
    add("--trials", type=at_least(1, int), default=4, metavar="N", help="of each gesture (default: 4)")
    add("--seconds", type=at_least(0.1), default=3, metavar="S", help="kept of each trial (default: 3)")
    add("--rest", type=at_least(0), default=3, metavar="S", help="before each trial (default: 3)")
    add(
        "--everyday",
        type=at_least(1),
        metavar="SECONDS",
        help="then record so much of your usual activity, which `train` learns to ignore",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    load_pylsl()
    from myostudy.cli._lsl.receiver import Receiver
    from myostudy.cli._lsl.session import Session
    from myostudy.readers.names import clean

    if not (arguments.gestures or arguments.everyday):
        raise InputError("There is nothing to record. Give --gestures, or --everyday, or both.")
    gestures = [clean(gesture) for gesture in arguments.gestures]
    if len(set(gestures) - {""}) < len(gestures):
        raise InputError(f"--gestures has an empty name or one that comes twice: {gestures}. Correct it.")
    if not re.fullmatch(r"\w([\w .-]*\w)?", arguments.subject):
        raise InputError(
            f"--subject {arguments.subject!r} cannot name a folder. Use letters and digits, and between "
            "them spaces, dots or hyphens."
        )
    session = Session(Receiver(arguments.stream, arguments.channels), arguments.out / arguments.subject)
    session.record(gestures, arguments.trials, arguments.seconds, arguments.rest)
    if arguments.everyday:
        session.record_everyday(arguments.everyday, arguments.rest)
