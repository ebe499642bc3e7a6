"""The section ``head_to_head``: the papers' methods, the baselines and our decoder on the same trials."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, PositiveFloat, model_validator

from myostudy.core.errors import InputError, blaming
from myostudy.core.lengths import to_samples
from myostudy.core.settings import Interval, Names, Settings, validated
from myostudy.datasets.public import PublicDataset, find_dataset
from myostudy.datasets.source import Dataset
from myostudy.datasets.store import Subjects
from myostudy.decoder.ring import SMALLEST_RING
from myostudy.signals.filters import cleaning
from myostudy.signals.survey import LOWEST_RAW_RATE
from myostudy.study.conditions import Condition, Decibels, trial_ranks
from myostudy.study.engine import Plan, Reader
from myostudy.study.methods import Learner
from myostudy.study.named_methods import BASELINES, DECODER, HUDGINS, Adapted, SameWindows, in_own_form
from myostudy.study.scoring import Task
from myostudy.study.settings import ACROSS, HELD_OUT, HeldOut, Protocol, Time, study_settings
from myostudy.study.splits import make_splits

SECTION = "head_to_head"

# The experiments, and the conditions of the first.
TRANSFER, OWN_FORM, REPLICATION = "transfer", "own form", "replication"
DELAY, TRAINING, DISTURBANCE, BANDWIDTH = "delay", "training trials", "disturbance", "bandwidth"
WITHIN, LEFT_OUT = "within a subject", "subject left out"
ACROSS_ARMS, RECENTRED = "across arms", "across arms, re-centred"

Percent = Annotated[float, Field(ge=0, le=100)]


class OthersScore(Settings):
    """An accuracy ``published`` ``by`` others, or a user's own ``target``, to show beside the decoder's."""

    test: Literal["within a subject", "across arms", "across arms, re-centred"] = "within a subject"
    per: Literal["window", "trial"]
    target: Percent | None = None
    published: Percent | None = None
    by: str = ""

    @model_validator(mode="after")
    def _credits_its_figure(self) -> Self:
        if (self.published is None) == bool(self.by):
            raise ValueError("give both published and by, or neither.")
        return self


class ComparedDataset(Settings):
    subjects: Names = "all"
    interval: Interval | None = None
    held_out: HeldOut
    main_only: bool = False
    lower_rates: list[PositiveFloat] = Field(default_factory=list)
    published_baseline: dict[str, Percent] = Field(default_factory=dict)
    published: list[OthersScore] = Field(default_factory=list)
    targets: list[OthersScore] = Field(default_factory=list)


class HeadToHead(Settings):
    window: Time
    step: Time
    papers: dict[str, str]
    datasets: Annotated[dict[str, ComparedDataset], Field(min_length=1)]
    delays: Annotated[list[Time], Field(min_length=1)]
    snr_db: list[Decibels]


def head_to_head_settings(params: dict[str, Any], **knobs: Any) -> HeadToHead:
    """The section, with each knob that is not None in place of its own value."""
    section = params.get(SECTION)
    if not isinstance(section, dict):
        keys = ", ".join(HeadToHead.model_fields)
        raise InputError(f"params.yaml needs a section {SECTION!r} with the settings {keys}.")
    return validated(HeadToHead, section | {k: v for k, v in knobs.items() if v is not None}, SECTION)


@dataclass(frozen=True)
class Comparison:
    """The head-to-head on one dataset. ``same_windows`` and ``own_form`` hold each paper's method."""

    settings: HeadToHead
    data: PublicDataset
    same_windows: dict[str, Adapted]
    own_form: dict[str, Adapted]

    @property
    def chosen(self) -> ComparedDataset:
        return self.settings.datasets[self.data.name]

    @property
    def dataset(self) -> Dataset:
        name, chosen = self.data.name, self.chosen
        return Dataset(path=f"data/{name}", public=name, subjects=chosen.subjects, interval=chosen.interval)

    @property
    def windows(self) -> SameWindows:
        return self.windows_at(self.data.fs)

    def windows_at(self, fs: float) -> SameWindows:
        window, step = (to_samples(t, fs, "a time") for t in (self.settings.window, self.settings.step))
        return SameWindows(cleaning(self.data.mains), len(self.data.channels), window, step, fs)

    @property
    def stride(self) -> int:
        return self.windows.stride

    def plan(self, read: Reader, max_subjects: int | None = None) -> Plan:
        everyone = read(self.dataset)
        subjects = replace(everyone, members=everyone.members[:max_subjects])
        return [(subjects, list(self._tasks(subjects)))]

    def _tasks(self, subjects: Subjects) -> Iterator[Task]:
        protocols = {HELD_OUT: self.chosen.held_out} | {name: Protocol(**p) for name, p in ACROSS.items()}
        windows, fs = self.windows, self.data.fs
        ours = windows.decoder_and_baselines()

        def tasks(
            experiment: str,
            condition: str,
            methods: Mapping[str, Learner],
            protocol: str = HELD_OUT,
            **changes: Any,
        ) -> Iterator[Task]:
            labels = {"experiment": experiment, "protocol": protocol, "condition": condition}
            for name, method in methods.items():
                yield Task(labels | {"method": name}, method, protocols[protocol], Condition(**changes))

        most = most_training_trials(subjects, protocols[HELD_OUT], f"{SECTION}.datasets.{self.data.name}")
        yield from tasks(TRANSFER, WITHIN, ours)
        yield from tasks(TRANSFER, WITHIN, {name: paper.method for name, paper in self.same_windows.items()})
        yield from tasks(OWN_FORM, WITHIN, {name: paper.method for name, paper in self.own_form.items()})
        if self.chosen.published_baseline:
            # As the dataset's authors ran it, with no notch.
            theirs = replace(windows, filters=cleaning(None)).baseline(HUDGINS)
            yield from tasks(REPLICATION, WITHIN, {HUDGINS: theirs})
        for rate in dict.fromkeys([fs, *self.chosen.lower_rates]) if self.chosen.lower_rates else []:
            methods = ours if rate == fs else self.windows_at(rate).decoder_and_baselines()
            at: dict[str, Any] = {"rate": None if rate == fs else rate}
            yield from tasks(BANDWIDTH, f"{rate:g} Hz", methods, **at)
            for db in sorted(self.settings.snr_db)[-1:]:
                noisy: dict[str, Any] = at | {"snr_db": db, "mains": self.data.mains}
                yield from tasks(BANDWIDTH, f"{rate:g} Hz, simulated noise at {db:g} dB", methods, **noisy)
        if self.chosen.main_only:
            return
        for count in range(1, most + 1):
            yield from tasks(TRAINING, str(count), ours, train_trials=count, stride=self.stride)
        for name, fault in self._faults().items():
            # Only the decoder can fill in a channel, so a dead electrode would compare no classifiers.
            methods = {DECODER: ours[DECODER]} if "dead_electrode" in fault else ours
            yield from tasks(DISTURBANCE, name, methods, **fault, stride=self.stride, mains=self.data.mains)
        if any(len({trial["arm"] for trial in subject.labels}) > 1 for subject in subjects.members):
            yield from tasks(TRANSFER, ACROSS_ARMS, ours, "across_arms")
            yield from tasks(TRANSFER, RECENTRED, ours, "across_arms", use="recentred")
        for window in sorted({to_samples(delay, fs, "a time") for delay in self.settings.delays}):
            other = replace(windows, window=window).decoder_and_baselines()
            methods = ours if window == windows.window else other
            yield from tasks(DELAY, f"{1000 * window / fs:g}", methods, stride=self.stride)
        if len(subjects) > 1:
            yield from tasks(TRANSFER, LEFT_OUT, ours, "across_subjects", among=protocols[HELD_OUT])

    def _faults(self) -> dict[str, dict[str, Any]]:
        noise = {f"noise at {db:g} dB": {"snr_db": db} for db in self.settings.snr_db}
        hum = {f"hum at {db:g} dB": {"hum_db": db} for db in self.settings.snr_db}
        turned = {"ring turned": {"turn": "either way"}} if len(self.data.channels) >= SMALLEST_RING else {}
        return {"none": {}, **noise, **hum, "dead electrode": {"dead_electrode": True}, **turned}


def head_to_head_comparisons(params: dict[str, Any], **knobs: Any) -> dict[str, Comparison]:
    """By dataset, with the papers' methods taken from the studies of ``params``."""
    settings, comparisons = head_to_head_settings(params, **knobs), {}
    for name in settings.datasets:
        with blaming(f"{SECTION}.datasets"):
            comparisons[name] = comparison = Comparison(settings, find_dataset(name), {}, {})
        for key in ("window", "step"):
            with blaming(f"{SECTION}.{key}, on {name}"):
                to_samples(getattr(settings, key), comparison.data.fs, "a time", 4 if key == "window" else 1)
        for rate in comparison.chosen.lower_rates:
            if not LOWEST_RAW_RATE <= rate < comparison.data.fs:
                raise InputError(
                    f"{SECTION}.datasets.{name}.lower_rates: each must be at least {LOWEST_RAW_RATE} Hz, and "
                    f"below the dataset's {comparison.data.fs:g} Hz; got {rate:g}."
                )
        for label, study_name in settings.papers.items():
            with blaming(f"{SECTION}.papers.{label}"):
                if label in (DECODER, *BASELINES):
                    raise InputError("that label is taken. Choose another.")
                study = study_settings(params, study_name)
                comparison.same_windows[label] = comparison.windows.paper(study.method, study.dataset)
                comparison.own_form[label] = in_own_form(study.method, study.dataset, comparison.data)
    return comparisons


def most_training_trials(subjects: Subjects, held_out: Protocol, where: str) -> int:
    """Of one gesture in any split. Every subject must have a split."""
    most = 0
    for subject in subjects.members:
        if not (splits := make_splits(labels := pd.DataFrame(subject.labels), held_out)):
            raise InputError(
                f"{where}.{HELD_OUT} leaves subject {subject.name} no two gestures with trials on both "
                "sides. Correct its label and test."
            )
        most = max(most, *(int(trial_ranks(labels, split).max()) + 1 for split in splits))
    return most
