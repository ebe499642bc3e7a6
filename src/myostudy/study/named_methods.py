"""Our methods by name, set up for a dataset: the decoder, the baselines and the papers' methods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from myostudy.core.errors import InputError, suggest
from myostudy.core.settings import Choice
from myostudy.core.yaml_text import read_yaml
from myostudy.datasets.public import PublicDataset, find_dataset
from myostudy.datasets.source import Dataset
from myostudy.decoder import Decoder
from myostudy.decoder.design import Design
from myostudy.study.commanding import Commanding
from myostudy.study.conditions import Commands
from myostudy.study.methods import OnFeatures, OnSignals, OnWindows
from myostudy.study.remedied_lda import RemediedLDA
from myostudy.study.settings import Method

DECODER = "our decoder"
HUDGINS, LOG_TDAR, LOG_COVARIANCE = "Hudgins with LDA", "log TDAR with LDA", "log TDAR + covariance with LDA"
BAND_COVARIANCES = "band covariances with LDA"
BEST_BASELINE, BEST_REMEDIED = "the best baseline", "the best baseline that can take the remedy"


class Baseline(NamedTuple):
    """One that ``is_slow`` to fit trains on windows that overlap by about half, unless they are few."""

    names: list[str]
    classifier: dict[str, Any]
    scaling: str = "standard"
    is_slow: bool = False


_LOG_TDAR = ["log_mav", "zc", "ssc", "log_wl", "ar_burg"]
_WITH_COVARIANCE = [*_LOG_TDAR, "log_covariance"]
_LDA, _SHRUNK_LDA = {"kind": "lda"}, {"kind": "lda", "solver": "lsqr", "shrinkage": "auto"}
# benchmarks/baseline_design.py compares these with other set-ups, inside training trials.
BASELINES = {
    HUDGINS: Baseline(["hudgins"], _LDA),
    "TDPSD with LDA": Baseline(["tdpsd"], _LDA),
    LOG_TDAR: Baseline(_LOG_TDAR, _LDA),
    LOG_COVARIANCE: Baseline(_WITH_COVARIANCE, _LDA),
    "shrinkage LDA": Baseline(_WITH_COVARIANCE, _SHRUNK_LDA),
    "RBF SVM": Baseline(_WITH_COVARIANCE, {"kind": "rbf_svm", "C": 10, "tol": 1e-6}, is_slow=True),
    "Riemannian tangent space": Baseline(["oas_covariance"], {"kind": "logistic"}, "tangent", is_slow=True),
    BAND_COVARIANCES: Baseline(["band_log_covariance"], _SHRUNK_LDA),
}

_FEW_WINDOWS = 1000
_LOWEST_HZ = 20
_MAINS = (50, 60)
# These filters are part of a method's features. The others only clean the signal.
_SHAPING = {"resample", "chebyshev_bands"}

Tree = dict[str, Any]


class Adapted(NamedTuple):
    """A paper's method on another dataset, and what had to change."""

    method: OnFeatures
    changes: list[str]


@dataclass(frozen=True)
class SameWindows:
    """What all methods share on so many ``channels`` at ``fs`` Hz. The lengths are in samples."""

    filters: list[Choice]
    channels: int
    window: int
    step: int
    fs: float

    @property
    def stride(self) -> int:
        """The number of steps after which two windows overlap by about half."""
        return max(1, self.window // (2 * self.step))

    def named(self, name: str) -> OnFeatures | OnSignals:
        if name == "decoder":
            return self.decoder()
        if name in BASELINES:
            return self.baseline(name)
        if name not in _papers():
            raise InputError(
                f"there is no method {name!r}. {suggest(name, ['decoder', *_papers(), *BASELINES])}"
            )
        paper = dict(_papers()[name])
        home, classifier = (
            Dataset(path="", public=paper.pop("dataset")),
            paper.pop("classifier") | {"name": name},
        )
        return self.paper(Method(**paper, classifier=classifier, segments=self._segments), home).method

    def decoder(self, **options: Any) -> OnSignals:
        return OnSignals(Decoder(1, self.window, self.step).set_params(fs=None, **options))

    def baseline(self, name: str) -> OnFeatures:
        names, classifier, scaling, is_slow = BASELINES[name]
        # Few channels give few covariances, and gain from narrower bands.
        split = {"kind": "butterworth_bands", "bands": self.bands(2 if self.channels <= 4 else 1), "order": 4}
        steps = {
            "filters": [*self.filters, *([split] if name == BAND_COVARIANCES else [])],
            "segments": self._segments,
            "features": {"names": names, "scaling": scaling},
            "classifier": classifier | {"name": name},
        }
        thinning = self.stride if is_slow else 1
        return OnFeatures.of(Method.model_validate(steps), thinning=thinning, few=_FEW_WINDOWS)

    def remedied(self, name: str, ring: bool) -> OnSignals:
        """A baseline with the decoder's remedies for a new placement."""
        return OnSignals(RemediedLDA(self.baseline(name).settings, self.fs, self.window, self.step, ring))

    def commanding(self, method: OnFeatures | OnWindows | OnSignals, rules: Commands) -> Commanding:
        return Commanding(method, self.window, self.step, rules.rest, tuple(rules.everyday))

    def decoder_and_baselines(self) -> dict[str, OnFeatures | OnSignals]:
        return {DECODER: self.decoder(), **{name: self.baseline(name) for name in BASELINES}}

    def paper(self, method: Method, home: Dataset) -> Adapted:
        """The features and classifier of a method that was made for the recordings ``home``.

        It trains on windows that overlap by about half: closer ones would put near copies of a network's
        training windows among those that are meant to stop its training.
        """
        tree: Tree = method.model_dump() | {"segments": self._segments}
        shaping = [choice for choice in tree["filters"] if choice["kind"] in _SHAPING]
        tree["filters"] = [*(choice.model_dump() for choice in self.filters), *shaping]
        tree["features"] |= {"channels": "all", "channel_count": 1}
        changes = [*_fit_components(tree, home, self.channels), *_fit_bands(tree, self.fs)]
        if tree["features"]["scaling"] == "none":
            tree["features"]["scaling"] = "standard"
            changes.append("standardised, as the baselines are")
            # That C made up for the features' small scale.
            if (cost := tree["classifier"].pop("C", 1)) != 1:
                changes.append(f"C = 1 for {cost:g}")
        resamples = any(choice["kind"] == "resample" for choice in tree["filters"])
        adapted = OnFeatures.of(Method.model_validate(tree), thinning=self.stride, recorded_rate=resamples)
        return Adapted(adapted, changes)

    @property
    def _segments(self) -> Any:
        return {"window": self.window, "step": self.step}

    def bands(self, parts: int) -> list[list[float]]:
        """The whole signal, and the decoder's bands with each cut into ``parts`` of equal ratio."""
        splits = [_LOWEST_HZ, *Design().splits_at(self.fs), self.fs / 2]
        inner = [hz for pair in pairwise(splits) for hz in np.geomspace(*pair, parts + 1)[1:]][:-1]
        edges = [0, *(round(hz) for hz in inner if round(hz) < self.fs / 2), self.fs / 2]
        return [list(band) for band in dict.fromkeys([(0, self.fs / 2), *pairwise(edges)])]


@cache
def _papers() -> dict[str, Tree]:
    return read_yaml(Path(__file__).with_name("papers.yaml"))


def in_own_form(method: Method, home: Dataset, data: PublicDataset) -> Adapted:
    """The whole method, made for the recordings ``home``, with only the changes that ``data`` forces."""
    tree = method.model_dump()
    changes = [*_fit_components(tree, home, len(data.channels))]
    if home.public != data.name:
        changes += [*_fit_mains(tree, data.mains), *_fit_bands(tree, data.fs)]
        changes += [*_fit_rate(tree, _rate(home), data.fs), *_fit_offset(tree)]
    return Adapted(OnFeatures.of(Method.model_validate(tree)), changes)


def _fit_components(tree: Tree, home: Dataset, channels: int) -> Iterator[str]:
    """Keep the number for each channel, or PCA would throw away what the further channels add."""
    features = tree["features"]
    listed = find_dataset(home.public).channels if home.public and home.channels == "all" else home.channels
    if features["components"] == "all" or features["channels"] == "best" or listed == "all":
        return
    wanted = max(1, round(features["components"] * channels / len(listed)))
    if wanted != features["components"]:
        yield f"{wanted} principal components for {features['components']}, the same number per channel"
        features["components"] = wanted


def _fit_mains(tree: Tree, mains: float) -> Iterator[str]:
    for choice in tree["filters"]:
        if choice.get("frequency") in _MAINS and choice["frequency"] != mains:
            yield f"notch at {mains:g} Hz for {choice['frequency']:g} Hz"
            choice["frequency"] = mains


def _fit_bands(tree: Tree, fs: float) -> Iterator[str]:
    """Resampling to a higher rate would leave the upper bands empty, so they shrink with the rate instead."""
    for choice in [c for c in tree["filters"] if c["kind"] == "resample" and c["rate"] > fs]:
        tree["filters"].remove(choice)
        for split in (later for later in tree["filters"] if "bands" in later):
            split["bands"] = [[edge * fs / choice["rate"] for edge in band] for band in split["bands"]]
        yield f"at {fs:g} Hz for {choice['rate']:g} Hz, with the edges of its bands in proportion"


def _fit_rate(tree: Tree, home: float, fs: float) -> Iterator[str]:
    if fs == home or any(choice["kind"] == "resample" for choice in tree["filters"]):
        return
    if fs > home:
        yield f"resampled to {home:g} Hz, which keeps its band and its lengths"
        tree["filters"].insert(0, {"kind": "resample", "rate": home})
        return
    for key in ("window", "step"):
        if isinstance(samples := tree["segments"][key], int):
            tree["segments"][key] = max(1, round(samples * fs / home))
            yield f"{key} of {tree['segments'][key]} samples for {samples}, the same time"
    for choice in [c for c in tree["filters"] if (c.get("high") or 0) >= fs / 2]:
        yield f"no upper band edge, as {choice.pop('high'):g} Hz is not below half the rate"
        if not choice.get("low"):
            tree["filters"].remove(choice)


def _fit_offset(tree: Tree) -> Iterator[str]:
    if not any(choice["kind"] == "remove_offset" or choice.get("low") for choice in tree["filters"]):
        yield "offset removed"
        tree["filters"].insert(0, {"kind": "remove_offset"})


def _rate(home: Dataset) -> float:
    if home.public:
        return find_dataset(home.public).fs
    if home.fs is None:
        raise InputError("the study's dataset.fs is needed to carry its method to another rate. Add it.")
    return home.fs
