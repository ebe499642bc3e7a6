"""Our methods by name, set up for a dataset: the decoder, the baselines and the papers' methods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from myostudy.core.errors import InputError, suggest
from myostudy.core.settings import Choice
from myostudy.core.yaml_text import read_yaml
from myostudy.datasets.public import PublicDataset, find_dataset
from myostudy.datasets.source import Dataset
from myostudy.decoder import Decoder
from myostudy.study.methods import OnFeatures, OnSignals
from myostudy.study.settings import Method

DECODER = "our decoder"
# The field's usual one, then two stronger ones that are still simple.
HUDGINS, LOG_TDAR, LOG_COVARIANCE = "Hudgins with LDA", "log TDAR with LDA", "log TDAR + covariance with LDA"
_LOG_TDAR = ["log_mav", "zc", "ssc", "log_wl", "ar_burg"]
BASELINES = {HUDGINS: ["hudgins"], LOG_TDAR: _LOG_TDAR, LOG_COVARIANCE: [*_LOG_TDAR, "log_covariance"]}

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
    """What all methods share on a dataset with so many ``channels``. The lengths are in samples."""

    filters: list[Choice]
    channels: int
    window: int
    step: int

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
        steps = {"features": {"names": BASELINES[name]}, "classifier": {"name": name, "kind": "lda"}}
        return OnFeatures.of(
            Method.model_validate(steps | {"filters": self.filters, "segments": self._segments})
        )

    def decoder_and_baselines(self) -> dict[str, OnFeatures | OnSignals]:
        return {DECODER: self.decoder(), **{name: self.baseline(name) for name in BASELINES}}

    def paper(self, method: Method, home: Dataset) -> Adapted:
        """The features and classifier of a method that was made for the recordings ``home``.

        It trains on windows that overlap by about half: closer ones would put near copies of a network's
        training windows among those that are meant to stop its training.
        """
        shaping = [choice for choice in method.filters if choice.kind in _SHAPING]
        tree: Tree = method.model_dump() | {"filters": [*self.filters, *shaping], "segments": self._segments}
        tree["features"]["channels"] = "all"
        changes = list(_fit_components(tree, home, self.channels))
        if tree["features"]["scaling"] == "none":
            tree["features"]["scaling"] = "standard"
            changes.append("standardised, as the baselines are")
        resamples = any(choice.kind == "resample" for choice in shaping)
        adapted = OnFeatures.of(Method.model_validate(tree), thinning=self.stride, recorded_rate=resamples)
        return Adapted(adapted, changes)

    @property
    def _segments(self) -> Any:
        return {"window": self.window, "step": self.step}


@cache
def _papers() -> dict[str, Tree]:
    return read_yaml(Path(__file__).with_name("papers.yaml"))


def in_own_form(method: Method, home: Dataset, data: PublicDataset) -> Adapted:
    """The whole method, made for the recordings ``home``, with only the changes that ``data`` forces."""
    tree = method.model_dump()
    changes = [*_fit_components(tree, home, len(data.channels))]
    if home.public != data.name:
        changes += [*_fit_mains(tree, data.mains), *_fit_rate(tree, _rate(home), data.fs), *_fit_offset(tree)]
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
    for choice in tree["filters"]:
        if choice["kind"] == "butterworth" and choice.get("low") and (choice.get("high") or 0) >= fs / 2:
            yield f"no upper band edge, as {choice.pop('high'):g} Hz is not below half the rate"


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
