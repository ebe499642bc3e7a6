"""Get a public dataset from a mirror's archive or from its pinned commit, whole or not at all."""

import errno
import lzma
import os
import shutil
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout
from tqdm import tqdm

from myostudy.core.errors import InputError
from myostudy.core.terminal import announce
from myostudy.datasets.git import sparse_checkout, why_unreachable
from myostudy.datasets.public import PublicDataset, check_digest, find_dataset, tree_digest


class Unavailable(InputError):
    """The dataset is neither here nor in the mirror, and cannot be downloaded."""


def fetch(name: str, data_folder: Path) -> Path:
    """Return ``data_folder / name``, holding the published files. A folder that has files is only checked.

    The files are gathered and checked in ``.cache`` beside ``data_folder``, and then moved in one step.
    """
    source, folder = find_dataset(name), data_folder / name
    if _is_fetched(name, folder):
        return folder
    project = data_folder.absolute().parent
    archive = _mirror(project) / f"{name}.tar.xz"
    mirrored = archive.is_file()
    if not mirrored:
        _require_download(source, archive)
    with _workshop(project / ".cache" / "fetch", name) as tree:
        # Another process may have done it while this one waited.
        if not _is_fetched(name, folder):
            if mirrored:
                _from_archive(source, archive, tree)
            else:
                _from_repository(source, tree)
            _move(tree, folder.resolve())
    return folder


def _is_fetched(name: str, folder: Path) -> bool:
    for path in (folder.parent, folder):
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(f"{path} must be a folder, but is a file or a broken link. Move it away.")
    if not folder.is_dir() or not any(folder.iterdir()):
        return False
    check_digest(name, folder)
    return True


def _mirror(project: Path) -> Path:
    chosen = os.environ.get("MYOSTUDY_MIRROR", "").strip()
    return Path(chosen).expanduser() if chosen else project.resolve().parent / "shared" / "data"


def _require_download(source: PublicDataset, archive: Path) -> None:
    if os.environ.get("MYOSTUDY_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
        obstacle, remedy = "MYOSTUDY_OFFLINE forbids a download", "Unset it"
    elif not shutil.which("git"):
        obstacle, remedy = "a download needs git", "Install git"
    elif reason := why_unreachable(source.url):
        obstacle, remedy = f"{source.url} cannot be reached ({reason})", "Check the network"
    else:
        return
    raise Unavailable(
        f"The dataset {source.name} is unavailable: there is no {archive}, and {obstacle}. "
        f"{remedy}, or set MYOSTUDY_MIRROR to a folder that holds {archive.name}."
    )


@contextmanager
def _workshop(cache: Path, name: str) -> Iterator[Path]:
    """Yield an empty folder, once no other process is fetching ``name``."""
    cache.mkdir(parents=True, exist_ok=True)
    lock = FileLock(cache / f"{name}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        announce(f"{name}: waiting for another fetch to finish")
        lock.acquire()
    try:
        for left_by_a_kill in cache.glob(f"{name}-*"):
            shutil.rmtree(left_by_a_kill, ignore_errors=True)
        with TemporaryDirectory(prefix=f"{name}-", dir=cache, ignore_cleanup_errors=True) as scratch:
            (tree := Path(scratch, "tree")).mkdir()
            yield tree
    finally:
        lock.release()


def _from_archive(source: PublicDataset, archive: Path, tree: Path) -> None:
    announce(f"{source.name}: unpacking {archive}")
    remedy = "Replace the archive, or remove it so that the dataset is downloaded."
    try:
        _unpack(archive, tree)
    except (tarfile.TarError, lzma.LZMAError, EOFError) as error:
        raise InputError(f"{archive} is damaged ({error}). {remedy}") from None
    _check_tree(source, tree, archive, remedy)


def _unpack(archive: Path, tree: Path) -> None:
    """Copy plain files only. tarfile's own guard against other members needs Python 3.11.4."""
    with (
        archive.open("rb") as packed,
        tarfile.open(fileobj=packed, mode="r:xz") as members,
        tqdm(total=archive.stat().st_size, unit="B", unit_scale=True, leave=False, disable=None) as bar,
    ):
        for member in members:
            if member.isdir():
                continue
            name = Path(member.name)
            if (
                name.anchor
                or ".." in name.parts
                or not (data := member.isfile() and members.extractfile(member))
            ):
                raise tarfile.TarError(f"{member.name!r} is not a plain file inside the dataset")
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            with (tree / name).open("wb") as file:
                shutil.copyfileobj(data, file)
            bar.update(packed.tell() - bar.n)


def _from_repository(source: PublicDataset, tree: Path) -> None:
    announce(f"{source.name}: downloading {source.url} at {source.commit[:12]}")
    remedy = f"Try again, or set MYOSTUDY_MIRROR to a folder that holds {source.name}.tar.xz."
    if not sparse_checkout(source.url, source.commit, source.patterns, tree, tree.with_name("git")):
        raise InputError(f"The download of {source.name} failed; git gave its reason above. {remedy}")
    _check_tree(source, tree, source.url, remedy)


def _check_tree(source: PublicDataset, tree: Path, origin: object, remedy: str) -> None:
    if (found := tree_digest(tree)) != source.digest:
        raise InputError(
            f"The files from {origin} are not the published {source.name} dataset "
            f"(digest {found[:12]}, expected {source.digest[:12]}), and were not kept. {remedy}"
        )


def _move(tree: Path, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    if folder.is_dir():
        folder.rmdir()
    try:
        tree.rename(folder)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        # The data is on another disk. DVC ignores this name, and the next fetch clears it after a kill.
        partial = folder.with_name(f".{folder.name}.partial")
        shutil.rmtree(partial, ignore_errors=True)
        try:
            shutil.copytree(tree, partial).rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
