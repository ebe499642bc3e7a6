"""Every split into training and test data is made here, from the labels alone."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from zlib import crc32

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.model_selection import StratifiedKFold, StratifiedShuffleSplit

from myostudy.study.settings import Protocol

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Split:
    """``train`` and ``test`` are positions among the trials or, with the ``unit`` window, their windows.

    ``seed`` is for whatever is fitted. The trials of ``calibration`` are neither trained on nor scored.
    """

    run: int
    seed: int
    train: Indices
    test: Indices
    number: int = 0
    unit: str = "trial"
    score_all: bool = False
    calibration: tuple[int, ...] = ()

    @property
    def scored(self) -> Indices:
        return np.concatenate([self.train, self.test]) if self.score_all else self.test

    def of_rows(self, trial_of_row: Indices) -> "Split":
        """Turn a split of trials into one of their windows."""
        if self.unit == "window":
            return self
        train, test = (np.flatnonzero(np.isin(trial_of_row, side)) for side in (self.train, self.test))
        return replace(self, train=train, test=test, unit="window")


def make_splits(labels: pd.DataFrame, protocol: Protocol) -> list[Split]:
    """Split the rows of ``labels``, which are trials or, if the protocol says so, windows.

    A gesture is tested only where it is also trained on, and a split needs two gestures to train on.
    Seeds follow the group's name and the run, so neither other subjects nor more runs change a split.
    """
    gestures = labels["gesture"].to_numpy()
    values = labels[protocol.label or "gesture"].to_numpy()
    groups = (
        labels.groupby(protocol.within, sort=False).indices
        if protocol.within
        else {"": np.arange(len(labels))}
    )
    splits: list[Split] = []
    score_all = protocol.score == "all"
    for group, members in groups.items():
        for run in range(protocol.repeats):
            seed = crc32(f"{protocol.seed}/{run}/{'/'.join(np.atleast_1d(group))}".encode())
            for tested in _test_masks(values[members], protocol, seed):
                train, test = members[~tested], members[tested]
                known = set(gestures[train])
                test = test[[gesture in known for gesture in gestures[test]]]
                if len(known) > 1 and len(test):
                    splits.append(Split(run, seed, train, test, len(splits), protocol.unit, score_all))
    return splits


def inner_splits(labels: pd.DataFrame, outer: Split, folds: int) -> list[Split]:
    """Folds of the training trials of ``outer``, for choices that must not see its test trials."""
    protocol = Protocol(kind="folds", folds=folds, within=[], seed=outer.seed)
    return [
        replace(inner, train=outer.train[inner.train], test=outer.train[inner.test])
        for inner in make_splits(labels.iloc[outer.train], protocol)
    ]


def _test_masks(values: NDArray[np.object_], protocol: Protocol, seed: int) -> Iterator[NDArray[np.bool_]]:
    if protocol.kind == "fixed":
        yield np.isin(values, protocol.test or [])
    elif protocol.kind == "leave_one_out":
        yield from (values == value for value in dict.fromkeys(values))
    else:
        _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
        # A gesture's only trial stays in training.
        spare = np.flatnonzero(counts[codes] > 1)
        for test in _stratified(codes[spare], protocol, seed) if len(spare) else []:
            yield np.isin(np.arange(len(values)), spare[test])


def _stratified(codes: Indices, protocol: Protocol, seed: int) -> list[Indices]:
    counts = np.unique_counts(codes).counts
    if protocol.test_share:
        size = np.clip(round(protocol.test_share * len(codes)), len(counts), len(codes) - len(counts))
        splitter = StratifiedShuffleSplit(1, test_size=int(size), random_state=seed)
    else:
        splitter = StratifiedKFold(min(protocol.folds or 2, counts.max()), shuffle=True, random_state=seed)
    with warnings.catch_warnings():
        # A gesture with fewer trials than folds is simply absent from some test folds.
        warnings.filterwarnings("ignore", "The least populated class|The number of unique classes")
        return [test for _, test in splitter.split(codes, codes)]
