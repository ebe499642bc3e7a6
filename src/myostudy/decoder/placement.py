"""Move a whole model to the signals of a new placement, unless they cannot be what is expected."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from myostudy.core.errors import InputError
from myostudy.core.trials import Signal
from myostudy.decoder.calibration import Placement, find_placement, moved_to
from myostudy.decoder.classifier import Classifier
from myostudy.decoder.describer import sound_windows
from myostudy.decoder.design import Design
from myostudy.decoder.gaps import without_gaps
from myostudy.decoder.guard import widened
from myostudy.decoder.model import Model, described
from myostudy.decoder.tangent import fit_reference

# Two trials are alike within this share of the distance between their gestures. A trial is at rest within
# this share of the way from the quietest gesture to its own, if those differ by so much in log power.
_ALIKE, _AT_REST, _LOUDER = 0.3, 0.3, 1.5
# The log powers of trials of several gestures vary by at least this share of their variance in training.
_VARIED = 0.2


def calibrate_model(
    model: Model,
    channels: Sequence[str],
    gestures: Sequence[Any],
    trials: Sequence[Signal],
    codes: Sequence[int] | None,
) -> Model:
    """The trials hold at least one window each. Windows of lost signal are not learnt from."""
    if codes is None and len(trials) < 2:
        raise InputError(
            "Without labels, a calibration needs several trials, each of one gesture. "
            "For one continuous recording, use stream(adapt=True)."
        )
    front, old, windows = model.front, model.classifier, sound_windows(model, channels, trials, "Trial")
    means = np.array([trial.mean(axis=0) for trial in windows])
    placement = find_placement(old, means, None if codes is None else np.array(codes))
    if codes is None and _doubt(old, means, placement, gestures):
        placement = find_placement(old, means, None, even=False)
    if doubt := _doubt(old, means, placement, gestures):
        if codes is None:
            raise InputError(f"{doubt} Record one trial of each gesture, or give the trials' labels.")
        _warn(f"{doubt} Check the labels.")
    if missing := [repr(str(name)) for code, name in enumerate(gestures) if code not in placement.codes]:
        _warn(
            f"The calibration has no trial of {', '.join(missing)}, which may now be taken for other "
            "gestures. Give a trial of each gesture, and of rest above all."
        )
    # The gaps have been warned of above.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        sound, alike = without_gaps(trials, [0] * len(trials), front.fs, front.window)
    limits = front.limits(sound, alike, front.cut(map(front.mixed, sound), front.step_for(sound)))
    return replace(model, limits=widened(model.limits, limits), classifier=moved_to(old, windows, placement))


def recentre_model(model: Model, trials: Sequence[Signal], design: Design) -> Model:
    """Take the reference and the limits from unlabelled trials, and keep the classifier."""
    front, classifier = model.front, model.classifier
    trials, alike = without_gaps(trials, [0] * len(trials), front.fs, front.window)
    blocks = front.cut(map(front.mixed, trials), front.step_for(trials))
    reference = fit_reference(blocks, design, model.is_ring, model.is_reworn)
    reference = reference._replace(weights=model.reference.weights)
    features = described(blocks, reference)
    new, old = (rows[:, classifier.powers].var(axis=0).sum() for rows in (features, classifier.examples))
    if new < _VARIED * old:
        _warn(
            "These trials vary far less than those of training, as rest or a single gesture would. Centred "
            "on them, the decoder takes that for the other gestures. Give trials of all the gestures."
        )
    centre = classifier.tolerance.ring.evened(features.mean(axis=0))
    limits = front.limits(trials, alike, blocks)
    limits = limits._replace(still=np.maximum(limits.still, model.limits.still))
    return replace(model, limits=limits, reference=reference._replace(centre=centre))


def _doubt(old: Classifier, means: Signal, placement: Placement, gestures: Sequence[Any]) -> str:
    """Say which of the trials, given by their mean features, cannot be the gesture that it is taken for."""
    codes, templates = placement.codes, old.templates[0]
    names = [repr(str(gestures[code])) for code in codes]
    levels, usual = means[:, old.powers].mean(axis=1), templates[:, old.powers].mean(axis=1)
    at_rest = codes == usual.argmin()
    floor = levels[at_rest].mean() if at_rest.any() else usual.min()
    for trial, above in enumerate(usual[codes] - usual.min()):
        if above > _LOUDER and levels[trial] - floor < _AT_REST * above:
            quietest = str(gestures[usual.argmin()])
            return f"Trial {trial + 1} would be {names[trial]}, but is as quiet as {quietest!r}."
    for i, j in combinations(range(len(means)), 2):
        if np.linalg.norm(means[i] - means[j]) < _ALIKE * np.linalg.norm(
            templates[codes[i]] - templates[codes[j]]
        ):
            return (
                f"Trials {i + 1} and {j + 1} would be {names[i]} and {names[j]}, but look like one gesture."
            )
    return ""


def _warn(message: str) -> None:
    # Point at the caller of calibrated or recentred.
    warnings.warn(message, UserWarning, stacklevel=4)
