"""Learn all that a decoder knows from trials that have been checked, each of at least one window."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from myostudy.core.trials import Signal
from myostudy.decoder.bands import BandWindows, FilterBank, Moments, design_filters
from myostudy.decoder.classifier import Classifier, Tolerance, fit_classifier
from myostudy.decoder.design import Design
from myostudy.decoder.gate import Gate
from myostudy.decoder.grid import fit_mixing, mix
from myostudy.decoder.guard import Limits, Mask, fit_limits
from myostudy.decoder.ring import Ring
from myostudy.decoder.tangent import Reference, describe, fit_reference, gain_effects, layout, powers

# Training windows overlap by half: by more if that gives too few, by less if it would fill the memory.
_FEW_WINDOWS = 300
_MOST_WINDOWS = 20_000
_MOST_COVARIANCE_ENTRIES = 25_000_000


@dataclass(frozen=True, eq=False)
class Front:
    """From samples to moments. ``used`` marks the channels that were neither flat nor copies."""

    fs: float
    window: int
    used: Mask
    mixing: Signal
    filters: FilterBank

    @property
    def channels(self) -> int:
        """Those that are filtered."""
        return len(self.mixing) or self.mixing.shape[1]

    def step_for(self, trials: Sequence[Signal], copies: int = 1) -> int:
        span, entries = (
            sum(len(t) - self.window for t in trials),
            (1 + len(self.filters.splitting)) * self.channels**2,
        )
        most = min(_MOST_WINDOWS, _MOST_COVARIANCE_ENTRIES // entries) // copies
        return max(1, self.window // 10, min(self.window // 2, span // _FEW_WINDOWS), span // max(most, 1))

    def mixed(self, trial: Signal) -> Signal:
        return mix(trial[:, self.used], self.mixing)

    def cut(self, mixed: Iterable[Signal], step: int) -> list[Moments]:
        settings = self.filters, self.fs, self.channels, self.window, step
        return [block for signal in mixed for block in BandWindows(*settings).push(signal)]

    def limits(self, trials: Sequence[Signal], codes: Sequence[int], blocks: Sequence[Moments]) -> Limits:
        levels = np.concatenate([powers(block).mean(axis=1) for block in blocks])
        return fit_limits(
            [_columns(trial, self.used) for trial in trials], codes, self.fs, self.window, levels
        )


@dataclass(frozen=True, eq=False)
class Model:
    front: Front
    limits: Limits
    reference: Reference
    classifier: Classifier
    trials: int  # in training, of the gesture that had the fewest

    @cached_property
    def gate(self) -> Gate:
        return Gate(self.classifier, self.trials, self.is_reworn)

    @property
    def is_ring(self) -> bool:
        return len(self.classifier.templates) > 1

    @property
    def is_reworn(self) -> bool:
        return bool(self.reference.unsigned.any())


def fit_model(
    trials: Sequence[Signal],
    codes: Sequence[int],
    fs: float,
    window: int,
    used: Mask,
    design: Design,
    *,
    ring: bool = False,
    reworn: bool = False,
) -> Model:
    """The gestures are coded 0, 1, ..."""
    mixing = fit_mixing([_columns(trial, used) for trial in trials], codes)
    front = Front(fs, window, used, mixing, design_filters(fs, design))
    noise_db = design.noise_db if reworn else ()
    step = front.step_for(trials, 1 + len(noise_db))
    blocks = front.cut(map(front.mixed, trials), step)
    reference, limits = fit_reference(blocks, design, ring, reworn), front.limits(trials, codes, blocks)
    parts, random = [described(blocks, reference)], np.random.default_rng(0)
    del blocks
    for db in noise_db:
        rms = np.sqrt(reference.power[0]) * 10 ** (-db / 20)
        noisy = (x + rms * random.standard_normal(x.shape) for x in map(front.mixed, trials))
        parts.append(described(front.cut(noisy, step), reference))

    shape = reference.power.shape
    tolerance = Tolerance(
        Ring.of(layout(*shape), front.channels * ring),
        design.reach * reworn,
        gain_effects(*shape) * (design.reworn_jitter if reworn else design.gain_jitter),
    )
    labels = np.repeat(codes, [(len(trial) - window) // step + 1 for trial in trials])
    worth = max(len(trials), len(labels) * min(1, 2 * step / window))
    features = np.concatenate(parts)
    reference = reference._replace(centre=tolerance.ring.evened(features.mean(axis=0)))
    features -= reference.centre
    classifier = fit_classifier(features, np.tile(labels, len(parts)), tolerance, design.landmarks, worth)
    return Model(front, limits, reference, classifier, int(np.bincount(codes).min()))


def described(blocks: Sequence[Moments], reference: Reference) -> Signal:
    return np.concatenate([describe(block, reference) for block in blocks])


def _columns(trial: Signal, used: Mask) -> Signal:
    return trial if used.all() else trial[:, used]
