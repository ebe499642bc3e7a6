"""The options that describe recordings. Each is also a key of ``dataset`` in ``params.yaml``."""

import argparse
from typing import Any

from myostudy.core.errors import InputError

_FILE: dict[str, dict[str, Any]] = {
    "fs": {"type": float, "metavar": "HZ", "help": "the sampling rate, if the files give none"},
    "channels": {"nargs": "+", "metavar": "COLUMN", "help": "the EMG columns, by name or by position from 1"},
    "label_column": {"metavar": "COLUMN", "help": "the column that names each sample's gesture"},
    "variables": {
        "metavar": "P",
        "help": "the names inside a MAT or NPZ file: a plain name, or a pattern like {gesture}_ch{channel}; "
        "or the stream of an XDF file",
    },
    "axes": {
        "nargs": "+",
        "metavar": "A",
        "choices": ["trial", "sample", "channel", "gesture", "subject"],
        "help": "what an array's axes are, from: %(choices)s",
    },
    "channel_count": {
        "type": int,
        "metavar": "N",
        "help": "the values are interleaved, N channels to a sample; one spare last column is the label",
    },
    "dtype": {"metavar": "T", "help": "the file is headerless binary of this NumPy type, such as '<i2'"},
    "encoding": {"metavar": "NAME", "help": "the encoding of text files, such as cp1251"},
}
_FOLDER: dict[str, dict[str, Any]] = {
    "pattern": {
        "metavar": "P",
        "help": "the files' paths within FOLDER, with any of {subject}, {arm}, {session}, {gesture}, "
        "{trial}, {channel} and *; a folder from `record`, or in EMG-BIDS, needs none",
    },
    **_FILE,
    "labels": {
        "metavar": "P",
        "help": "a file beside each recording, with the fields of --pattern: a label for each sample, "
        "or a table of events (onset, duration, and gesture or trial_type)",
    },
    "rename": {
        "nargs": "+",
        "action": "extend",
        "metavar": "OLD=NEW",
        "help": "other names for gestures; several may become one",
    },
    "signal": {"choices": ["raw", "envelope"], "help": "what the signal is (default: detected)"},
    "trim_rest": {
        "action": argparse.BooleanOptionalAction,
        "help": "keep only the active part of each gesture; analyze and train do if many are mostly rest",
    },
}


def add_file_options(parser: argparse.ArgumentParser) -> None:
    _add(parser, _FILE)


def add_folder_options(parser: argparse.ArgumentParser) -> None:
    _add(parser, _FOLDER)


def dataset_options(arguments: argparse.Namespace, of_folder: bool = True) -> dict[str, Any]:
    """The options that were given, as plain values under the keys of ``dataset``."""
    keys = _FOLDER if of_folder else _FILE
    given = {key: value for key in keys if (value := getattr(arguments, key, None)) is not None}
    if "rename" in given:
        given["rename"] = _new_names(given["rename"])
    return given


def _add(parser: argparse.ArgumentParser, options: dict[str, dict[str, Any]]) -> None:
    group = parser.add_argument_group("describing the recordings")
    for key, declaration in options.items():
        group.add_argument(f"--{key.replace('_', '-')}", **declaration)


def _new_names(pairs: list[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for pair in pairs:
        old, _, new = pair.rpartition("=")
        if not old or not new.strip():
            raise InputError(f"--rename takes pairs such as 0=rest, but got {pair!r}.")
        if names.setdefault(old, new) != new:
            raise InputError(f"--rename gives {old!r} two names, {names[old]!r} and {new!r}. Keep one.")
    return names
