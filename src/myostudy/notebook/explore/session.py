"""Answer for a set of picks with the pipeline's own engine and store."""

from functools import cache, lru_cache
from pathlib import Path

import pandas as pd

from myostudy.core.errors import InputError
from myostudy.notebook.explore.menus import Picks, picked_method
from myostudy.results.accuracy import decide
from myostudy.results.tables import Results
from myostudy.study.comparisons import tasks_of
from myostudy.study.engine import run
from myostudy.study.project import Project
from myostudy.study.settings import HELD_OUT, Method, Protocol
from myostudy.study.trial_set import TrialSet


class Session(Project):
    """The studies of the params.yaml in ``root``."""

    def __init__(self, root: Path | None) -> None:
        super().__init__(root)
        self.subjects = cache(lambda study: self.read(self.study(study).dataset))
        self.trials = lru_cache(maxsize=3)(lambda study, subject: TrialSet(self.subjects(study).of(subject)))
        self.decisions = lru_cache(maxsize=64)(self._score)

    def method(self, picks: Picks) -> Method:
        return picked_method(self.study(picks.study), picks)

    def protocol(self, study: str) -> Protocol:
        """The first run of the held-out protocol. More would only repeat it with other seeds."""
        return self.study(study).protocols[HELD_OUT].model_copy(update={"repeats": 1})

    def _score(self, picks: Picks) -> tuple[pd.DataFrame, list[str]]:
        """The subject's held-out decisions, and what was left out."""
        subjects, method = self.subjects(picks.study), self.method(picks)
        tasks = tasks_of({picks.classifier: method}, {HELD_OUT: self.protocol(picks.study)})
        results = Results.collect(run([(subjects, tasks)], self.store, only={subjects.name: picks.subject}))
        if (own := results.where(subject=picks.subject).predictions).empty:
            raise InputError(
                f"No trial of subject {picks.subject} can be held out. That takes two gestures with two "
                "trials each, which are no shorter than the window."
            )
        return decide(own, method.segments.decide_per), results.notes
