"""What ``myostudy export`` does: a study's figures, tables and methods, for print. Nothing is trained."""

from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import pandas as pd

from myostudy.core.errors import InputError
from myostudy.core.files import project_root
from myostudy.core.terminal import show, warn
from myostudy.notebook.opened import OpenStudy
from myostudy.pipeline.export.figures import pdf_figures
from myostudy.pipeline.export.folder import write_own_files
from myostudy.pipeline.export.methods import methods_text
from myostudy.pipeline.export.tables import latex_tables
from myostudy.pipeline.provenance import Provenance
from myostudy.study.project import Project
from myostudy.study.settings import HELD_OUT
from myostudy.study.splits import make_splits
from myostudy.study.store import PUBLISHED

_PDFLATEX_LETTERS = 0x17F  # Up to Latin Extended-A.


def export(study: str | None, out: Path) -> None:
    """``study`` is a name in the nearest params.yaml, or a compendium's folder."""
    is_folder = bool(study and Path(study, "params.yaml").is_file())
    # The user's own methods.py is found from the working folder.
    with chdir(str(study) if is_folder else "."):
        files = dict(_files(*_open(None if is_folder else study)))
    left = write_own_files(out, files)
    show(f"Wrote to {out}: {', '.join(files)}")
    if left:
        warn([f"{', '.join(left)}: left from an earlier export, and not of this study as it stands."])
    latex = "".join(content.decode() for name, content in files.items() if name.endswith(".tex"))
    if ord(max(latex)) > _PDFLATEX_LETTERS:
        warn(
            ["Some names are not in Latin letters. Compile the tables with XeLaTeX and a font that has them."]
        )


def _open(name: str | None) -> tuple[OpenStudy, Provenance]:
    if not (project_root() / "params.yaml").is_file():
        raise InputError("There is no params.yaml here. Run this in a compendium, or give its folder.")
    project = Project()
    if name is None:
        name, *others = project.params["studies"] or [""]
        if others:
            raise InputError(f"Name the study to export: one of {', '.join([name, *others])}.")
    study = OpenStudy(name, project.study(name), project)
    dataset, study.trains = study.settings.dataset, False
    # A compendium of an earlier release has none, and its recordings must be read.
    provenance = Provenance.read(project.root / PUBLISHED / "rivals" / name, dataset)
    provenance = provenance or Provenance.of(study.subjects, study.noticed)
    study.subjects, study.noticed = provenance.subjects, provenance.noticed
    labels = pd.DataFrame([trial for subject in study.subjects.members for trial in subject.labels])
    if not make_splits(labels, study.settings.protocols[HELD_OUT]):
        raise InputError(f"{name} has no results to export: no trial can be held out. Record more trials.")
    return study, provenance


def _files(study: OpenStudy, provenance: Provenance) -> Iterator[tuple[str, bytes]]:
    yield from ((f"{name}.tex", text.encode()) for name, text in latex_tables(study))
    yield from ((f"{name}.pdf", picture) for name, picture in pdf_figures(study))
    yield "methods.md", methods_text(study, provenance.versions).encode()
