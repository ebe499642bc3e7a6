"""``myostudy export``: a study's figures, tables and methods, for a thesis or a paper."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "export",
        help="write a study's figures as PDF, its tables as LaTeX, and its methods as a paragraph",
        description="Write a study's main figures as PDF, its tables as LaTeX, and methods.md, from the "
        "stored predictions.",
        epilog='For example, in a compendium: myostudy export --out "../thesis/results"',
    )
    add = parser.add_argument
    add(
        "study",
        nargs="?",
        metavar="STUDY",
        help="its name in params.yaml, if there are several; or the folder of a compendium",
    )
    add("--out", required=True, type=Path, metavar="DIR", help="only the files of an export are overwritten")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from myostudy.pipeline.export import export

    export(arguments.study, arguments.out)
