"""One job: fit and test each of a list of tasks on one set of trials."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from myostudy.core.trials import LABELS
from myostudy.study.commanding import Commanding
from myostudy.study.conditions import Condition, running_vote, trial_ranks
from myostudy.study.methods import PARTS, Chosen, Fitted, Learner, OnSegments, OnSignals, Outcome
from myostudy.study.settings import Protocol
from myostudy.study.splits import Split, make_splits
from myostudy.study.trial_set import TrialSet

REJECTED = "(rejected)"
COUNTS = pa.schema(
    {"run": pa.int64(), "split": pa.int64()}
    | dict.fromkeys([*LABELS, "part", "predicted"], pa.string())
    | {"windows": pa.int64()}
)


@dataclass(frozen=True)
class Task:
    """A method under a protocol and a condition. The ``labels`` name them, and change no result.

    The failure of one that ``is_optional`` is a note, and stops nothing.
    """

    labels: dict[str, str]
    method: Learner | Commanding
    protocol: Protocol
    condition: Condition = field(default_factory=Condition)
    is_optional: bool = False


class Record(NamedTuple):
    """The result of one task for one subject, or for all if they are pooled.

    ``counts`` says how many ``windows`` of each trial were ``predicted`` to be each gesture. ``fits`` has the
    facts of each fitted model, and ``notes`` the kind and the detail of whatever was left out.
    """

    counts: pa.Table
    fits: list[dict[str, Any]]
    notes: dict[str, str]


def score_tasks(whole: TrialSet, tasks: Sequence[Task], tested: str | None) -> list[Record | Exception]:
    """Of pooled trials, only the splits that test the subject ``tested`` are scored, if one is named."""
    results = list[Record | Exception]()
    models: dict[int, dict[Hashable, Fitted | None]] = {}
    for place, task in enumerate(tasks):
        # A model is kept only as long as a later condition may need it.
        keep = any(t.method is task.method and t.protocol == task.protocol for t in tasks[place + 1 :])
        kept = models.setdefault(id(task.method), {}) if keep else models.pop(id(task.method), {})
        try:
            results.append(_score(task, whole.narrowed(task.condition), tested, kept, keep))
        except Exception as error:
            results.append(error)
    return results


def _score(
    task: Task, trials: TrialSet, tested: str | None, models: dict[Hashable, Fitted | None], keep: bool
) -> Record:
    method, condition, notes = task.method, task.condition, dict[str, str]()
    counts, fits = [], list[dict[str, Any]]()
    for split in _splits(task, trials, tested, notes):
        if condition.train_trials and trial_ranks(trials.labels, split).max() + 1 < condition.train_trials:
            notes["few_trials"] = str(condition.train_trials)
        split = condition.with_fewer_trials(split, trials.labels)
        # A decoder has no seed, so the runs of a fixed split share it.
        seed = None if isinstance(method, OnSignals) else (task.protocol.model_dump_json(), split.number)
        key = str([condition.channels, condition.among, condition.rate]), split.train.tobytes(), seed
        fitted = models[key] if key in models else method.fit(trials, split)
        if keep or seed is None:
            models[key] = fitted
        if fitted and fitted.facts.get("choices") == {}:
            notes["unchosen"] = ""
        if isinstance(method, OnSegments):
            notes["votes"] = method.segments.kind
        met = trials.disturbed(split, condition)
        where = {"run": split.run, "subject": trials.subject, "split": split.number}
        for placement in condition.placements(split, trials.labels):
            if outcome := fitted and method.decide(fitted, met, placement, condition):
                outcome = _voted(outcome, condition) if condition.vote > 1 else outcome
                counts.append(_count(outcome, split, trials))
                fits.append(where | outcome.facts)
            else:
                notes["too_short"] = ""
    return Record(_table(counts, trials), fits, notes)


def _splits(task: Task, trials: TrialSet, tested: str | None, notes: dict[str, str]) -> list[Split]:
    if task.protocol.unit == "trial":
        splits = trials.splits(task.protocol)
        gestures = {gesture for split in splits for gesture in trials.gestures[split.test]}
        untested = [name for code, name in enumerate(trials.gesture_names) if code not in gestures]
        if splits and untested:
            notes["untested"] = ", ".join(untested)
    elif isinstance(task.method, OnSignals | Chosen | Commanding) or task.condition.vote > 1:
        notes["whole_trials"] = ""
        return []
    else:
        splits = make_splits(trials.labels.iloc[task.method.trial_of_row(trials)], task.protocol)
    if not splits:
        notes["no_split"] = task.protocol.unit
    return [split for split in splits if tested is None or trials.trials[split.test[0]].subject == tested]


def _voted(outcome: Outcome, condition: Condition) -> Outcome:
    """A decision then rests on the signal of all the windows that vote."""
    facts = dict(outcome.facts)
    if "step_seconds" in facts:
        facts["window_seconds"] += (condition.vote - 1) * condition.stride * facts["step_seconds"]
    predicted = running_vote(outcome.predicted, outcome.trial, condition.vote)
    return outcome._replace(predicted=predicted, facts=facts)


def _count(outcome: Outcome, split: Split, trials: TrialSet) -> np.ndarray:
    """Rows of run, split, trial, part, predicted gesture and windows."""
    shape = len(trials.trials), len(PARTS), len(trials.gesture_names) + 1
    cells, windows = np.unique(np.ravel_multi_index(outcome[:3], shape), return_counts=True)
    where = np.full((len(cells), 2), [split.run, split.number])
    return np.column_stack([where, *np.unravel_index(cells, shape), windows])


def _table(counts: list[np.ndarray], trials: TrialSet) -> pa.Table:
    """The gestures stand in the order of the recordings, which every later table and figure keeps."""
    rows = np.concatenate([np.empty((0, 6), int), *counts])
    run, split, trial, part, predicted, windows = rows[trials.gestures[rows[:, 2]].argsort(kind="stable")].T
    labels = [pa.array(trials.labels[label], pa.string()) for label in LABELS]
    names = pa.array(PARTS).take(part), pa.array([*trials.gesture_names, REJECTED]).take(predicted)
    return pa.table([run, split, *(label.take(trial) for label in labels), *names, windows], schema=COUNTS)
