"""Compare any methods on any datasets, with no params.yaml."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sklearn.base import clone

from myostudy.core.errors import InputError, blaming, suggest
from myostudy.core.files import project_root
from myostudy.core.lengths import Length, to_samples
from myostudy.core.settings import Choice, validated
from myostudy.datasets.fetch import fetch
from myostudy.datasets.public import DATASETS
from myostudy.datasets.source import Dataset, Uncut
from myostudy.datasets.store import Subject, read_subjects
from myostudy.decoder import Decoder
from myostudy.results.tables import Results
from myostudy.signals.filters import cleaning
from myostudy.signals.survey import LOWEST_RAW_RATE, Noticed, rest_notes, survey_once
from myostudy.study.commanding import Commanding
from myostudy.study.conditions import Change, Commands, Condition
from myostudy.study.engine import AS_RECORDED, run
from myostudy.study.methods import Learner, OnFeatures, OnSignals, OnWindows, learner
from myostudy.study.named_methods import SameWindows
from myostudy.study.scoring import Task
from myostudy.study.settings import ACROSS, HELD_OUT, Method, Protocol
from myostudy.study.store import Store
from myostudy.study.trial_set import find_channels

_OWN_HELD_OUT = {"kind": "folds", "folds": 3}


def open_dataset(source: str | os.PathLike[str], **settings: Any) -> Dataset:
    """Describe a dataset for ``evaluate``.

    Parameters
    ----------
    source
        The name of a public dataset, which is fetched if it has to be, or a folder of recordings.
    settings
        Keys of ``dataset`` in params.yaml, such as ``pattern``, ``fs``, ``subjects`` or ``interval``.
    """
    if isinstance(source, str) and source in DATASETS and "pattern" not in settings:
        public = DATASETS[source]
        usual = {"path": str(project_root() / "data" / source), "public": source, "interval": public.interval}
        dataset = validated(Dataset, usual | public.usual | settings, "open_dataset")
        if "path" not in settings:
            fetch(source, project_root() / "data")
        return dataset
    if not isinstance(source, str | os.PathLike) or not (folder := Path(source).expanduser()).is_dir():
        raise InputError(
            f"{str(source)!r} is neither a folder nor a public dataset. {suggest(source, DATASETS)}"
        )
    dataset = validated(Dataset, {"path": str(folder.resolve())} | settings, "open_dataset")
    dataset.files(Path())  # Refuses a pattern that matches nothing.
    return dataset


def evaluate(
    methods: Mapping[str, Any] | Sequence[str],
    datasets: Mapping[str, Any] | Sequence[Any],
    protocols: Mapping[str, Any] | Sequence[str] = (HELD_OUT,),
    conditions: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    window: Length = "250 ms",
    step: Length = "25 ms",
    filters: Sequence[Mapping[str, Any]] | None = None,
    cache: str | os.PathLike[str] | bool = True,
    commands: Mapping[str, Any] | bool = False,
) -> Results:
    """Test every method on the same windows of every dataset, under every protocol and condition.

    docs/evaluate.md has examples. Wherever only names are given, a list will do.

    Parameters
    ----------
    methods
        Names for methods. A method is a scikit-learn classifier of (windows, channels, samples), a
        ``Decoder``, or one of ours: ``"decoder"``, ``"islam"``, ``"arica"``, ``"ibrahimy"``,
        ``"emayavaramban"``, or a baseline such as ``"Hudgins with LDA"``. A parameter ``fs`` that is None
        gets the rate, and a ``random_state`` that is None a seed.
    datasets
        Names for datasets, each a public one's name or an ``open_dataset``.
    protocols
        Some of ``held_out``, ``across_sessions``, ``across_arms`` and ``across_subjects``, or names for
        blocks as in params.yaml.
    conditions
        Names for changes, such as ``{"noisy": {"snr_db": 20}}``. The default is the data as recorded.
    window, step
        In samples, or as a time. They are the same for every method.
    filters
        As in params.yaml, for your own classifiers. By default they get the signal that the baselines get.
    cache
        The folder in which results are stored, or False to store none. The default is ``.cache/store``.
    commands
        True, or settings such as ``{"rest": "neutral"}``, to measure control as well: hits, wrong and false
        commands, and delay. docs/commands.md has the keys.

    Returns
    -------
    Results
        See ``scores``, ``compare``, ``plot`` and ``predictions``.
    """
    methods, protocols = _named(methods, "methods"), _named(protocols, "protocols")
    named = _named({AS_RECORDED: {}} if conditions is None else conditions, "conditions")
    changes = {name: validated(Change, change, f"conditions.{name}") for name, change in named.items()}
    changes = _with_commands(changes, commands)
    datasets = _named(datasets, "datasets")
    datasets = {name: d if isinstance(d, Dataset) else open_dataset(d) for name, d in datasets.items()}
    checked = [validated(Choice, choice, f"filters.{i}") for i, choice in enumerate(filters or [])]
    own_filters = None if filters is None else checked
    plan, notes = [], list[str]()
    with ExitStack() as stack:
        folder = cache or stack.enter_context(TemporaryDirectory())
        store = Store.of_project(project_root()) if folder is True else Store(Path(folder).expanduser())
        for name, dataset in datasets.items():
            splits = {label: _protocol(label, block, dataset) for label, block in protocols.items()}
            with blaming(f"datasets.{name}"):
                dataset = _uncut(dataset) if any(change.commands for change in changes.values()) else dataset
                subjects = replace(read_subjects(dataset, Path(), store.folder / "trials"), name=name)
                noticed, first = survey_once(subjects, dataset, store.folder / "trials"), subjects.members[0]
                windows = shared_windows(first, noticed, window, step)
                tasks = evaluation_tasks(methods, splits, changes, windows, first, own_filters, noticed.mains)
                plan.append((subjects, list(tasks)))
            found = [*subjects.notes, *noticed.warnings, *rest_notes(dataset, noticed.mostly_rest)]
            notes += [f"{name}: {note}" for note in found]
        scored = run(plan, store, "evaluate")
    leaky = [label for label, protocol in splits.items() if protocol.leaks]
    notes += [f"{n} lets trials that were trained on be scored too, which flatters." for n in leaky]
    notes += dict.fromkeys(f"{item.labels['dataset']}: {note}" for item in scored for note in item.notes)
    for label in protocols:
        if not any(len(item.record.counts) for item in scored if item.labels["protocol"] == label):
            raise InputError(
                f"protocols.{label}: no dataset has two gestures with trials on both sides of such a split. "
                "Do the recordings have the sessions, arms or subjects for it? Name them in the pattern."
            )
    simulated = [name for name, change in changes.items() if change.is_simulated]
    results = Results.collect(scored, leaky=leaky, simulated=simulated)
    if notes := notes + results.below_chance:
        warnings.warn("\n".join(notes), UserWarning, stacklevel=2)
    return replace(results, notes=notes)


def _named(given: Any, what: str) -> dict[str, Any]:
    given = [given] if isinstance(given, str | os.PathLike | Dataset) else given
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, Iterable) and not hasattr(given, "fit"):
        pairs = [((v.public or Path(v.path).name) if isinstance(v, Dataset) else v, v) for v in given]
    else:
        pairs = []
    if not pairs or not all(isinstance(name, str | int | float | os.PathLike) for name, _ in pairs):
        raise InputError(f"{what} must be a list of names, or a dictionary by name; got {given!r}.")
    if len(named := {str(name): value for name, value in pairs}) < len(pairs):
        raise InputError(f"{what} has the same name twice. Give a dictionary with a name for each.")
    return named


def _with_commands(changes: dict[str, Change], commands: Mapping[str, Any] | bool) -> dict[str, Change]:
    """All conditions share the trials, so all give commands or none does. Their own settings come first."""
    if commands is False and not any(change.commands for change in changes.values()):
        return changes
    shared = validated(Commands, {} if isinstance(commands, bool) else commands, "commands")
    own = {
        name: (change.commands or shared).model_dump(exclude_unset=True) for name, change in changes.items()
    }
    return {name: c.model_copy(update={"commands": shared.changed(own[name])}) for name, c in changes.items()}


def _uncut(dataset: Dataset) -> Uncut:
    uncut = Uncut(**dataset.model_dump())
    if uncut.everyday and Path(uncut.path).parent == project_root() / "data":
        fetch(uncut.everyday, project_root() / "data")
    return uncut


def _protocol(name: str, given: Any, dataset: Dataset) -> Protocol:
    known = {HELD_OUT: DATASETS[dataset.public].held_out if dataset.public else _OWN_HELD_OUT} | ACROSS
    if isinstance(given, str) and given not in known:
        raise InputError(f"protocols: there is no {given!r}. {suggest(given, known)}")
    protocol = validated(Protocol, known[given] if isinstance(given, str) else given, f"protocols.{name}")
    if protocol.leaks and name in known:
        raise InputError(f"protocols.{name} must split whole trials and score test trials only. Rename it.")
    return protocol


def shared_windows(first: Subject, noticed: Noticed, window: Length, step: Length) -> SameWindows:
    # A high-pass would remove an envelope's level.
    cleaned = [] if noticed.envelope or first.fs < LOWEST_RAW_RATE else cleaning(noticed.mains)
    lengths = to_samples(window, first.fs, "window", 4), to_samples(step, first.fs, "step")
    return SameWindows(cleaned, len(first.channels), *lengths, first.fs)


def evaluation_tasks(
    methods: dict[str, Any],
    protocols: dict[str, Protocol],
    changes: dict[str, Change],
    windows: SameWindows,
    first: Subject,
    filters: list[Choice] | None = None,
    mains: float | None = None,
) -> Iterator[Task]:
    learners: dict[tuple[str, int, str], Learner | Commanding] = {}
    for (label, protocol), (name, change) in product(protocols.items(), changes.items()):
        with blaming(f"conditions.{name}"):
            if protocol.unit == "window" and (change.is_simulated or change.train_trials or change.vote > 1):
                raise InputError(f"it needs whole trials, and {label} splits windows. Evaluate them apart.")
            if protocol.leaks and change.commands:
                raise InputError(f"commands need whole trials that were not trained on, which {label} lacks.")
            if change.vote > 1 and change.commands:
                raise InputError("commands weigh each window by themselves. Evaluate a vote without them.")
            channels = len(find_channels(change.channels or first.channels, first.channels))
        condition = Condition(**change.model_dump(), mains=mains if change.is_simulated else None)
        for method, given in methods.items():
            rules = change.commands
            if (key := (method, channels, str(rules and (rules.rest, rules.everyday)))) not in learners:
                with blaming(f"methods.{method}"):
                    fewer = replace(windows, channels=channels)
                    made = _learner(given, fewer, filters, first.fs)
                    learners[key] = fewer.commanding(made, rules) if rules else made
            if change.use != "as trained" and not _can_move(learners[key]):
                raise InputError(
                    f"conditions.{name}: use is {change.use!r}, which is for decoders, and {method!r} "
                    "is none. Evaluate them apart."
                )
            labels = {"protocol": label, "condition": name, "method": method}
            yield Task(labels, learners[key], protocol, condition)


def _can_move(method: Learner | Commanding) -> bool:
    return isinstance(method.method if isinstance(method, Commanding) else method, OnSignals)


def _learner(
    given: Any, windows: SameWindows, filters: list[Choice] | None, fs: float
) -> OnFeatures | OnWindows | OnSignals:
    if isinstance(given, str):
        return windows.named(given)
    # A study's own method has its own filters and windows.
    if isinstance(given, Method | OnFeatures | OnSignals):
        return learner(given) if isinstance(given, Method) else given
    if isinstance(given, type) or not (hasattr(given, "fit") and hasattr(given, "predict")):
        raise InputError(f"must be a name, or a classifier such as SVC(); got {given!r}.")
    try:
        model = clone(given, safe=False)
    except (TypeError, RuntimeError, AttributeError) as error:
        raise InputError(f"it cannot be copied ({error}). Let __init__ only store its arguments.") from None
    if not isinstance(model, Decoder):
        return OnWindows(model, windows.filters if filters is None else filters, windows.window, windows.step)
    if model.fs is not None and abs(model.fs / fs - 1) > 0.01:
        raise InputError(f"its fs is {model.fs:g} Hz, but the dataset's is {fs:g} Hz. Give it fs=None.")
    for key in ("window", "step"):
        own = getattr(model, key)
        if own != getattr(Decoder(fs), key) and to_samples(own, fs, key) != getattr(windows, key):
            raise InputError(f"its {key} is {own!r}, but all methods share one. Give that {key} to evaluate.")
    return OnSignals(model.set_params(fs=None, window=windows.window, step=windows.step))
