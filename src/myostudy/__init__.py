"""Classify hand gestures from surface EMG.

The names in ``__all__`` are the public interface. ``myostudy.notebook`` serves the notebooks, and
docs/architecture.md is the map of the rest.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from myostudy import _legacy
from myostudy.core import source_code  # noqa: F401  It notes the code before any of it can be imported.

if TYPE_CHECKING:
    from myostudy.core.errors import InputError
    from myostudy.decoder import Decoder
    from myostudy.features import extract_features
    from myostudy.features.transformer import Features
    from myostudy.readers import Recording, read_recording
    from myostudy.results.accuracy import bit_transfer_rate
    from myostudy.results.evaluation import evaluate, open_dataset

__all__ = [
    "Decoder",
    "Features",
    "InputError",
    "Recording",
    "bit_transfer_rate",
    "evaluate",
    "extract_features",
    "open_dataset",
    "read_recording",
]

__version__ = "0.3.0"

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Decoder": "decoder",
    "Features": "features.transformer",
    "InputError": "core.errors",
    "Recording": "readers",
    "bit_transfer_rate": "results.accuracy",
    "evaluate": "results.evaluation",
    "extract_features": "features",
    "open_dataset": "results.evaluation",
    "read_recording": "readers",
}

_legacy.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'myostudy' has no attribute {name!r}")
    return getattr(import_module(f"myostudy.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
