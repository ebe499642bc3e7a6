"""Stand-in notebooks, run by the real DVC, papermill and kernel."""

import json
import os
import shutil
import signal
import time
from contextlib import chdir
from types import SimpleNamespace

import psutil
import pytest
from dvc.repo import Repo

from myostudy.core.errors import InputError
from myostudy.core.yaml_text import read_yaml
from myostudy.pipeline import stages, verify
from myostudy.pipeline.compare import read_tables
from myostudy.pipeline.reproduce import summary

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:dvc")

DATA_DVC = "outs:\n- path: data\n  hash: md5\n  cache: false\n  md5: " + "0" * 32 + ".dir\n"


@pytest.fixture(scope="module")
def offline(project_at, tmp_path_factory):
    """`make reports` with no mirror and no network, in a project with one study that needs a download."""
    made = project_at(tmp_path_factory.mktemp("stages") / "étude 1")
    (made.root / "recordings").mkdir()
    (made.root / "recordings/trial.csv").write_text("1\n")
    (made.root / "data.dvc").write_text(DATA_DVC)
    (made.root / "reports/real/04_classifiers").mkdir(parents=True)
    (made.root / "reports/real/04_classifiers/scores.csv").write_text("committed")
    made.write_pipeline({"simulated": made.study("recordings"), "real": made.study("data/khushaba")})
    status, output = made.run("myostudy.pipeline", "reports")
    return SimpleNamespace(project=made, status=status, output=output)


@pytest.fixture(scope="module")
def finished(offline, project_at, tmp_path_factory):
    """The same project without that study, run to the end by plain DVC, and committed."""
    done = project_at(tmp_path_factory.mktemp("finished"))
    shutil.copytree(offline.project.root, done.root, dirs_exist_ok=True)
    shutil.rmtree(done.root / "reports/real")
    (done.root / "data.dvc").unlink()
    done.write_params({"studies": {"simulated": done.study("recordings")}})
    status, output = done.run("dvc", "repro")
    assert status == 0, output
    done.commit()
    return done


@pytest.fixture
def copy(finished, empty):
    shutil.copytree(finished.root, empty.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".cache"))
    return empty


def stale(root):
    with chdir(root), Repo() as repo:
        return repo.status()


def test_offline_runs_what_it_can_and_leaves_the_rest(offline):
    root = offline.project.root
    assert offline.status == 0, offline.output
    assert offline.output.index("khushaba is unavailable") < offline.output.index("Running stage")
    assert (root / "reports/simulated/06_report.ipynb").exists()
    assert (root / "site/simulated/06_report.html").exists()
    assert (root / "reports/real/04_classifiers/scores.csv").read_text() == "committed"
    assert (root / "data.dvc").read_text() == DATA_DVC
    assert not (root / "reports/claims.csv").exists()
    assert "Trained: sweep@simulated (1 of 1 results), rivals@" in offline.output
    assert "Notebooks run: preprocessing@simulated, " in offline.output


def test_the_summary_tells_what_was_computed_from_what_was_up_to_date():
    names = ["check", "read@a", "sweep@a", "rivals@a", "readings@a", "statistics@a", "report@a"]
    assert summary(names, "sweep@a 0 30\nrivals@a 5 20\nreport@a 0 0\n").splitlines() == [
        "Trained: rivals@a (5 of 20 results).",
        "Notebooks run: report@a.",
        "Up to date: the predictions of 2 of 3 stages, and 1 of 2 notebooks.",
    ]


def test_second_run_does_nothing_and_metrics_and_dag_work(finished):
    with chdir(finished.root), Repo() as repo:
        assert repo.reproduce() == []
        assert repo.metrics.show()[""]["data"]["reports/simulated/metrics.json"]["data"] == {"accuracy": 91.5}
        order = {(before.name, after.name) for after, before in repo.index.graph.edges}
    assert {("check", "read@simulated"), ("sweep@simulated", "summary")} <= order
    assert finished.git("status", "--porcelain") == ""


def stale_training(root):
    return {name.partition("@")[0] for name in stale(root)} & {"read", "sweep", "rivals"}


@pytest.mark.parametrize(
    ("key", "value", "trained"),
    [
        ("dataset", {"path": "recordings"}, {"read"}),
        ("filters", [], {"sweep", "rivals"}),
        ("rivals", {}, {"rivals"}),
        ("claims", {"accuracy": {"statement": ".", "kind": "reaches", "published": 90}}, set()),
    ],
)
def test_a_changed_setting_trains_only_what_it_can_change(copy, key, value, trained):
    changed = copy.study("recordings") | {key: value}
    copy.write_params({"studies": {"simulated": changed}})
    assert stale_training(copy.root) == trained
    assert copy.run("dvc", "repro", "--single-item", "check")[0] == 0
    assert "summary" in stale(copy.root)


def test_the_check_notes_every_setting_for_the_chapters(empty, monkeypatch):
    study = empty.study("data/3dc") | {"dataset": {"path": "data/3dc", "public": "3dc"}}
    (empty.root / "params.yaml").write_text(json.dumps({"format": 1, "studies": {"mine": study}}))
    (empty.root / "dvc.yaml").write_text("stages: {check: {deps: []}}")
    monkeypatch.chdir(empty.root)
    stages.check()
    assert json.loads((empty.root / "work/settings/studies.json").read_text()) == {"mine": study}


NOTEBOOKS = {"preprocessing", "segmentation", "feature_sweep", "classifiers", "statistics", "report"}
NOTEBOOKS |= {"summary", "head_to_head", "reworn", "commands"}
TRAINING = {"sweep", "rivals", "readings"}
LOGIC = ("\nfrom ", "\nEDITED = 1\nfrom ")


@pytest.mark.parametrize(
    ("edits", "rerun"),
    [
        (
            {
                "cli/train.py": LOGIC,
                "core/terminal.py": LOGIC,
                "pipeline/book/pages.py": LOGIC,
                "decoder/describer.py": ("Check its electrode", "Look at it"),
                "signals/filters.py": ("Lower it.", "Take a lower one."),
                "features/amplitude.py": ('"""Features of', '# A comment.\n"""All features of'),
            },
            set(),
        ),
        ({"signals/checks.py": ("They are kept", "They stay")}, {"preprocessing", "report"}),
        ({"readers/table.py": LOGIC}, {"read", "readings"}),
        ({"decoder/model.py": LOGIC}, TRAINING | {"reworn", "commands"}),
        ({"features/amplitude.py": LOGIC}, TRAINING | NOTEBOOKS),
        ({"results/verdicts.py": LOGIC}, NOTEBOOKS),
    ],
)
def test_an_edit_reruns_only_what_it_can_change(copy, edits, rerun):
    for name, (old, new) in edits.items():
        text = (file := copy.root / "src/myostudy" / name).read_text("utf-8")
        assert old in text
        file.write_text(text.replace(old, new, 1), "utf-8")
    assert copy.run("dvc", "repro", "--single-item", "check")[0] == 0
    assert {name.partition("@")[0] for name in stale(copy.root)} == rerun


def test_another_study_leaves_this_one_alone(copy):
    copy.write_params({"studies": {name: copy.study("recordings") for name in ("simulated", "new")}})
    assert {name.partition("@")[2] for name in stale(copy.root)} == {"", "new"}


@pytest.mark.parametrize("place", [[], ["--temp"]])
def test_an_experiment_changes_a_setting(copy, place):
    copy.root = copy.root.rename(copy.root.with_name("plain"))  # DVC's --temp fails on an accent.
    copy.git("config", "user.name", "Test")
    copy.git("config", "user.email", "test@invalid")
    status, output = copy.run("dvc", "exp", "run", *place, "-S", "studies.simulated.notes.report=New")
    assert status == 0, output
    assert "Running stage 'report@simulated'" in output
    assert "Running stage 'statistics@simulated'" not in output


def test_line_end_conversion_and_bytecode_change_no_checksum(finished, empty):
    empty.git("clone", "--config", "core.autocrlf=true", str(finished.root), ".")
    (empty.root / "recordings/__pycache__").mkdir()
    (empty.root / "recordings/__pycache__/module.pyc").write_text("compiled")
    lock = read_yaml(empty.root / "dvc.lock")
    assert verify.stale_reasons(stale(empty.root), lock) == []


def test_a_failing_cell_shows_its_message_and_the_way_back(copy):
    copy.write_notebook("06_report", "raise ValueError('no such gesture')", parameters="study = ''")
    status, output = copy.run("dvc", "repro")
    assert status != 0
    assert "ValueError: no such gesture" in output
    assert not (copy.root / "reports/simulated/06_report.ipynb").exists()
    restore = next(line for line in output.splitlines() if "git restore" in line)
    copy.git(*restore.split()[1:])
    assert copy.git("status", "--porcelain", "reports") == ""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_after_a_kill_the_kernel_ends_and_the_next_run_gives_the_same_tables(copy):
    before = read_tables(copy.root / "reports")
    hang = """
import os, time
from pathlib import Path
Path("reports/open_choices.csv").touch()
if not Path("killed").exists():
    Path("reports/claims.csv").write_text("study,held_out\\nsimul")
    Path("kernel.partial").write_text(str(os.getpid()))
    Path("kernel.partial").rename("killed")
    time.sleep(600)
Path("reports/claims.csv").write_text("study,held_out\\nsimulated,91.5\\n")
"""
    copy.write_notebook("summary", hang)
    with copy.start("dvc", "repro", start_new_session=True) as process:
        while not (copy.root / "killed").exists():
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.05)
        kernel = psutil.Process(int((copy.root / "killed").read_text()))
        os.killpg(process.pid, signal.SIGKILL)
    deadline = time.monotonic() + 60
    while is_alive(kernel):
        assert time.monotonic() < deadline, "the kernel outlived its stage"
        time.sleep(0.05)
    status, output = copy.run("dvc", "repro")
    assert status == 0, output
    assert read_tables(copy.root / "reports") == before


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def verifiable(copy, finished, monkeypatch):
    """Verify with the finished project's reports in place of a second run of its stages."""

    def recompute(scratch, *arguments):
        assert not any(
            (scratch / name).exists()
            for name in ("reports", "predictions", "dvc.lock", "work", ".cache", ".dvc/cache")
        )
        shutil.copytree(finished.root / "reports", scratch / "reports")
        return 0

    monkeypatch.setattr(verify, "dvc", recompute)
    return copy


def test_verify_passes_and_changes_nothing(verifiable, capsys):
    assert verify.verify(root=verifiable.root) == 0
    assert "Compared 17 cells in 10 tables" in capsys.readouterr().out
    assert verifiable.git("status", "--porcelain") == ""


def test_verify_fails_on_one_altered_number_even_if_the_lock_records_it(verifiable, capsys):
    (verifiable.root / "reports/claims.csv").write_text("study,held_out\nsimulated,81.5\n")
    with chdir(verifiable.root), Repo() as repo:
        repo.commit(force=True)
    verifiable.commit()
    assert verify.verify(root=verifiable.root) == 1
    assert "claims.csv, row 1, held_out: 81.5 became 91.5" in capsys.readouterr().out


def test_verify_looks_at_the_last_commit_when_reports_were_recomputed_since(copy, finished):
    (copy.root / "reports/claims.csv").write_text("study,held_out\nsimulated,81.5\n")
    copy.commit()
    shutil.copy(finished.root / "reports/claims.csv", copy.root / "reports")
    assert not verify.compare_with_committed(copy.root, finished.root / "reports")


def test_verify_refuses_a_stale_lock(verifiable):
    verifiable.write_notebook("05_statistics", "'edited'")
    verifiable.write_params({"studies": {"simulated": verifiable.study("recordings", statistics={})}})
    (verifiable.root / "reports/claims.csv").unlink()
    with pytest.raises(InputError) as refusal:
        verify.verify(root=verifiable.root)
    for reason in (
        "05_statistics.ipynb is modified",
        "studies.simulated.statistics",
        "claims.csv is deleted",
    ):
        assert reason in str(refusal.value)


def test_verify_fails_without_the_data(verifiable, monkeypatch):
    monkeypatch.setenv("MYOSTUDY_MIRROR", str(verifiable.root / "no mirror"))
    verifiable.write_params({"studies": {"real": verifiable.study("data/3dc")}})
    with pytest.raises(InputError, match="3dc is unavailable"):
        verify.verify(root=verifiable.root)


def test_a_stage_that_read_an_older_output_or_has_never_run_is_stale():
    def lock(written):
        output = {"path": "work/b", "md5": written}
        return {"stages": {"writer": {"outs": [output]}, "reader": {"deps": [output | {"md5": "a"}]}}}

    assert verify.stale_reasons({}, lock("a")) == []
    assert verify.stale_reasons({}, lock("b")) == ["reader: ran on an older work/b"]
    assert verify.stale_reasons({"report@new": ["changed command"]}, {}) == ["report@new: has never run"]
