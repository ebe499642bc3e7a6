"""Run DVC and git in a project, whether or not this environment is activated."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from myostudy.core.errors import InputError

NO_GIT = "[core]\n    no_scm = true\n"
LOG = "MYOSTUDY_STAGE_LOG"


def dvc(root: Path, *arguments: str, **variables: str) -> int:
    """Run DVC in ``root``, as in ``dvc(root, "repro")``, and return its exit status."""
    return _run_dvc(root, arguments, capture=False, **variables).returncode


def dvc_output(root: Path, *arguments: str) -> str:
    """Return what DVC prints in ``root``."""
    result = _run_dvc(root, arguments, capture=True)
    if result.returncode != 0:
        raise InputError(f"`dvc {shlex.join(arguments)}` failed:\n{result.stderr}")
    return result.stdout


def _run_dvc(
    root: Path, arguments: tuple[str, ...], capture: bool, **variables: str
) -> subprocess.CompletedProcess[str]:
    sys.stdout.flush()
    command = [sys.executable, "-P", "-m", "dvc", *arguments]
    return subprocess.run(
        command, cwd=root, env=dvc_environment(root) | variables, capture_output=capture, text=True
    )


def dvc_environment(root: Path) -> dict[str, str]:
    environment = _without_git_variables() | {"DVC_NO_ANALYTICS": "1"}
    # The stages call `python`, which must be this one.
    first = {"PATH": Path(sys.executable).parent}
    if (root / "src" / "myostudy").is_dir():
        # A copy of the compendium runs its own modules, which are those that DVC checksums.
        first["PYTHONPATH"] = root.absolute() / "src"
    for name, folder in first.items():
        environment[name] = os.pathsep.join(filter(None, [str(folder), environment.get(name)]))
    if os.name == "posix":
        # The start-up files of a user's own shell could put another Python first.
        environment["SHELL"] = "/bin/sh"
    return environment


def log_stage(trained: int = 0, results: int = 0) -> None:
    """Tell `make reports`, if that is what runs this stage, how many of its results it had to train."""
    if LOG in os.environ:
        with Path(os.environ[LOG]).open("a", encoding="utf-8") as log:
            log.write(f"{os.environ.get('DVC_STAGE')} {trained} {results}\n")


def git(root: Path, *arguments: str) -> str | None:
    """Return what git prints in ``root``, or None if it fails or is not installed."""
    if not shutil.which("git"):
        return None
    result = subprocess.run(["git", *arguments], cwd=root, env=_without_git_variables(), capture_output=True)
    return os.fsdecode(result.stdout) if result.returncode == 0 else None


def _without_git_variables() -> dict[str, str]:
    """Inside a git hook these point at the hook's repository, not at the folder that we work in."""
    pointers = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    return {name: value for name, value in os.environ.items() if name not in pointers}
