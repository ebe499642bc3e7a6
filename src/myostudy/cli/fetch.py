"""``myostudy fetch``: get and check the public datasets."""

import argparse
import os
from pathlib import Path

from myostudy.core.errors import InputError
from myostudy.core.files import project_root


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "fetch",
        help="get and check the public datasets",
        description="Put public datasets in the compendium's data/ folder and check their digests. "
        "An archive in MYOSTUDY_MIRROR (default ../shared/data) is tried first. "
        "MYOSTUDY_OFFLINE=1 forbids a download.",
    )
    parser.add_argument(
        "datasets",
        nargs="*",
        metavar="DATASET",
        help="khushaba, 3dc, wyoflex, ciil, kanoga_days, kanoga_people, ninapro_db5, disco_gestures "
        "or disco_activities (default: all)",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from myostudy.datasets.fetch import fetch
    from myostudy.datasets.public import DATASETS, find_dataset

    failures = []
    for source in [find_dataset(name) for name in dict.fromkeys(arguments.datasets or DATASETS)]:
        try:
            folder = fetch(source.name, _data_folder())
        except InputError as error:
            failures.append(str(error))
        else:
            print(f"{source.name}: checked, in {folder}\n  Cite: {source.citation}\n  Terms: {source.terms}")
    if failures:
        raise InputError("\n".join(failures))


def _data_folder() -> Path:
    """Return data/ beside the nearest params.yaml, or else in the working folder."""
    return Path(os.path.relpath(project_root())) / "data"
