"""The usual questions about a study's recordings, each as a call of ``evaluate``, or why it cannot be put."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from myostudy.core.errors import InputError, blaming, suggest
from myostudy.core.lengths import Length
from myostudy.core.user_code import build, is_dotted
from myostudy.datasets.store import Subjects
from myostudy.results.evaluation import evaluation_tasks, shared_windows
from myostudy.signals.survey import LOWEST_RAW_RATE, Noticed
from myostudy.study.comparisons import classifier_variants
from myostudy.study.conditions import Change
from myostudy.study.engine import AS_RECORDED, Plan
from myostudy.study.head_to_head import most_training_trials
from myostudy.study.methods import DECODER_KIND, learner
from myostudy.study.named_methods import DECODER, LOG_COVARIANCE, LOG_TDAR, SameWindows
from myostudy.study.settings import ACROSS, HELD_OUT, Method, Protocol, Study
from myostudy.study.splits import make_splits

METHODS, CARRY_OVER, CALIBRATION = "methods", "carry over", "calibration"
CHANNEL_COUNT, EACH_CHANNEL, TRAINING_TRIALS, VOTE = "channels", "each channel", "training trials", "vote"
WITHOUT = "without each channel"
ALL = "all"
OTHERS = {
    "across_sessions": "another session",
    "across_arms": "another arm",
    "across_subjects": "another person",
}
USES = {
    "no calibration": "as trained",
    "unlabelled calibration": "calibrated",
    "labelled calibration": "labelled",
}
_STRONG_BASELINE = "shrinkage LDA"
_OURS = (DECODER, _STRONG_BASELINE, LOG_COVARIANCE, LOG_TDAR)
# With more, their covariances are too many for a baseline.
MANY_CHANNELS = 16


@dataclass(frozen=True)
class Question:
    """The arguments of ``evaluate``. ``level`` names the label that varies."""

    level: str
    methods: dict[str, Any]
    protocols: dict[str, Protocol]
    conditions: dict[str, dict[str, Any]] = field(default_factory=lambda: {AS_RECORDED: {}})


def check_questions(study: Study) -> None:
    """Refuse names that stand for nothing. ``own_methods`` tries the user's own."""
    settings, known = study.questions, [study.classifier.name, *study.rivals]
    if settings.classifier not in ("", *known):
        name = settings.classifier
        raise InputError(f"questions.classifier: there is no {name!r}. {suggest(name, known)}")
    for name, given in settings.methods.items():
        with blaming(f"questions.methods.{name}"):
            if name == study.classifier.name or (is_dotted(given) and name in (*known, *_OURS)):
                raise InputError("another method has that name. Rename this one.")
            if not is_dotted(given):
                SameWindows([], 1, 16, 4, 1000).named(given)


def own_methods(study: Study) -> dict[str, Any]:
    """A new classifier of windows for each dotted path among the questions' methods."""
    made = {}
    for name, path in study.questions.methods.items():
        if is_dotted(path):
            with blaming(f"questions.methods.{name}"):
                made[name] = build(path)
    return made


class Asked:
    """The ``questions`` that these subjects allow. For the others, and for parts, ``limits`` has why not."""

    def __init__(self, study: Study, subjects: Subjects, noticed: Noticed) -> None:
        check_questions(study)
        self.study, self.settings, self.subjects, self.noticed = study, study.questions, subjects, noticed
        self.first, self.held_out = subjects.members[0], {HELD_OUT: study.protocols[HELD_OUT]}
        self.classifier = self.settings.classifier or study.classifier.name
        self.limits: dict[str, list[str]] = {}
        self.questions: dict[str, Question] = {}
        for name, put in {
            METHODS: self._methods,
            CARRY_OVER: self._carry_over,
            CALIBRATION: self._calibration,
            CHANNEL_COUNT: self._channel_count,
            EACH_CHANNEL: self._each_channel,
            WITHOUT: self._without_each_channel,
            TRAINING_TRIALS: self._training_trials,
            VOTE: self._vote,
        }.items():
            is_possible = study.segments.kind == "windows"
            found = list(put()) if is_possible else ["This needs segments of the kind windows."]
            self.limits[name] = [part for part in found if isinstance(part, str)]
            if found and isinstance(found[-1], Question):
                self.questions[name] = found[-1]

    def plan(self) -> Plan:
        """Only a method of the user's own may stop the run by failing. Ours may not suit the recordings."""
        tasks = []
        for name, question in self.questions.items():
            changes = {label: Change(**change) for label, change in question.conditions.items()}
            tasks += [
                replace(
                    t, labels={"question": name} | t.labels, is_optional=t.labels["method"] not in self.own
                )
                for t in evaluation_tasks(
                    question.methods, question.protocols, changes, self.windows, self.first
                )
            ]
        return [(self.subjects, tasks)] if tasks else []

    @property
    def lengths(self) -> tuple[Length, Length]:
        """The study's window and step."""
        window = self.study.segments.window or 1
        return window, self.study.segments.step or window

    @cached_property
    def windows(self) -> SameWindows:
        return shared_windows(self.first, self.noticed, *self.lengths)

    @cached_property
    def own(self) -> dict[str, Any]:
        return own_methods(self.study)

    @cached_property
    def _method(self) -> Method:
        return classifier_variants(self.study).methods[self.classifier]

    @cached_property
    def _probe(self) -> dict[str, Any]:
        """One object for all questions, so that those with the same training share its models."""
        return {self.classifier: learner(self._method)}

    @cached_property
    def _decoder(self) -> dict[str, Any]:
        return {DECODER: self.windows.decoder(ring=self.settings.ring)}

    @property
    def _is_raw(self) -> bool:
        return not self.noticed.envelope and self.first.fs >= LOWEST_RAW_RATE

    def _methods(self) -> Iterator[Question | str]:
        ours = {name: given for name, given in self.settings.methods.items() if name not in self.own}
        if ours and not self._is_raw:
            yield f"{', '.join(ours)}: left out, as they need raw EMG at {LOWEST_RAW_RATE} Hz or more."
        if methods := self.own | (ours if self._is_raw else {}):
            study = {self.study.classifier.name: self.study.method}
            yield Question("method", study | methods, self.held_out)
        elif not ours:
            yield _not_asked("methods")

    @cached_property
    def _labels(self) -> pd.DataFrame:
        return pd.DataFrame([trial for subject in self.subjects.members for trial in subject.labels])

    @cached_property
    def _across(self) -> dict[str, Protocol | str]:
        """Each protocol that is asked for, or why it is impossible."""
        found: dict[str, Protocol | str] = {}
        for name in self.settings.protocols:
            found[name] = protocol = Protocol(**ACROSS[name])
            lead = f"{OTHERS[name].capitalize()} cannot be tested:"
            if not make_splits(self._labels, protocol):
                found[name] = (
                    f"{lead} that takes the same gestures from two {protocol.label}s. If you have them, "
                    f"put {{{protocol.label}}} in the pattern."
                )
            elif protocol.pools_subjects and len({tuple(s.channels) for s in self.subjects.members}) > 1:
                found[name] = f"{lead} the subjects' channels differ in their names or order."
        return found

    def _carry_over(self) -> Iterator[Question | str]:
        yield from (why for why in self._across.values() if isinstance(why, str))
        if possible := {name: p for name, p in self._across.items() if isinstance(p, Protocol)}:
            baseline = LOG_TDAR if len(self.first.channels) > MANY_CHANNELS else _STRONG_BASELINE
            strong = {baseline: baseline} | self._decoder if self._is_raw else {}
            yield Question("protocol", self._probe | self.own | strong, self.held_out | possible)
        elif not self._across:
            yield _not_asked("protocols")

    def _calibration(self) -> Iterator[Question | str]:
        possible = [(name, p) for name, p in self._across.items() if isinstance(p, Protocol)]
        if not self._across:
            yield _not_asked("protocols")
        elif not possible:
            yield "Calibration cannot be tested: that takes another session, arm or person."
        elif not self._labels.duplicated(list({"subject", "gesture", str(possible[0][1].label)})).any():
            yield "Calibration cannot be tested: that takes a second trial of each gesture, to be scored."
        elif not self._is_raw:
            yield f"Calibration cannot be tested: it needs raw EMG at {LOWEST_RAW_RATE} Hz or more."
        else:
            baseline = LOG_TDAR if len(self.first.channels) > MANY_CHANNELS else LOG_COVARIANCE
            rival = {baseline: self.windows.remedied(baseline, self.settings.ring)}
            conditions = {name: {"use": use} for name, use in USES.items()}
            yield Question("condition", self._decoder | rival, dict(possible[:1]), conditions)

    def _channel_count(self) -> Iterator[Question | str]:
        total = len(self.first.channels)
        counts = sorted({count for count in self.settings.channel_counts if count < total})
        if total == 1:
            yield "Fewer channels cannot be tested: there is only one."
        elif not counts:
            yield _not_asked("channel_counts", f"numbers below {total}")
        elif self._method.classifier.kind == DECODER_KIND:
            yield "The decoder chooses no channels. Name another classifier in questions.classifier."
        else:
            best = {"features.channels": "best"}
            methods = {str(n): self._method.changed(best | {"features.channel_count": n}) for n in counts}
            whole = self._method.changed({"features.channels": "all", "features.channel_count": 1})
            yield Question("method", methods | {str(total): whole}, self.held_out)

    def _each_channel(self) -> Iterator[Question | str]:
        if len(self.first.channels) == 1:
            yield "Channels cannot be compared: there is only one."
        elif not self.settings.each_channel:
            yield _not_asked("each_channel", "true")
        else:
            alone = {name: {"channels": [name]} for name in self.first.channels}
            yield Question("condition", self._probe, self.held_out, alone)

    def _without_each_channel(self) -> Iterator[Question | str]:
        if EACH_CHANNEL not in self.questions:
            yield from self.limits[EACH_CHANNEL]
        else:
            names = self.first.channels
            without = {name: {"channels": [other for other in names if other != name]} for name in names}
            yield Question("condition", self._probe, self.held_out, {AS_RECORDED: {}} | without)

    def _training_trials(self) -> Iterator[Question | str]:
        protocol = self.held_out[HELD_OUT]
        tested = [s for s in self.subjects.members if make_splits(pd.DataFrame(s.labels), protocol)]
        most = most_training_trials(replace(self.subjects, members=tested), protocol, "protocols")
        if most < 2:
            yield "Fewer training trials cannot be tested: that takes two of a gesture by one subject."
        elif counts := sorted({count for count in self.settings.train_trials if count < most}):
            fewer = {str(count): {"train_trials": count} for count in counts}
            yield Question("condition", self._probe, self.held_out, fewer | {ALL: {}})
        else:
            yield _not_asked("train_trials", f"numbers below {most}")

    def _vote(self) -> Iterator[Question | str]:
        if len(counts := sorted({1, *self.settings.votes})) == 1:
            yield _not_asked("votes", "numbers of windows")
        else:
            yield Question("condition", self._probe, self.held_out, {str(n): {"vote": n} for n in counts})


def _not_asked(key: str, what: str = "some") -> str:
    return f"This is not asked. To ask it, give {what} under questions.{key} in params.yaml."
