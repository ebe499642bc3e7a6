"""Find the split that a set of trials allows, and say what it leaves out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from myostudy.readers.table import some
from myostudy.signals.checks import subjects_in_words
from myostudy.study.settings import ACROSS, HELD_OUT, Protocol, Sweep
from myostudy.study.splits import Split, inner_splits, make_splits

_FOLDS = 3


@dataclass(frozen=True)
class Holdout:
    """``can_choose`` tells whether the training trials can be split again, to pick settings among them."""

    protocols: dict[str, dict[str, Any]]
    limits: list[str]
    is_possible: bool = True
    can_choose: bool = False

    def most_samples(self, trials: pd.DataFrame) -> int:
        """The most samples among which one split is made."""
        within = Protocol(**self.protocols[HELD_OUT]).within
        return int((trials.groupby(within) if within else trials)["samples"].sum().max())


def plan_holdout(trials: pd.DataFrame, is_long_enough: pd.Series) -> Holdout:
    """Prefer folds of a subject's own trials; failing that, test on the other arm, or on another subject."""
    usable = trials[is_long_enough]
    repeats = usable.groupby(["subject", "arm", "gesture"]).size().max()
    folds = {"kind": "folds", "folds": int(np.clip(repeats, 2, _FOLDS))}
    candidates = {"trial": folds, "arm": ACROSS["across_arms"], "subject": ACROSS["across_subjects"]}
    splits = {label: _splits(trials, is_long_enough, protocol) for label, protocol in candidates.items()}
    tested = {label: _tested(trials, found) for label, found in splits.items()}
    # The first that serves half of the subjects, or else the one that serves most.
    half = trials["subject"].nunique() / 2
    label = max(candidates, key=lambda label: min(tested[label]["subject"].nunique(), half))
    if not splits[label]:
        return Holdout({HELD_OUT: folds}, [_why_not(usable)], is_possible=False)
    protocols = {HELD_OUT: candidates[label]}
    for other in ("session", "arm"):
        if other != label and _splits(trials, is_long_enough, ACROSS[f"across_{other}s"]):
            protocols[f"across_{other}s"] = ACROSS[f"across_{other}s"]
    inner_folds = Sweep(factors={}).inner_folds
    can_choose = any(_are_repeated(trials, inner_splits(trials, s, inner_folds)) for s in splits[label])
    return Holdout(protocols, _limits(usable, tested[label], label, can_choose), can_choose=can_choose)


def _splits(trials: pd.DataFrame, is_long_enough: pd.Series, protocol: dict[str, Any]) -> list[Split]:
    """The splits that have windows of two gestures on each side. With one, any constant answer could win."""
    gestures = trials["gesture"].where(is_long_enough)
    splits = make_splits(trials, Protocol(**protocol))
    splits = [split for split in splits if gestures.iloc[split.train].nunique() > 1]
    splits = [Split(s.run, s.seed, s.train, s.test[is_long_enough.iloc[s.test]]) for s in splits]
    return splits if _are_repeated(trials, splits) else []


def _are_repeated(trials: pd.DataFrame, splits: list[Split]) -> bool:
    return bool(_tested(trials, splits)["gesture"].nunique() > 1)


def _tested(trials: pd.DataFrame, splits: list[Split]) -> pd.DataFrame:
    return trials.iloc[[position for split in splits for position in split.test]]


def _why_not(trials: pd.DataFrame) -> str:
    reason = (
        "there is only one gesture to tell. Record at least two"
        if trials["gesture"].nunique() < 2
        else "there are too few trials to hold one out, and windows of one trial are too alike to train on "
        "some and test on others. Record at least two trials of each gesture"
    )
    return (
        f"The feature sweep, the classifiers, the statistics and the accuracy are left out: {reason}, "
        "and run myostudy analyze again."
    )


def _limits(trials: pd.DataFrame, tested: pd.DataFrame, label: str, can_choose: bool) -> list[str]:
    limits = []
    if label != "trial":
        limits.append(
            f"Testing within one {label} is left out: there are too few trials to hold one out. Each "
            f"{label} is tested on a classifier that learnt from the rest, which is a harder task."
        )
    scored = set(zip(tested["subject"], tested["gesture"], strict=True))
    untested: dict[str, list[str]] = {}
    for subject, gestures in trials.groupby("subject", sort=False)["gesture"]:
        if missing := [gesture for gesture in gestures.unique() if (subject, gesture) not in scored]:
            what = "every gesture" if len(missing) == gestures.nunique() else some(missing, 6)
            why = "no trial can be held out" if gestures.nunique() > 1 else "there is only one to tell"
            untested.setdefault(f"the test of {what} is left out, as {why}.", []).append(str(subject))
    limits += [f"{subjects_in_words(subjects)}: {limit}" for limit, subjects in untested.items()]
    if not can_choose:
        limits.append(
            "The choice of features is left out: too few trials remain for training to choose among them. "
            "The sweep is shown, but the result uses the settings that were fixed beforehand."
        )
    if tested["subject"].nunique() == 1:
        limits.append(
            "The statistical tests and intervals are left out: with one subject there is no variation "
            "between subjects to test against. The results describe this person only."
        )
    return limits
