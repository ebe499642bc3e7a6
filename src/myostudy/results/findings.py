"""A study's results from the sweep and from the classifiers, as the report asks for them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from myostudy.core.errors import InputError, suggest
from myostudy.core.terminal import announce
from myostudy.results.accuracy import (
    Per,
    accuracy,
    accuracy_by_part,
    arm_scores,
    decide,
    gesture_rates,
    level_scores,
    subject_measures,
)
from myostudy.results.headline import DECIMALS, Headline, judge
from myostudy.results.statistics import FAMILY, against_own, anova_table, means, pairwise_table
from myostudy.results.tables import Results
from myostudy.study.comparisons import CHOSEN, CLASSIFIER, identical_levels
from myostudy.study.settings import AS_PUBLISHED, HELD_OUT, Study


@dataclass(frozen=True)
class Findings:
    study: Study
    sweep: Results
    classifiers: Results

    @property
    def per(self) -> Per:
        return self.study.segments.decide_per

    @cached_property
    def own(self) -> Results:
        """The study's method with its own settings. The claims are judged on this one."""
        return self.classifiers.of(self.study.classifier.name)

    @cached_property
    def models(self) -> dict[str, Results]:
        """That, and any whose settings the training trials chose. The first is the report's headline.

        The tuned model leads, unless the study has a paper's protocol to compare the own one under.
        """
        name, tuned = self.study.classifier.name, self.sweep.of(CHOSEN)
        models = [(name, self.own), *([(f"tuned {name}", tuned)] if len(tuned.predictions) else [])]
        return dict(models if AS_PUBLISHED in self.study.protocols else models[::-1])

    @property
    def model(self) -> str:
        return next(iter(self.models))

    @property
    def headline(self) -> Results:
        return self.models[self.model]

    @cached_property
    def held_out(self) -> Headline:
        """The headline model's score on held-out trials, beside what a guess gets."""
        predictions = self.headline.predictions
        return judge(predictions[predictions["protocol"] == HELD_OUT], self.per, f"the {self.model}")

    @cached_property
    def twins(self) -> dict[str, list[list[str]]]:
        return identical_levels(self.study)

    def measures(self, per: Per | None = None, arm: str | None = None, model: str = "") -> pd.DataFrame:
        """Every measure of one of the ``models``, or else of the headline's, by protocol and subject."""
        results = self.models[model or self.model]
        return subject_measures(of_arm(results.predictions, arm), results.fits, per or self.per).drop(
            columns="method"
        )

    def level_measures(self, arm: str | None = None) -> pd.DataFrame:
        """Every measure of each level of the sweep and each classifier, by protocol and subject."""
        tables = [
            results.variants.merge(subject_measures(of_arm(results.predictions, arm), results.fits, self.per))
            for results in (self.sweep, self.classifiers)
        ]
        return pd.concat(tables, ignore_index=True).drop(columns="method")

    def leak(self) -> pd.DataFrame:
        """The own method scored with and without its training rows, by protocol and subject."""
        return accuracy_by_part(self.own.predictions, self.per).drop(columns="method")

    def by_model(self) -> pd.DataFrame:
        """Means over subjects for each model and protocol, per window and per trial."""
        pers: tuple[Per, ...] = ("window", "trial")
        measures = pd.concat(
            pd.concat(
                self.measures(per, model=model).assign(model=model, per=per) for per in pers
            ).sort_values("protocol", kind="stable")
            for model in self.models
        )
        keys = ["model", "protocol", "per"]
        others = measures.groupby(keys)[["sensitivity", "specificity", "seconds", "bit_transfer_rate"]].mean()
        return means(measures, keys, alpha=self.study.statistics.alpha).join(others, on=keys)

    def overview(self) -> pd.DataFrame:
        """The same with one row for each ``protocol`` and ``per``: the second model's get an ending."""
        table = self.by_model()
        ending = "_tuned" if self.headline is self.own else "_fixed_settings"
        repeated = table.duplicated(["protocol", "per"])
        return table.assign(protocol=table["protocol"].mask(repeated, table["protocol"] + ending))

    def metrics(self) -> dict[str, Any]:
        """What `dvc metrics show` prints: each protocol, with every classifier under it, and the headline."""
        overview, order = self.by_model().drop_duplicates(["protocol", "per"]), list(self.study.protocols)
        overview = overview.sort_values("protocol", key=lambda names: names.map(order.index), kind="stable")
        metrics = headline_metrics(overview, self.study.about.data)
        for protocol in overview["protocol"].unique():
            metrics[protocol]["classifiers"] = self.classifiers.mean(protocol).round(DECIMALS).to_dict()
        return metrics | {"headline": asdict(self.held_out)}

    def plotted(self) -> dict[str, pd.DataFrame]:
        """What `dvc plots` draws, as bars: tables of a ``name`` and its mean held-out ``accuracy``."""
        levels = self.level_scores().query("arm == '' and own_by")
        rivals, sweep = levels[levels["factor"] == CLASSIFIER], levels[levels["factor"] != CLASSIFIER]
        sweep = sweep[sweep["protocol"] == HELD_OUT]
        headline = self.headline.decisions()
        tables = {
            "classifiers": rivals.assign(name=rivals["protocol"] + ": " + rivals["level"]),
            "sweep": sweep.assign(name=sweep["factor"] + ": " + sweep["level"]),
            "subjects": accuracy(headline, ["subject"]).rename(columns={"subject": "name"}),
            "gestures": accuracy(headline, ["gesture", "subject"]).rename(columns={"gesture": "name"}),
        }
        return {name: t.groupby("name", sort=False)[["accuracy"]].mean() for name, t in tables.items()}

    def gesture_rates(self) -> pd.DataFrame:
        """Each gesture's sensitivity and specificity for each subject, as published and held out."""
        predictions = self.headline.predictions
        both = predictions[predictions["protocol"].isin([AS_PUBLISHED, HELD_OUT])]
        return gesture_rates(decide(both, self.per), ["protocol", "subject"])

    def level_scores(self, also_by: Sequence[str] = ()) -> pd.DataFrame:
        """Each subject's accuracy at each level of the sweep and with each classifier."""
        both = self.sweep, self.classifiers
        return pd.concat(arm_scores(r.predictions, r.variants, self.per, also_by) for r in both)

    def level_means(self) -> pd.DataFrame:
        return means(self.level_scores(), [*FAMILY, "level"], alpha=self.study.statistics.alpha)

    def anova(self) -> pd.DataFrame:
        return anova_table(self.level_scores(), self.level_scores(["run"]), self.twins)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The paired test of every two levels of each factor."""
        announce("Testing every pair of levels, for each factor and protocol.")
        return pairwise_table(self.level_scores(), self.study.statistics.alpha, self.twins)

    def pairs_with_own(self, protocol: str) -> pd.DataFrame:
        """Each level minus the study's own, over all arms."""
        pairs = against_own(self.pairs, pd.concat([self.sweep.variants, self.classifiers.variants]))
        return pairs[(pairs["protocol"] == protocol) & (pairs["arm"] == "")]

    def scores(self, factor: str, protocol: str, arm: str | None, by_run: bool = False) -> pd.DataFrame:
        """Each subject's accuracy at each level of a factor, with the other settings the study's own."""
        results, variants = self.of_factor(factor)
        predictions = of_arm(results.predictions[results.predictions["protocol"] == protocol], arm)
        return level_scores(predictions, variants, self.per, ["arm", "run"] if by_run else [])

    def of_factor(self, factor: str) -> tuple[Results, pd.DataFrame]:
        results = self.classifiers if factor == CLASSIFIER else self.sweep
        variants = results.variants[results.variants["factor"] == factor]
        return results, variants[variants["own_by"]]


def of_arm(predictions: pd.DataFrame, arm: str | None) -> pd.DataFrame:
    if arm is None:
        return predictions
    if arm not in (arms := predictions["arm"].unique()):
        raise InputError(f"the recordings have no arm {arm!r}. {suggest(arm, arms)}")
    return predictions[predictions["arm"] == arm]


def headline_metrics(overview: pd.DataFrame, data: str) -> dict[str, Any]:
    """The accuracies of an ``overview``."""
    metrics: dict[str, Any] = {"data": data}
    for row in overview.itertuples():
        metrics.setdefault(row.protocol, {})[f"accuracy_per_{row.per}"] = round(row.accuracy, DECIMALS)
    return metrics
