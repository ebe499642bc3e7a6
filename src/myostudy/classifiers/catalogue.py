"""The classifiers that a study can name. To add one, name its scikit-learn class in ``CLASSIFIERS``."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC

from myostudy.classifiers.network import Network
from myostudy.classifiers.svm import LinearSVM
from myostudy.classifiers.transforms import BestChannel, RankLimitedPCA, TangentVectors
from myostudy.core.errors import InputError, suggest
from myostudy.core.settings import Choice

CLASSIFIERS: dict[str, Callable[..., BaseEstimator]] = {
    "linear_svm": LinearSVM,
    "rbf_svm": SVC,
    "lda": LinearDiscriminantAnalysis,
    # Solved so closely that no decision hangs on a processor's last digits.
    "logistic": partial(LogisticRegression, solver="newton-cg", tol=1e-9, max_iter=1000),
    "network": Network,
}
_SCALERS = {"standard": StandardScaler, "range": partial(MinMaxScaler, (-1, 1)), "tangent": TangentVectors}


def make_classifier(choice: Choice, seed: int, factory: Callable[..., Any] | None = None) -> BaseEstimator:
    """``factory`` is the class or function for which a dotted ``kind`` stands."""
    if factory is None and choice.kind not in CLASSIFIERS:
        raise InputError(
            f"there is no classifier of kind {choice.kind!r}. {suggest(choice.kind, CLASSIFIERS)}"
        )
    factory = factory or CLASSIFIERS[choice.kind]
    check_options(choice, factory)
    return filled(factory(**choice.options), random_state=seed)


def check_options(choice: Choice, factory: Callable[..., Any]) -> None:
    known = _parameters(factory)
    for option in [] if any(p.kind == p.VAR_KEYWORD for p in known.values()) else choice.options:
        if option not in known:
            raise InputError(f"{option!r} is not an option of {choice.kind}. {suggest(option, known)}")


def filled(model: Any, **values: Any) -> Any:
    """Give a value to each parameter of that name that is None, in the model and in its steps."""
    parameters = model.get_params() if hasattr(model, "get_params") else {}
    unset = {key: key.rpartition("__")[2] for key, value in parameters.items() if value is None}
    if changes := {key: values[name] for key, name in unset.items() if name in values}:
        model.set_params(**changes)
    return model


def make_preparation(
    channel_of_column: Sequence[int], channels: str, scaling: str, components: int | str, count: int = 1
) -> Pipeline:
    """The choice of ``count`` channels, scaling and PCA, as far as the settings ask for them."""
    steps: list[tuple[str, object]] = []
    if channels == "best":
        steps.append(("channel", BestChannel(channel_of_column, count)))
    if scaling != "none":
        steps.append(("scaling", _SCALERS[scaling]()))
    if isinstance(components, int):
        steps.append(("pca", RankLimitedPCA(components)))
    return Pipeline(steps or [("unchanged", "passthrough")])


@lru_cache(maxsize=32)
def _parameters(factory: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(factory).parameters
