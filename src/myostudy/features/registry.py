"""The names of features and of sets, and the check of a request for them."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from myostudy.core.errors import InputError, suggest
from myostudy.features.numerics import Array
from myostudy.features.options import check_option
from myostudy.features.windows import Windows

Options = Mapping[str, Mapping[str, Any]]
# A name, or a function of (windows, channels, samples).
Request = str | Callable[..., Any]


class Labelled(NamedTuple):
    """Values as (windows, columns), and the (channel, coefficient) of each column."""

    values: Array
    labels: list[tuple[int, str]]


Compute = TypeVar("Compute", bound=Callable[..., Array | Labelled])


@dataclass(frozen=True)
class Feature:
    """A function of a batch of windows, with its entry in the manual.

    ``compute`` returns (windows, channels), (windows, channels, coefficients) or ``Labelled``.
    ``differs`` says how the values depart from those of LibEMG's feature; it is empty if they agree.
    """

    compute: Callable[..., Array | Labelled]
    title: str
    formula: str
    source: str
    libemg: str = ""
    differs: str = ""

    @property
    def defaults(self) -> dict[str, Any]:
        """The options, which are the function's keyword-only arguments."""
        return self.compute.__kwdefaults__ or {}


FEATURES: dict[str, Feature] = {}

_HUDGINS = ("mav", "zc", "ssc", "wl")
_LS4 = ("ls", "mfl", "msr", "wamp")
_TDPSD = ("m0", "m2", "m4", "sparsi", "irf", "wlf")

SETS: dict[str, tuple[str, ...]] = {
    "hudgins": _HUDGINS,
    "tdar": (*_HUDGINS, "ar_burg"),
    "ls4": _LS4,
    "ls9": (*_LS4, "zc", "rms", "iav", "dasdv", "var"),
    "tdpsd": _TDPSD,
    "tstd": ("mavfd", "dasdv", "wamp", "zc", "mfl", "sampen", *_TDPSD),
    "comb": ("wl", "ssc", "ld", "ar9"),
    "dftr": ("dftr",),
    "itd": ("isd", "cor", "mdiff", "mlk"),
    "hjorth": ("act", "mob", "comp"),
    "mswt": ("weng", "wv", "wwl", "went"),
}


def libemg_set(name: str) -> str:
    """Return LibEMG's name for one of our sets."""
    return "HTD" if name == "hudgins" else name.upper()


def feature(
    title: str, formula: str, source: str, libemg: str = "", differs: str = ""
) -> Callable[[Compute], Compute]:
    """Register a function as the feature of the same name."""

    def register(compute: Compute) -> Compute:
        FEATURES[compute.__name__] = Feature(compute, title, formula, source, libemg, differs)
        return compute

    return register


def check_features(features: Request | Iterable[Request], options: Options | None = None) -> list[str]:
    """Check names and options, and return the features in order, with sets expanded and repeats dropped.

    Options for a feature that is not asked for are checked too, so one mapping can serve a whole sweep.

    >>> check_features(["wl", "hudgins"], {"zc": {"threshold": 0.01}})
    ['wl', 'mav', 'zc', 'ssc']
    """
    return list(find_features(features, options))


def find_features(
    features: Request | Iterable[Request], options: Options | None = None
) -> dict[str, Feature]:
    """The same, with each name's entry. A function goes by its own name."""
    if isinstance(features, str) or callable(features):
        features = [features]
    # A Python set would put the columns in another order in each process.
    if not isinstance(features, Iterable) or isinstance(features, set | frozenset | Mapping):
        raise InputError(f"features must be a list of names, such as ['rms', 'hudgins']; got {features!r}.")
    found: dict[str, Feature] = {}
    for request in features:
        if callable(request):
            name = stem = getattr(request, "__name__", "function")
            while name in found or name in FEATURES:
                name += "_"
            summary = (getattr(request, "__doc__", None) or "").strip().partition("\n")[0]
            found[name] = Feature(partial(_call, request), summary, f"the function {stem}", "")
        else:
            found |= {member: FEATURES[member] for member in _expand(request)}
    if not found:
        raise InputError("features is empty: name at least one, such as 'rms' or 'hudgins'.")
    if options is not None:
        _check_options(options, own=set(found) - set(FEATURES))
    return found


def _call(function: Callable[..., Any], w: Windows, /, **options: Any) -> Array:
    if "fs" in inspect.signature(function).parameters:
        options = {"fs": w.fs} | options
    # A copy, since the windows overlap and the function may write to them.
    values = np.asarray(function(w.x.copy(), **options), dtype=float)
    if values.shape[:2] != w.shape or values.ndim > 3:
        raise InputError(
            f"must return (windows, channels) or (windows, channels, values), here {w.shape}; got "
            f"{values.shape}. Reduce over the last axis, as with axis=-1."
        )
    if not np.isfinite(values).all():
        raise InputError("gave a value that is not finite. Does it divide by zero on a flat window?")
    return values


def _expand(name: object) -> tuple[str, ...]:
    if isinstance(name, str) and (name in FEATURES or name in SETS):
        return SETS.get(name, (name,))
    raise InputError(f"Unknown feature {name!r}. {_suggest_feature(name)}")


def _suggest_feature(name: object) -> str:
    ours = {entry.libemg: key for key, entry in FEATURES.items() if entry.libemg}
    ours |= {libemg_set(key): key for key in SETS}
    return suggest(ours.get(str(name).upper(), name), FEATURES | SETS)


def _check_options(options: Options, own: set[str]) -> None:
    if not isinstance(options, Mapping) or not all(isinstance(v, Mapping) for v in options.values()):
        raise InputError(
            f"options must map a feature to its options, as in {{'zc': {{'threshold': 1}}}}; got {options!r}."
        )
    for name, chosen in options.items():
        if name in own or "." in str(name):
            continue
        if name in SETS and name not in FEATURES:
            raise InputError(f"{name!r} is a set: give options to its members, {', '.join(SETS[name])}.")
        if name not in FEATURES:
            raise InputError(f"Options were given for unknown feature {name!r}. {_suggest_feature(name)}")
        defaults = FEATURES[name].defaults
        for option, value in chosen.items():
            if option not in defaults:
                remedy = suggest(option, defaults) if defaults else "It takes none."
                raise InputError(f"Feature {name!r} has no option {option!r}. {remedy}")
            if value is not defaults[option]:
                check_option(name, option, value)
