"""Your own features and classifiers. params.yaml names them by a dotted path, such as methods.crest_factor.

The two below are examples, which no study uses. docs/evaluate.md says more.
"""

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier


def crest_factor(windows):
    """Peak over RMS"""
    rms = np.sqrt(np.mean(windows**2, axis=-1))
    return np.abs(windows).max(axis=-1) / np.where(rms > 0, rms, 1)


def trees(count=100):
    """A classifier of rows of features. Its arguments are its options in params.yaml."""
    return ExtraTreesClassifier(count, min_samples_leaf=3)
