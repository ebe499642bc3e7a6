"""Features of the windows of a signal.

To add one, write a function under ``@feature`` in the module of its family. Nothing else lists it.
"""

# Importing a family registers its features.
from myostudy.features import (  # noqa: F401
    amplitude,
    autoregressive,
    counts,
    derivatives,
    distribution,
    entropy,
    logarithms,
    phasors,
    spectral,
    tdpsd,
    wavelets,
)
from myostudy.features.extract import Column, end_to_end, extract_features, feature_matrix
from myostudy.features.registry import FEATURES, SETS, check_features, find_features

__all__ = [
    "FEATURES",
    "SETS",
    "Column",
    "check_features",
    "end_to_end",
    "extract_features",
    "feature_matrix",
    "find_features",
]
