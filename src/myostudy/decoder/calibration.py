"""Move a classifier to a new placement of the electrodes, from a few trials with or without labels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from myostudy.core.trials import Signal
from myostudy.decoder.classifier import Classifier, fit_classifier, with_gains
from myostudy.decoder.discriminant import TEMPERATURE, Codes, linear_scatter

# Costs in log odds: of each trial that a gesture gets beyond an even share, and of each electrode of turn.
_UNEVEN, _TURN = 5, 0.3
_ROUNDS = 3


class Placement(NamedTuple):
    turn: float  # in electrodes
    shift: Signal  # (features,), the same for all gestures
    codes: Codes  # each trial's gesture


def moved_to(old: Classifier, trials: Sequence[Signal], placement: Placement) -> Classifier:
    """Learn anew from ``trials`` of (windows, features), and from the old examples moved to match them."""
    (turn, shift, codes), ring = placement, old.tolerance.ring
    moved, missing = ring.turned(old.examples, turn) + shift, ~np.isin(old.codes, codes)
    new, new_codes = np.concatenate(trials), np.repeat(codes, [len(trial) for trial in trials])
    usual = old.templates[0][:, old.powers].mean(axis=1)
    if usual.argmin() not in codes:
        # A trial often begins at rest. With no trial of rest against them, those windows would redefine it.
        level = new[:, old.powers].mean(axis=1)
        own = np.repeat([trial[:, old.powers].mean() for trial in trials], [len(trial) for trial in trials])
        made = level >= np.minimum(own, (own + usual.min()) / 2)
        new, new_codes = new[made], new_codes[made]
    # The new windows weigh at least as much as the old.
    times = max(1, round(len(moved) / len(new)))
    # The shift may come from another effort, which a gesture that has no trial need not share.
    features = np.concatenate([moved, moved[missing] - shift, *[new] * times])
    all_codes = np.concatenate([old.codes, old.codes[missing], *[new_codes] * times])
    landmarks = len(old.discriminant.landmarks)
    fitted = fit_classifier(features, all_codes, old.tolerance._replace(reach=0), landmarks, len(moved))
    return fitted.ignoring(ring.turned(old.everyday, turn) + shift)


def find_placement(
    classifier: Classifier, means: Signal, codes: Codes | None, even: bool = True
) -> Placement:
    """Try every turn on the mean features of the trials, and keep the one that fits them best.

    With no ``codes``, ``even`` expects about as many trials of each gesture.
    """
    tolerance, examples = classifier.tolerance, classifier.examples
    scatter = linear_scatter(with_gains(examples, tolerance), classifier.codes, len(examples), tolerance.ring)
    root = cholesky(2 * TEMPERATURE * scatter, lower=True)

    def whitened(rows: Signal) -> Signal:
        """Squared distances between these are log odds."""
        return solve_triangular(root, rows.T, lower=True).T

    points, fits = whitened(means), []
    share = -(-len(means) // classifier.templates.shape[1]) if even else len(means)
    for turn, templates in zip(tolerance.ring.turns, map(whitened, classifier.templates), strict=True):
        # The second start suits trials that hold every gesture, however far they have drifted.
        for start in (np.zeros(means.shape[1]), points.mean(axis=0) - templates.mean(axis=0)):
            cost, shift, found = _match(points, templates, start, codes, share)
            fits.append((cost + _TURN * abs(turn), turn, shift, found))
    _, turn, shift, found = min(fits, key=lambda fit: fit[0])
    return Placement(float(turn), root @ shift, found)


def _match(
    points: Signal, templates: Signal, shift: Signal, known: Codes | None, share: int
) -> tuple[float, Signal, Codes]:
    """Name each point's gesture, then estimate the shift, and again. Return the cost that remains, too."""
    for _ in range(_ROUNDS):
        codes = _assign(cdist(points - shift, templates, "sqeuclidean"), share) if known is None else known
        residuals, counts = points - templates[codes], np.bincount(codes)
        # Each gesture counts once, and one more stands for no shift at all.
        shift = (1 / counts[codes]) @ residuals / (np.count_nonzero(counts) + 1)
    cost = np.sum((residuals - shift) ** 2) + len(points) / len(templates) * shift @ shift
    return cost + _UNEVEN * np.maximum(counts - share, 0).sum(), shift, codes


def _assign(costs: Signal, share: int) -> Codes:
    trials, gestures = costs.shape
    seats = np.hstack([costs + _UNEVEN * (seat >= share) for seat in range(trials)])
    return linear_sum_assignment(seats)[1] % gestures
