import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.svm import SVC

from myostudy import InputError
from myostudy.core.user_code import Fingerprint, load

CELL = """
import dataclasses, functools
import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin

GAIN, WEIGHTS, NAMES = 2, np.arange(5000.0), {"a", "b"}

@functools.cache
def helper(x):
    return x + 11

def scaled(by):
    return lambda x: by * x

@dataclasses.dataclass
class Options:
    size: int = 12

class Parent(TransformerMixin, BaseEstimator):
    LIMIT = 13
    def transform(self, X):
        return X * 14

class Mine(Parent):
    def __init__(self, step=None, options=None):
        self.step, self.options = step, options
    @staticmethod
    def fixed(shift=15):
        return [helper(shift) for _ in NAMES]
    @property
    def level(self):
        return GAIN * np.sin(WEIGHTS)
    def fit(self, X, y):
        return super().transform(X) + Mine.LIMIT

def unrelated():
    return 99

method = Mine([scaled(16), functools.partial(np.clip, a_min=17)], Options())
"""


def digest(source):
    cell = {"__name__": "__main__"}
    exec(source, cell)
    return Fingerprint(cell["method"]).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((str(number), "0") for number in range(11, 18)),
        ("= 2,", "= 3,"),
        ("np.arange(5000.0)", "np.where(np.arange(5000) == 2500, 0, np.arange(5000.0))"),
        ('"b"', '"c"'),
        ("np.sin", "np.cos"),
        ("X * 14", "X / 14"),
    ],
)
def test_every_change_that_a_method_can_reach_changes_its_fingerprint(old, new):
    assert CELL.count(old) == 1
    assert digest(CELL.replace(old, new)) != digest(CELL)


def test_nothing_else_does_not_even_a_new_process():
    assert digest("\n\n# A comment.\n" + CELL.replace("99", "98")) == digest(CELL)
    script = f"{CELL}\nfrom myostudy.core.user_code import Fingerprint\nprint(Fingerprint(method).digest)"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert printed.strip() == digest(CELL)


def test_two_estimators_with_one_repr_differ():
    first, second = (SVC(class_weight=dict(enumerate(np.arange(500) == k))) for k in (250, 251))
    assert repr(first) == repr(second)
    assert Fingerprint(first).digest != Fingerprint(second).digest


def test_a_librarys_version_counts(monkeypatch):
    before = Fingerprint(SVC()).digest
    monkeypatch.setattr("sklearn.__version__", "99")
    assert Fingerprint(SVC()).digest != before


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("params.yaml").touch()
    yield tmp_path
    for name in ("own_methods", "own_helpers"):
        sys.modules.pop(name, None)


def test_a_file_beside_params_yaml_is_read_again_when_it_is_edited(project):
    for value in (1, 2):
        (project / "own_methods.py").write_text(f"def answer():\n    return {value}\n")
        assert load("own_methods.answer")() == value
    (project / "own_methods.py").write_text("def answer(:\n")
    with pytest.raises(InputError, match=r"own_methods\.answer cannot be imported \(SyntaxError"):
        load("own_methods.answer")


@pytest.mark.parametrize(
    "importing", ["import own_helpers\ndef f():\n", "def f():\n    import own_helpers\n"]
)
def test_a_module_that_a_function_uses_counts_as_it_is_loaded_and_as_it_is_on_disk(project, importing):
    (project / "own_helpers.py").write_text("GAIN = 1\n")
    (project / "own_methods.py").write_text(f"{importing}    return own_helpers.GAIN\n")
    first = Fingerprint(load("own_methods.f"))
    (project / "own_helpers.py").write_text("GAIN = 2\n")
    second = Fingerprint(load("own_methods.f"))
    sys.modules["own_helpers"].GAIN = 2
    assert len({first.digest, second.digest, Fingerprint(load("own_methods.f")).digest}) == 3
    assert first.modules == {"own_methods", "own_helpers"}
