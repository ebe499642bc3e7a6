"""The saved decoder: a NumPy ``.npz`` archive of plain arrays and one JSON header. It holds no pickle."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myostudy.core.errors import InputError
from myostudy.core.files import atomic_path
from myostudy.decoder.bands import FilterBank
from myostudy.decoder.classifier import Classifier, Tolerance
from myostudy.decoder.discriminant import Discriminant
from myostudy.decoder.guard import Limits
from myostudy.decoder.model import Front, Model
from myostudy.decoder.ring import Ring
from myostudy.decoder.tangent import Reference, layout
from myostudy.decoder.version1 import completed

FORMAT = "myostudy decoder"
FORMAT_VERSION = 3


def write_decoder(path: Path, model: Model, header: dict[str, Any]) -> None:
    """``header`` has the decoder's ``gestures``, ``channels``, ``unit`` and ``options``."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file, such as decoder.npz.")
    gestures = [
        gesture.item() if isinstance(gesture, np.generic) else gesture for gesture in header["gestures"]
    ]
    for gesture in gestures:
        if type(gesture) not in (str, int, float, bool):
            raise InputError(
                f"The gesture {gesture!r} cannot be saved. Train with text or numbers as labels."
            )
    stamp = {"format": FORMAT, "version": FORMAT_VERSION, "fs": model.front.fs, "window": model.front.window}
    stamp |= {"is_ring": model.is_ring, "reach": model.classifier.tolerance.reach, "trials": model.trials}
    text = json.dumps(stamp | header | {"gestures": gestures}, default=lambda number: number.item())
    with atomic_path(path) as partial, partial.open("wb") as file:
        np.savez(file, header=np.array(text.encode()), **_arrays(model))


def read_decoder(path: Path) -> tuple[Model, dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"There is no decoder file at {path}. Make one with `myostudy train`.")
    with path.open("rb") as file:
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                if archive.zip and (member := archive.zip.testzip()):
                    raise ValueError(f"{member} fails its checksum")
                return _unpack(archive, path)
        except InputError:
            raise
        # Damage can surface as almost any error of zipfile, NumPy or json.
        except Exception as error:
            raise damaged(path, error) from None


def damaged(path: Path, cause: Exception) -> InputError:
    return InputError(f"{path} is damaged or is not a saved decoder ({cause}). Restore it, or train again.")


def _unpack(archive: Any, path: Path) -> tuple[Model, dict[str, Any]]:
    header = json.loads(archive["header"].item())
    if header["format"] != FORMAT:
        raise ValueError(f"its format is {header['format']!r}")
    if header["version"] not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {header['version']}, but this myostudy reads versions up to "
            f"{FORMAT_VERSION}. Update myostudy."
        )
    arrays = {name: archive[name] for name in archive.files if name != "header"}
    fs, window, gestures = float(header["fs"]), int(header["window"]), len(header["gestures"])
    if header["version"] == 1:
        header, arrays = header | {"is_ring": False, "reach": 0}, completed(arrays, fs, window)
    if header["version"] < 3:
        # The trials were not counted, so they are taken to be the four that `myostudy record` asks for.
        header["trials"], arrays["everyday"] = 4, arrays["examples"][:0]
    _check_arrays(arrays, gestures, len(header["channels"]), header["is_ring"])

    def part(kind: Any) -> Any:
        return kind(*(arrays[name] for name in kind._fields))

    front = Front(fs, window, arrays["used"], arrays["mixing"], part(FilterBank))
    ring = Ring.of(layout(*arrays["power"].shape), front.channels * header["is_ring"])
    tolerance = Tolerance(ring, abs(float(header["reach"])), arrays["gains"])
    classifier = Classifier(
        part(Discriminant), arrays["examples"], arrays["codes"], tolerance, arrays["everyday"]
    )
    model = Model(front, part(Limits), part(Reference), classifier, max(int(header["trials"]), 1))
    return model, {key: header[key] for key in ("gestures", "channels", "unit", "options")}


def _arrays(model: Model) -> dict[str, Any]:
    front, classifier = model.front, model.classifier
    arrays = {"used": front.used, "mixing": front.mixing, "gains": classifier.tolerance.gains}
    arrays |= {"examples": classifier.examples, "codes": classifier.codes, "everyday": classifier.everyday}
    for part in (front.filters, model.limits, model.reference, classifier.discriminant):
        arrays |= part._asdict()
    return arrays


def _check_arrays(arrays: dict[str, NDArray[Any]], gestures: int, all_channels: int, is_ring: bool) -> None:
    used, codes = arrays["used"], arrays["codes"]
    if used.dtype != bool or used.shape != (all_channels,):
        raise ValueError("its channels do not match")
    if codes.dtype.kind != "i" or np.unique(codes).tolist() != list(range(gestures)):
        raise ValueError("its gestures do not match")
    electrodes, bands = int(used.sum()), 1 + len(arrays["splitting"])
    channels, landmarks = len(arrays["mixing"]) or electrodes, len(arrays["landmarks"])
    features, classes = len(layout(bands, channels)), gestures * (2 * channels if is_ring else 1)
    shapes = {
        "mixing": (len(arrays["mixing"]), electrodes),
        "cleaning": (len(arrays["cleaning"]), 6),
        "splitting": (bands - 1, 2, arrays["splitting"].shape[2]),
        **dict.fromkeys(["offset", "quietest", "loudest", "jump"], (electrodes,)),
        "still": (electrodes + 1,),
        "levels": (3,),
        "power": (bands, channels),
        "whitening": (bands, channels, channels),
        "dead_below": (channels,),
        **dict.fromkeys(["weights", "centre", "unsigned"], (features,)),
        "gains": (channels, features),
        "examples": (codes.size, features),
        "everyday": (len(arrays["everyday"]), features),
        "linear": (features, classes),
        "landmarks": (landmarks, features),
        "decay": (),
        "kernel": (landmarks, classes),
        "bias": (classes,),
    }
    for name, shape in shapes.items():
        if (
            arrays[name].shape != shape
            or arrays[name].dtype.kind != "f"
            or not np.isfinite(arrays[name]).all()
        ):
            raise ValueError(f"{name} is not finite numbers of shape {shape}")
