"""Your own method. params.yaml names it under `questions.methods`, and step 7 tests it against the others.

What stands here is an example: replace it, and run `dvc repro`. To try ideas, open your_method.ipynb.
"""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from myostudy import Features


def share(windows: np.ndarray) -> np.ndarray:
    """Each channel's share of the level"""
    # From (windows, channels, samples) to one value, or several, for each window and channel.
    level = np.log(windows.std(axis=-1) + 1e-12)
    return level - level.mean(axis=1, keepdims=True)


def my_method() -> Pipeline:
    """Any scikit-learn classifier of (windows, channels, samples) will do."""
    classifier = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    return make_pipeline(Features(["hudgins", share]), StandardScaler(), classifier)
