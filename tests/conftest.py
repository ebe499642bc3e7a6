import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Return a function that finds a reference file beside the checkout, or skips the test."""

    def find(relative):
        path = ROOT.parent / "shared" / relative
        if not path.exists():
            pytest.skip(
                f"../shared/{relative} is not here; it is reference material, kept out of the project"
            )
        return path

    return find


@pytest.fixture(autouse=True, scope="session")
def _no_network():
    os.environ["MYOSTUDY_OFFLINE"] = "1"


@pytest.fixture(scope="session")
def study_of(root):
    """Return a function that gives a study of params.yaml, with dotted keys changed."""
    from myostudy.study.settings import read_params, study_settings

    params = read_params(root / "params.yaml")
    return lambda name="simulated", changes=None: study_settings(params, name).changed(changes or {})


@pytest.fixture(scope="session")
def simulate():
    """Return a function that gives a list of each simulated subject's trials."""
    from myostudy.datasets.simulate import simulate_subject

    def make(subjects=2, **design):
        small = {"gestures": ["fist", "pinch", "point"], "trials": 6, "channels": 2, "fs": 1000, "seconds": 1}
        return [simulate_subject(number, **small | design) for number in range(1, subjects + 1)]

    return make


@pytest.fixture
def one_worker(monkeypatch):
    monkeypatch.setenv("MYOSTUDY_WORKERS", "1")
