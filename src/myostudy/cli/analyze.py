"""``myostudy analyze``: make a compendium for a folder of recordings, and run it."""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from myostudy.cli._options import add_folder_options, dataset_options

_EXAMPLE = 'myostudy analyze "my EMG" --pattern "{subject}/{gesture}-{trial}.csv" --fs 1000 --out "my study"'


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze",
        help="make a compendium for your own recordings, and run it",
        description="Make a DVC project for your own recordings, run it, and say where its report is.",
        epilog=f"For example: {_EXAMPLE}",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the recordings, which are never changed")
    add("--out", required=True, type=Path, metavar="DIR", help="a new or empty folder for the compendium")
    add_folder_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from myostudy.pipeline.compendium.analysis import analyze, prepare

    options = dataset_options(arguments)
    # On the compendium's disk, since the trials may be too many for the system's temporary folder.
    beside = next(filter(Path.is_dir, arguments.out.absolute().parents), Path())
    is_free = os.access(beside, os.W_OK) and not beside.resolve().is_relative_to(arguments.folder.resolve())
    with TemporaryDirectory(prefix=".myostudy-", dir=beside if is_free else None) as scratch:
        store = Path(scratch, "trials")
        survey, plan = prepare(
            arguments.folder, options.pop("pattern", None), arguments.out, store, **options
        )
        return analyze(arguments.out, survey, plan, store)
