"""The one engine. It takes tasks on datasets, finds what the store has, and computes the rest side by side.

``evaluate``, the stages, the notebooks and the explorer differ only in their plan.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import groupby, takewhile
from pickle import PicklingError
from typing import Any

from myostudy.core.errors import InputError
from myostudy.core.jobs import count_at_once, run_jobs, runs_here
from myostudy.core.source_code import digest_logic
from myostudy.core.terminal import announce
from myostudy.core.user_code import Failure, Fingerprint, pack, unpack
from myostudy.datasets.source import Dataset
from myostudy.datasets.store import Subject, Subjects
from myostudy.study.commanding import Commanding
from myostudy.study.methods import OnSignals, OnWindows
from myostudy.study.scoring import COUNTS, Record, Task, score_tasks
from myostudy.study.settings import HELD_OUT
from myostudy.study.store import FORMAT, Scored, Store
from myostudy.study.trial_set import TrialSet

Plan = list[tuple[Subjects, list[Task]]]
Reader = Callable[[Dataset], Subjects]

AS_RECORDED = "as recorded"
FAILED = "failed"

# The code that a job runs. Whatever else decides a result is in its task.
JOB_CODE = [
    *["core/lengths.py", "core/settings.py", "core/trials.py", "signals/filters.py", "signals/segments.py"],
    *["features", "classifiers", "study/conditions.py", "study/feature_table.py", "study/methods.py"],
    *["study/scoring.py", "study/splits.py", "study/trial_set.py", "decoder/smoothing.py"],
]
DECODER_CODE = ["decoder", "study/commanding.py", "study/remedied_lda.py"]
UNUSED_CODE = ["features/manual.py", "decoder/storage.py", "decoder/version1.py"]

_NOTES = {
    "no_split": "Subject {subject}: left out of {protocol}, "
    "which needs two gestures with {detail}s on both sides.",
    "untested": "Subject {subject}: {protocol} does not test {detail}: no trial of it can be held out.",
    "too_short": "Subject {subject}: a split of {protocol} is left out, as its trials are too short.",
    "unchosen": "Subject {subject}: too few training trials to choose among; "
    "the study's own settings are kept.",
    "few_trials": "Subject {subject}: {protocol} leaves fewer than {detail} training trials of each gesture.",
    "whole_trials": "{method} needs whole trials, so it is left out of {protocol}.",
    FAILED: "It failed on {detail}",
    "votes": "{method} gets the same {detail} as the others, and its own windows vote within it: "
    "every method makes one decision for each {detail}.",
}
# A method that counts or logs in a global changes its own fingerprint by running, and is still the same.
_before_running: dict[str, str] = {}


@dataclass(frozen=True)
class _Job:
    """Tasks on one subject's trials, or on everyone's. Of those, it may test only the subject ``tested``."""

    dataset: str
    subjects: list[Subject]
    tested: str | None
    tasks: list[tuple[str, Task]]

    @property
    def subject(self) -> str:
        return self.subjects[0].name if len(self.subjects) == 1 else "pooled"


def run(
    plan: Plan,
    store: Store,
    description: str = "",
    only: Mapping[str, str] | None = None,
    trains: bool = True,
) -> list[Scored]:
    """Each task's record for each subject, or ``only`` for one of each dataset.

    If anything must be trained, the ``description`` opens a line that says so, and names the progress bar.
    Where it may not, as ``trains`` is off, that is an error.
    """
    methods = {id(task.method): task for _, tasks in plan for task in tasks}
    prints = {place: _fingerprint(task) for place, task in methods.items()}
    jobs = list(_jobs(plan, prints, only))
    records = {key: record for job in jobs for key, task in job.tasks if (record := _get(store, key, task))}
    stored, planned, missing = set(records), set(records), []
    for job in jobs:
        # Tasks that differ only in their labels share a key, and are scored once.
        if tasks := {key: task for key, task in job.tasks if key not in planned}:
            missing.append(replace(job, tasks=list(tasks.items())))
            planned |= set(tasks)
    if missing and not trains:
        raise InputError(
            f"{description}: {len(planned - stored)} of {len(planned)} results are not stored for these "
            "settings and this release. Run `dvc repro` first."
        )
    if missing and description:
        names = {task.labels["method"] for job in missing for _, task in job.tasks}
        announce(
            f"{description}: training {len(names)} method(s) in {len(_batches(missing))} job(s), since "
            f"{len(planned - stored)} of {len(planned)} results are not yet stored for these settings, "
            "data and code."
        )
    try:
        records |= _compute(missing, prints, store, description)
    finally:
        for place, before in prints.items():
            if before.modules and (after := _fingerprint(methods[place]).digest) != before.digest:
                _before_running[after] = before.digest
    scored = [
        _label(job, key, task, records[key], key not in stored) for job in jobs for key, task in job.tasks
    ]
    if only is None:
        _require_predictions(scored)
    return scored


def tasks_by_key(plan: Plan) -> dict[str, Task]:
    prints = {id(task.method): _fingerprint(task) for _, tasks in plan for task in tasks}
    return {key: task for job in _jobs(plan, prints, None) for key, task in job.tasks}


def _get(store: Store, key: str, task: Task) -> Record | None:
    return store.get(key) or (store.get(f"{key}-{FAILED}") if task.is_optional else None)


def _place(key: str, record: Record) -> str:
    """A failure is stored apart, where only a task that is optional looks for it."""
    return f"{key}-{FAILED}" if FAILED in record.notes else key


def _fingerprint(task: Task) -> Fingerprint:
    with _refusing_unpicklable(task):
        found = Fingerprint(task.method)
    found.digest = _before_running.get(found.digest, found.digest)
    return found


def _jobs(plan: Plan, prints: dict[int, Fingerprint], only: Mapping[str, str] | None) -> Iterator[_Job]:
    """A job for each subject, then one for each subject who is left out, then one that pools them all."""
    code = cache(lambda with_decoder: digest_logic(JOB_CODE + DECODER_CODE * with_decoder, UNUSED_CODE))

    def describe(task: Task) -> str:
        method = prints[id(task.method)]
        with_decoder = isinstance(task.method, OnSignals | OnWindows | Commanding) or bool(method.modules)
        settings = task.protocol.model_dump_json(), task.condition.model_dump_json()
        return str([FORMAT, code(with_decoder), method.digest, *settings])

    for subjects, tasks in plan:
        everyone, described = subjects.members, [(describe(task), task) for task in tasks]
        chosen = [subject for subject in everyone if only is None or only[subjects.name] == subject.name]
        groups: list[tuple[str, list[Subject], str | None]] = [("apart", [s], None) for s in chosen]
        groups += [("left out", everyone, subject.name) for subject in chosen] + [("pooled", everyone, None)]
        for kind, members, tested in groups:
            data = str([*(subject.digest for subject in members), tested])
            keyed = [(_key(text + data), task) for text, task in described if _grouping(task) == kind]
            yield from [_Job(subjects.name, members, tested, keyed)] if keyed and members else []


def _grouping(task: Task) -> str:
    protocol = task.protocol
    leaves_out = (protocol.kind, protocol.label, protocol.unit) == ("leave_one_out", "subject", "trial")
    return "left out" if leaves_out else "pooled" if protocol.pools_subjects else "apart"


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _compute(
    jobs: list[_Job], prints: dict[int, Fingerprint], store: Store, description: str
) -> dict[str, Record]:
    """Store each job's records as it ends. After a failure, the jobs that have begun still finish."""
    records, failures, batches = dict[str, Record](), list[InputError](), _batches(jobs)
    modules = None if runs_here(len(batches)) else {name for fp in prints.values() for name in fp.modules}
    subjects = {subject.digest: subject for job in jobs for subject in job.subjects}
    # Jobs that pool the subjects wait in the queue with one copy of the trials.
    load = lru_cache(1)(lambda *digests: [trial for digest in digests for trial in subjects[digest].load()])

    def work() -> Iterator[tuple[Any, ...]]:
        for batch in takewhile(lambda _: not failures, batches):
            parts = [
                (number, [task for _, task in jobs[number].tasks], jobs[number].tested) for number in batch
            ]
            trials = load(*(subject.digest for subject in jobs[batch[0]].subjects))
            yield trials, parts if modules is None else pack(parts, modules), modules

    for task in {id(task.method): task for job in jobs for _, task in job.tasks}.values() if modules else []:
        with _refusing_unpicklable(task):
            pack(task.method, modules or set())
    for done in run_jobs(_work, work(), total=len(batches), description=description) if jobs else []:
        for number, results in done.items():
            for (key, task), result in zip(jobs[number].tasks, results, strict=True):
                if isinstance(result, Failure) and task.is_optional:
                    subject = jobs[number].tested or jobs[number].subject
                    result = Record(COUNTS.empty_table(), [], {FAILED: f"subject {subject}: {result.reason}"})
                if isinstance(result, Failure):
                    failures.append(_explain(result, jobs[number], task))
                else:
                    store.put(_place(key, result), records.setdefault(key, result))
    if failures:
        raise failures[0]
    return records


def _batches(jobs: list[_Job]) -> list[range]:
    """The jobs that run as one. Subjects who are left out in turn share the features of everyone's trials."""
    batches = []
    for _, group in groupby(range(len(jobs)), lambda n: jobs[n].subjects if jobs[n].tested else n):
        numbers = list(group)
        count = count_at_once(len(numbers))
        batches += [range(first, numbers[-1] + 1, count) for first in numbers[:count]]
    return batches


def _work(batch: tuple[Any, ...]) -> dict[int, list[Record | Failure]]:
    trials, parts, modules = batch
    whole, done = TrialSet(trials), {}
    for number, tasks, tested in parts if modules is None else unpack(parts, modules):
        results = score_tasks(whole, tasks, tested)
        done[number] = [Failure.of(result) if isinstance(result, Exception) else result for result in results]
    return done


def _label(job: _Job, key: str, task: Task, record: Record, is_new: bool) -> Scored:
    labels = {"dataset": job.dataset, "protocol": "", "condition": AS_RECORDED, "method": ""} | task.labels
    notes = [
        _NOTES[kind].format(subject=job.subject, detail=detail, **labels)
        for kind, detail in record.notes.items()
    ]
    return Scored(labels, _place(key, record), record, notes, is_new)


def _require_predictions(scored: list[Scored]) -> None:
    scored = [item for item in scored if FAILED not in item.record.notes]
    held_out = [item for item in scored if item.labels["protocol"] == HELD_OUT] or scored
    if scored and not any(len(item.record.counts) for item in held_out):
        if any("too_short" in item.record.notes for item in held_out):
            raise InputError("The window is longer than every trial that could be tested. Shorten it.")
        raise InputError(
            f"protocols.{held_out[0].labels['protocol']}: no subject has two gestures with trials on "
            "both sides of a split. Record at least two trials of each gesture, or correct the protocol."
        )


def _explain(failure: Failure, job: _Job, task: Task) -> InputError:
    where = f"subject {job.tested or job.subject}" + f" of {job.dataset}" * bool(job.dataset)
    error = InputError(
        f"The method {task.labels['method']!r} failed on {where}, under {task.labels['protocol']}: "
        f"{failure.reason}\nWhat had finished is stored, and will not be trained again."
    )
    if failure.traceback:
        error.add_note(failure.traceback)
    return error


@contextmanager
def _refusing_unpicklable(task: Task) -> Iterator[None]:
    try:
        yield
    except (TypeError, RecursionError, PicklingError) as error:
        raise InputError(
            f"The method {task.labels['method']!r} holds or uses something that cannot be pickled ({error}), "
            "so it can be neither recognised again nor sent to a worker. Make that thing inside fit."
        ) from None
