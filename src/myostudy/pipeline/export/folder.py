"""Write files into a folder of the user's, overwriting only what an earlier export left as it was."""

import json
from hashlib import sha256
from pathlib import Path

from myostudy.core.errors import InputError
from myostudy.core.files import atomic_path, file_digest, write_text
from myostudy.notebook.page import file_name
from myostudy.results.questions import METHODS

FORMAT = 1
RECORD = ".myostudy-export.json"


def stem_of(name: str) -> str:
    """A thesis is likely to have a methods.tex of its own."""
    return "comparison" if name == METHODS else file_name(name)


def write_own_files(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Write all or none. Return the other files of earlier exports that are still there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is not a folder. Give a folder, which need not exist.")
    earlier, digests = _recorded(folder / RECORD), {n: sha256(c).hexdigest() for n, c in files.items()}

    def is_own(name: str) -> bool:
        path = folder / name
        is_file = path.is_file() and not path.is_symlink()
        return is_file and file_digest(path) in (earlier.get(name), digests.get(name))

    if foreign := [
        n for n in files if ((folder / n).exists() or (folder / n).is_symlink()) and not is_own(n)
    ]:
        raise InputError(
            f"{folder} holds {', '.join(foreign)}, which this command did not write, or which was edited "
            "since. Nothing was written. Move or delete that, or give another --out."
        )
    left = {name: digest for name, digest in earlier.items() if name not in files and is_own(name)}
    for name, content in files.items():
        with atomic_path(folder / name) as unfinished:
            unfinished.write_bytes(content)
    write_text(folder / RECORD, json.dumps({"format": FORMAT, "files": left | digests}, indent=1) + "\n")
    return list(left)


def _recorded(path: Path) -> dict[str, str]:
    """With no record that can be read, no file counts as ours."""
    try:
        return dict(json.loads(path.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
