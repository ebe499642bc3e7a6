"""Turn a set of picks into pictures and words, drawing again only what a pick has changed."""

from dataclasses import replace
from functools import lru_cache
from io import BytesIO

from matplotlib.figure import Figure

from myostudy.notebook.draw.of_scores import confusions
from myostudy.notebook.draw.style import label_data
from myostudy.notebook.explore.figures import scatter_figure, signal_figure
from myostudy.notebook.explore.menus import Picks
from myostudy.notebook.explore.session import Session
from myostudy.notebook.page import DATA_LABELS
from myostudy.results.accuracy import accuracy, chance
from myostudy.signals.filters import filter_trial
from myostudy.signals.segments import cut_trial
from myostudy.study.methods import DECODER_KIND, OnFeatures
from myostudy.study.settings import Study


def data_label(study: Study) -> str:
    return DATA_LABELS.get(study.about.data, "")


class Views:
    """``signal``, ``scatter`` and ``confusion`` return PNG pictures, or raise InputError."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._signal = lru_cache(maxsize=64)(self._draw_signal)
        self._scatter = lru_cache(maxsize=64)(self._draw_scatter)
        self.confusion = lru_cache(maxsize=64)(self._draw_confusion)

    def signal(self, picks: Picks) -> bytes:
        study = self.session.study(picks.study)
        return self._signal(replace(picks, features=("rms",), classifier=study.classifier.name))

    def scatter(self, picks: Picks) -> bytes:
        return self._scatter(replace(picks, classifier=self.session.study(picks.study).classifier.name))

    def finding(self, picks: Picks) -> list[str]:
        """The held-out accuracy, then what it rests on."""
        (decisions, notes), method = self.session.decisions(picks), self.session.method(picks)
        right = accuracy(decisions, ["subject"])["accuracy"].item()
        filters = f"The filters: {'; '.join(map(str, method.filters)) or 'none'}."
        return [
            f"Held out, {picks.classifier} gets {right:.1f}% per {method.segments.decide_per}.",
            f"A guess gets {chance(decisions):.1f}%.",
            f"The split: {self.session.protocol(picks.study)}.",
            "The decoder has its own filters and features."
            if method.classifier.kind == DECODER_KIND
            else filters,
            *notes,
        ]

    def _draw_signal(self, picks: Picks) -> bytes:
        method, example = self.session.method(picks), self.session.study(picks.study).dataset.example
        trials = self.session.trials(picks.study, picks.subject).trials
        raw = next((trial for trial in trials if trial.gesture == example), trials[0])
        filtered = filter_trial(raw, method.filters)
        cut = cut_trial(filtered.signal, filtered.fs, method.segments)
        return self._picture(signal_figure(raw, filtered, cut), picks)

    def _draw_scatter(self, picks: Picks) -> bytes:
        trials = self.session.trials(picks.study, picks.subject)
        table = OnFeatures.of(self.session.method(picks)).table(trials)
        gestures = trials.labels["gesture"].to_numpy()[table.trial_of_row]
        return self._picture(scatter_figure(table.values, gestures), picks)

    def _draw_confusion(self, picks: Picks) -> bytes:
        decisions, _ = self.session.decisions(picks)
        figure = confusions({picks.classifier: decisions}, "Held out")
        assert figure is not None
        figure.set_size_inches(5, max(3.9, figure.get_figheight()))
        return self._picture(figure, picks)

    def _picture(self, figure: Figure, picks: Picks) -> bytes:
        label_data(figure, data_label(self.session.study(picks.study)))
        picture = BytesIO()
        figure.savefig(picture, format="png", pil_kwargs={"compress_level": 1})
        return picture.getvalue()
