"""What a study compares: the levels of its factors, its rivals, and what its paper leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from myostudy.core.errors import InputError, blaming
from myostudy.study.conditions import Condition
from myostudy.study.engine import AS_RECORDED, Plan, Reader
from myostudy.study.methods import Chosen, learner
from myostudy.study.scoring import Task
from myostudy.study.settings import AS_PUBLISHED, HELD_OUT, Method, Protocol, Study

CLASSIFIER = "classifier"
OWN = "own"
CHOSEN = "chosen"
_COLUMNS = ["factor", "level", "by", "method", "own_level", "own_by"]


@dataclass(frozen=True)
class Variants:
    """``table`` has a row for each ``factor``, ``level`` and, where two factors are crossed, level ``by``.

    Its ``method`` is a key of ``methods``. ``own_level`` and ``own_by`` mark the study's own settings.
    """

    methods: dict[str, Method]
    table: pd.DataFrame


@dataclass(frozen=True)
class OpenChoice:
    """One ``level`` of a ``choice``. ``study`` has its settings, and only the factors that claims compare."""

    choice: str
    level: str
    is_ours: bool
    study: Study
    variants: Variants

    @property
    def labels(self) -> dict[str, str]:
        """Our own level is the same for every choice, and is scored once."""
        choice, level = ("", AS_RECORDED) if self.is_ours else (self.choice, self.level)
        return {"choice": choice, "condition": level}


def sweep_plan(study: Study, read: Reader) -> Plan:
    """Each level of the study's factors, and the levels that the training trials choose."""
    tasks = tasks_of(sweep_variants(study).methods, study.swept_protocols)
    if study.sweep.chooses:
        tuned, vote = Chosen.of(study), Condition(vote=study.segments.vote)
        # A paper's protocol is for the paper's settings.
        fair = {name: p for name, p in study.swept_protocols.items() if name != AS_PUBLISHED and not p.leaks}
        tasks += [Task({"protocol": name, "method": CHOSEN}, tuned, p, vote) for name, p in fair.items()]
    return [(read(study.dataset), tasks)]


def rivals_plan(study: Study, read: Reader) -> Plan:
    return [(read(study.dataset), tasks_of(classifier_variants(study).methods, study.protocols))]


def open_choices_plan(study: Study, read: Reader) -> Plan:
    """Only what a claim is judged on: the factors' levels held out, and the own method as published too."""
    plan: dict[str, tuple[Any, list[Task]]] = {}
    for choice in {str(choice.labels): choice for choice in open_choices(study)}.values():
        dataset, protocols, methods = choice.study.dataset, choice.study.protocols, choice.variants.methods
        claims = [claim for claim in choice.study.claims.values() if not claim.not_comparable]
        of_levels = {HELD_OUT, *(claim.fair_protocol for claim in claims if claim.factor)}
        of_own = {AS_PUBLISHED, *(claim.fair_protocol for claim in claims)} - of_levels
        if (key := dataset.model_dump_json()) not in plan:
            plan[key] = read(dataset), []
        for tested, names in [(methods, of_levels), ({OWN: methods[OWN]}, of_own)]:
            plan[key][1].extend(
                tasks_of(tested, {n: p for n, p in protocols.items() if n in names}, **choice.labels)
            )
    return list(plan.values())


def tasks_of(methods: Mapping[str, Method], protocols: Mapping[str, Protocol], **labels: str) -> list[Task]:
    learners = {name: learner(method) for name, method in methods.items()}
    votes = {name: Condition(vote=method.segments.vote) for name, method in methods.items()}
    return [
        Task(
            labels | {"protocol": protocol, "method": name}, learners[name], protocols[protocol], votes[name]
        )
        for name, protocol in product(learners, protocols)
    ]


def sweep_variants(study: Study) -> Variants:
    """Change one factor at a time. Levels that come to the same method share it."""
    own = study.method
    methods, rows = {OWN: own}, []
    for name, factor in study.sweep.factors.items():
        crossed = (
            {by: {factor.by: by} for by in study.sweep.factors[factor.by].levels} if factor.by else {"": {}}
        )
        own_by = max(crossed, key=lambda by: with_levels(study, crossed[by]) == own)
        for (by, base), level in product(crossed.items(), factor.levels):
            method = with_levels(study, base | {name: level})
            if factor.choose and method.segments.vote != own.segments.vote:
                raise InputError(
                    f"sweep.factors.{name}: the training trials cannot choose a vote, as they do not show "
                    "what its delay costs. Set choose: false."
                )
            key = next((k for k, m in methods.items() if m == method), f"{name}: {level} {by}".strip())
            methods[key] = method
            rows.append([name, level, by, key, with_levels(study, {name: level}) == own, by == own_by])
    return Variants(methods, pd.DataFrame(rows, columns=_COLUMNS))


def identical_levels(study: Study) -> dict[str, list[list[str]]]:
    """Each factor's groups of levels that give the same predictions by construction.

    They are those that the factor declares, and those whose settings are the same. A tie proves nothing.
    """
    groups = {name: list(factor.identical) for name, factor in study.sweep.factors.items()}
    table = pd.concat([sweep_variants(study).table, classifier_variants(study).table])
    for (name, _), levels in table[table["own_by"]].groupby(["factor", "method"])["level"]:
        groups.setdefault(name, []).extend([list(levels)] if len(levels) > 1 else [])
    return groups


def classifier_variants(study: Study) -> Variants:
    """The study's classifier, then its rivals. A rival's ``features`` replace those keys of the study's."""
    own = study.classifier.name
    methods = {own: study.method}
    for name, rival in study.rivals.items():
        classifier = rival.model_dump() | {"name": name}
        features = classifier.pop("features", {})
        features = features if isinstance(features, dict) else {"names": features}
        changes = {CLASSIFIER: classifier, "features": study.features.model_dump() | features}
        methods[name] = study.method.changed(changes, f"rivals.{name}")
    rows = [[CLASSIFIER, name, "", name, name == own, True] for name in methods]
    return Variants(methods, pd.DataFrame(rows, columns=_COLUMNS))


def open_choices(study: Study) -> list[OpenChoice]:
    claims = {name: claim for name, claim in study.claims.items() if claim.factor != CLASSIFIER}
    factors = {
        name: factor.model_copy(update={"by": None, "choose": False})
        for name, factor in study.sweep.factors.items()
        if name in {claim.factor for claim in claims.values()}
    }
    sweep = study.sweep.model_copy(update={"factors": factors})
    narrow = study.model_copy(update={"claims": claims, "sweep": sweep})
    ours, choices = sweep_variants(narrow), []
    for choice, levels in study.open_choices.items():
        for level, changes in levels.items():
            # Applied after the factors' levels, which could otherwise undo it.
            of_method = {key: v for key, v in changes.items() if key.split(".")[0] in Method.model_fields}
            with blaming(f"open_choices.{choice}.{level}"):
                variants = Variants(
                    {name: m.changed(of_method) for name, m in ours.methods.items()}, ours.table
                )
                choices.append(OpenChoice(choice, level, not changes, narrow.changed(changes), variants))
    return choices


def every_method(study: Study) -> list[Method]:
    compared = [sweep_variants(study), classifier_variants(study), *(c.variants for c in open_choices(study))]
    return [method for variants in compared for method in variants.methods.values()]


def with_levels(study: Study, levels: dict[str, str]) -> Method:
    """The study's method with these factors at these levels."""
    method = study.method
    for name, level in levels.items():
        factor = study.sweep.factors[name]
        try:
            method = method.changed({factor.setting: factor.levels[level]})
        except InputError as error:
            raise InputError(f"sweep.factors.{name}, level {level!r}: {error}") from None
    return method
