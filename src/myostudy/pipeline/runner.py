"""Run one notebook as a stage, with papermill, from the project's root."""

import logging
import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from traitlets.config import Config

from myostudy import _legacy
from myostudy.core.errors import InputError
from myostudy.core.files import write_text
from myostudy.pipeline.project import git, log_stage
from myostudy.pipeline.tidy import tidy

_THREADS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
_CACHES = {"MPLCONFIGDIR": "matplotlib", "IPYTHONDIR": "ipython", "JUPYTER_DATA_DIR": "jupyter/data"}


def run_notebook(name: str, study: str | None = None) -> None:
    """Execute notebooks/``name``.ipynb, for one study if one is named, and save it under reports/."""
    source, report = Path(f"notebooks/{name}.ipynb"), Path("reports", study or "", name)
    report.mkdir(parents=True, exist_ok=True)
    try:
        executed = _execute(source, study)
    except InputError as error:
        raise InputError(f"{report}.ipynb failed: {error}\n\n{_how_to_restore(report)}") from None
    # git drops an empty folder, and DVC would miss it in the next clone.
    if not any(report.iterdir()):
        (report / ".gitkeep").touch()
    # Written last: while it is missing, DVC knows that the stage has not finished.
    write_text(report.with_suffix(".ipynb"), nbformat.writes(executed) + "\n")
    log_stage()


def _execute(source: Path, study: str | None) -> Any:
    notebook = nbformat.read(source, as_version=4)
    if study and not any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells):
        raise InputError(
            f"{source} has no cell with the tag `parameters`, so it cannot be told to report on {study}. "
            "In JupyterLab's property inspector, add that tag to the cell that sets `study`."
        )
    parameters = {"study": study} | _legacy.parameters(notebook, study) if study else {}
    # papermill warns of harmless things, such as that black is not installed.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        with _kernel_environment():
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                stderr_file=sys.stderr,
                # The kernel would log its own shutdown as an error. A cell's errors do not pass this way.
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
                config=Config(KernelManager={"transport_encryption": "auto"}),
                # A busy machine may be slow to start a kernel, or to hand over a large figure.
                start_timeout=300,
                iopub_timeout=120,
            )
    except papermill.PapermillExecutionError as error:
        raise InputError(_describe(error)) from None
    except (DeadKernelError, RuntimeError) as error:
        raise InputError(f"The kernel stopped ({error}). Did memory run out?") from None
    tidy(executed, Path.cwd())
    return executed


@contextmanager
def _kernel_environment() -> Iterator[None]:
    """The kernel is this Python's own, gives the same bytes each time, and keeps to the project's folder."""
    Path(".cache").mkdir(exist_ok=True)
    before = dict(os.environ)
    os.environ.update(
        dict.fromkeys(_THREADS, "1"),
        **{name: str(Path(".cache", folder).absolute()) for name, folder in _CACHES.items()},
        JUPYTER_PREFER_ENV_PATH="1",
        MPLBACKEND="module://matplotlib_inline.backend_inline",
        MYOSTUDY_STAGE="1",
        PYTHONHASHSEED="0",
        # Or a user's file, say random.py in the project's folder, would hide a library.
        PYTHONSAFEPATH="1",
        # Or matplotlib would write the time into PDF and SVG files.
        SOURCE_DATE_EPOCH="0",
    )
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _describe(error: Any) -> str:
    if error.ename == InputError.__name__:
        return error.evalue
    traceback = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
    return f"{error.ename}: {error.evalue}\n{traceback}"


def _how_to_restore(report: Path) -> str:
    advice = "DVC removes a stage's report before running it. Correct the fault and run `dvc repro` again"
    deleted = (git(Path(), "ls-files", "-z", "--deleted", "reports") or "").split("\0")
    own = [path for path in (f"{report}.ipynb", str(report)) if git(Path(), "ls-files", "--", path)]
    beside = [path for path in deleted if Path(path).parent == report.parent and path not in own]
    if not own:
        return f"{advice}."
    return (
        f"{advice},\nor get the committed report back with:\n\n    git restore -- {shlex.join(own + beside)}"
    )
