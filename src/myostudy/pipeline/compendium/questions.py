"""Choose how far a new compendium pursues the usual questions, from the size of its recordings."""

from typing import Any

from myostudy.results.questions import MANY_CHANNELS
from myostudy.study.named_methods import BAND_COVARIANCES, DECODER, LOG_COVARIANCE, LOG_TDAR
from myostudy.study.settings import ACROSS

_OWN = {"my method": "methods.my_method"}
_BASELINES = [LOG_COVARIANCE, "shrinkage LDA", "Riemannian tangent space", BAND_COVARIANCES]
_PAPERS = {"Islam and Alam": "islam", "Arica et al.": "arica"}
_NETWORKS = {"Ibrahimy et al.": "ibrahimy", "Emayavaramban and Amudha": "emayavaramban"}
# Another person is tested on everyone else's trials, which are then all in memory.
_MOST_POOLED_WINDOWS = 100_000


def plan_questions(
    channels: int, windows: float, trials: int, has_lda: bool
) -> tuple[dict[str, Any], list[str]]:
    """The block ``questions``, and what it leaves out. ``windows`` is the number in a typical trial."""
    is_grid, is_large = channels > MANY_CHANNELS, windows * trials > _MOST_POOLED_WINDOWS
    baselines = {name: name for name in ([LOG_TDAR] if is_grid else _BASELINES)}
    questions = {
        # The example in methods.py is an LDA too.
        "methods": (_OWN if has_lda else {})
        | {DECODER: "decoder"}
        | baselines
        | _PAPERS
        | ({} if is_grid else _NETWORKS),
        "classifier": "LDA" if has_lda else "",
        "protocols": [name for name in ACROSS if not (is_large and name == "across_subjects")],
        "ring": False,
        "channel_counts": [count for count in (1, 2, 4) if count < channels],
        "each_channel": not is_grid,
        "train_trials": [1, 2, 4, 8],
        "votes": [count for count in (3, 5, 9, 17) if count <= max(3, windows)],
    }
    limits = {
        f"The baselines on covariances, the papers' networks and the test of each channel are left out: they "
        f"are too slow for {channels} channels.": is_grid,
        f"Another person is not tested: {windows * trials:,.0f} windows make it too slow.": is_large,
    }
    return questions, [
        f"{limit} To ask anyway, edit questions in params.yaml." for limit, holds in limits.items() if holds
    ]
