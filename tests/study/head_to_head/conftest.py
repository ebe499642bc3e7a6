from dataclasses import replace

import pytest

from myostudy.datasets.simulate import simulate_subject
from myostudy.study.head_to_head import head_to_head_comparisons
from myostudy.study.settings import read_params


@pytest.fixture(autouse=True, scope="module")
def _one_worker():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MYOSTUDY_WORKERS", "1")
        yield


@pytest.fixture(scope="session")
def make_params(root):
    """The project's studies under a small head-to-head, with any of its keys replaced."""
    studies = read_params(root / "params.yaml")["studies"]
    targets = [
        {"per": "window", "target": 40, "published": 30, "by": "someone"},
        {"test": "across arms, re-centred", "per": "window", "target": 100},
    ]
    dataset = {
        "held_out": {"kind": "fixed", "label": "trial", "test": [3]},
        "published_baseline": {"1": 10, "2": 20, "9": 99},
        "targets": targets,
    }
    section = {
        "window": "250 ms",
        "step": "25 ms",
        "papers": {"windows": "islam", "bursts": "arica_arms", "bands": "emayavaramban"},
        "datasets": {"wyoflex": dataset},
        "delays": ["100 ms", "250 ms"],
        "snr_db": [-10],
    }
    return lambda **keys: {"format": 1, "studies": studies, "head_to_head": section | keys}


@pytest.fixture(scope="session")
def comparison(make_params):
    return head_to_head_comparisons(make_params())["wyoflex"]


@pytest.fixture(scope="session")
def subjects():
    """Two simulated subjects in the shape of wyoflex. One test trial is too short for a burst."""
    shape = {"channels": 4, "fs": 1000, "mains": 60, "arms": ["right", "left"]}
    made = [
        simulate_subject(s, gestures=["NA", "$a_b$", "007"], trials=3, seconds=1.5, **shape) for s in (1, 2)
    ]
    made[0][2] = replace(made[0][2], signal=made[0][2].signal[500:899])
    return made
