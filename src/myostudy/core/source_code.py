"""Checksums of this package's own code, by which a stored result is known to be current.

A part is a file or a folder of the package, such as ``signals/filters.py`` or ``features``.
"""

import ast
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from myostudy.core.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_WARNING_CALLS = {"warn", "_warn"}


def _read(parts: Iterable[str], without: Iterable[str] = ()) -> dict[str, bytes]:
    files = (file for part in parts for file in [_PACKAGE / part, *(_PACKAGE / part).rglob("*.py")])
    names = sorted({file.relative_to(_PACKAGE).as_posix() for file in files if file.is_file()})
    kept = (name for name in names if not name.startswith(tuple(without)) and "/." not in f"/{name}")
    return {name: (_PACKAGE / name).read_bytes().replace(b"\r\n", b"\n") for name in kept}


# Python goes on running what it has imported, whatever then happens to the files.
_AT_IMPORT = _read(["."])


def digest_code(*parts: str) -> str:
    """A checksum of every byte of these parts, or of the whole package, as they were at its import."""
    texts = (text for name, text in _AT_IMPORT.items() if name.startswith(parts or ""))
    return hashlib.sha256(b"".join(texts)).hexdigest()


def digest_logic(parts: Iterable[str], without: Iterable[str] = ()) -> str:
    """A checksum that ignores comments, docstrings, layout, and the words of errors and warnings."""
    digests = []
    for name, text in _read(parts, without).items():
        digests.append(_logic(text) if name.endswith(".py") else hashlib.sha256(text).hexdigest())
        if name in _AT_IMPORT and _logic(_AT_IMPORT[name]) != digests[-1]:
            raise InputError(
                f"myostudy/{name} has changed since it was imported. Restart Python, or the kernel."
            )
    return hashlib.sha256("".join(digests).encode()).hexdigest()


@cache
def _logic(source: bytes) -> str:
    return hashlib.sha256(_outline(ast.parse(source)).encode()).hexdigest()


def _outline(node: Any) -> str:
    """Unlike ``ast.dump``, this is the same in every version of Python, as it skips whatever is empty."""
    if isinstance(node, list):
        return "".join(map(_outline, node))
    if not isinstance(node, ast.AST):
        return "" if node is None else ascii(node)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return ""
    if isinstance(node, ast.Raise):
        return "raise;"
    if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in _WARNING_CALLS:
        return "warn;"
    if isinstance(node, ast.JoinedStr):
        return f"f({_outline([part for part in node.values if getattr(part, 'value', None) != ''])})"
    fields = "".join(f"{name}={text};" for name, value in ast.iter_fields(node) if (text := _outline(value)))
    return f"{type(node).__name__}({fields})"
