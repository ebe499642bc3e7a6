"""Electrodes that were put on anew: from the predictions to each subject's scores."""

from collections.abc import Mapping, Sequence

import pandas as pd

from myostudy.core.errors import InputError, suggest
from myostudy.results.accuracy import accuracy, decide
from myostudy.results.head_to_head import HeadToHeadTables
from myostudy.results.statistics import means
from myostudy.study.reworn import Reworn

SEEN, UNSEEN = "seen in design", "the rest"


class RewornTables:
    """``predictions`` and ``settings`` are by block of the section ``reworn``.

    Scores have the columns of the head-to-head's, so that its figures and tests serve here too.
    """

    leads = staticmethod(HeadToHeadTables.leads)

    def __init__(self, settings: Mapping[str, Reworn], predictions: Mapping[str, pd.DataFrame]) -> None:
        self.settings, self.predictions = settings, predictions

    def scores(self, *blocks: str, by_design: bool = False) -> pd.DataFrame:
        """Each subject's accuracy per window, with the remedy as the ``level``.

        ``dataset`` is the block's dataset or, if it has several, the fault. ``by_design`` scores the trials
        that the design has seen apart from the rest.
        """
        return pd.concat([self._scores(block, by_design) for block in blocks], ignore_index=True)

    @staticmethod
    def means(scores: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
        return means(scores, ["dataset", *by, "level", "method"])

    def _scores(self, block: str, by_design: bool) -> pd.DataFrame:
        if block not in self.settings:
            raise InputError(f"params.yaml has no block reworn.{block}. {suggest(block, self.settings)}")
        settings, rows = self.settings[block], self.predictions[block]
        is_seen = rows.isin(settings.design_data).any(axis=1)
        rows = rows.assign(trials=is_seen.map({True: SEEN, False: UNSEEN}) if by_design else "all")
        scores = accuracy(decide(rows, "window"), ["condition", "remedy", "trials", "method", "subject"])
        fault, remedy, gestures = scores.pop("condition"), scores.pop("remedy"), rows["gesture"].nunique()
        name = fault if len(settings.faults) > 1 else f"{settings.data.name}, {gestures} gestures"
        return scores.assign(dataset=name, level=remedy, chance=100 / gestures)
