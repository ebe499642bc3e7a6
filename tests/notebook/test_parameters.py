"""Every notebook, with each of its parameters moved off its default. Numbers and prose must follow."""

import json
import re
from itertools import product

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myostudy import InputError, evaluate, extract_features, open_dataset, read_recording
from myostudy.datasets.simulate import write_simulation
from myostudy.study.conditions import running_vote
from myostudy.study.settings import read_params

pytestmark = pytest.mark.usefixtures("one_worker")

RESULTS = "## The results"
LDA = {"name": "plain LDA", "kind": "lda"}
FIRST_TWO = {"kind": "fixed", "label": "trial", "test": [1, 2]}
MOVED = {
    "01_preprocessing": {
        **{"study": "simulated", "subjects": [2, 4], "gestures": ["point", "fist"], "channels": [3]},
        **{"example": "fist", "trim_rest": True, "filters": [{"kind": "notch", "frequency": 50}]},
    },
    "02_segmentation": {
        **{"study": "emayavaramban", "subjects": [4], "example": "index"},
        **{"segment_kind": "windows", "window": "1 s", "step": 200},
    },
    "03_feature_sweep": {
        **{
            "study": "simulated",
            "subjects": [2],
            "window": 150,
            "decide_per": "trial",
            "features": ["wl", "zc"],
        },
        **{"scaling": "range", "components": 3, "max_repeats": 1, "shown_segments": [2]},
        "factors": {"C": {"setting": "classifier.C", "levels": [0.01, 1]}},
    },
    "04_classifiers": {
        **{
            "study": "simulated",
            "subjects": [3],
            "features": ["wl"],
            "vote": 3,
            "decide_per": "window",
            "classifier": LDA,
        },
        **{"rivals": {"rms": {"kind": "lda", "features": ["rms"]}}, "protocols": {"held_out": FIRST_TWO}},
    },
    "05_statistics": {
        "study": "ibrahimy",
        "alpha": 0.2,
        "decide_per": "trial",
        "shown_protocol": "whole_trials",
    },
    "06_report": {"study": "ibrahimy", "alpha": 0.2, "margin": 40, "decide_per": "trial"},
    "explore": {"study": "arica_five"},
    "summary": {"studies": ["arica_five", "simulated"]},
    "head_to_head": {
        **{"max_subjects": 2, "window": "150 ms", "step": "100 ms", "papers": {"Arica": "arica_arms"}},
        **{"datasets": {"khushaba": {"held_out": FIRST_TWO}}, "delays": ["400 ms"], "snr_db": [5]},
    },
    "reworn": {"subject": 9, "window": "300 ms"},
    "commands": {"subject": 7, "activity": "walk", "caution": 0.5},
    "your_method": {"dataset": "kanoga_days", "subjects": [2, 3], "window": "300 ms", "step": "200 ms"},
    "papers/islam": {
        **{"subject": 6, "gesture": "ring", "number": 4, "window": 128, "components": 4},
        "pair": ["little", "middle"],
    },
    "papers/arica": {
        "subject": 9,
        "arm": "left",
        "gesture": "power grip",
        "number": 3,
        "radius": 0.9,
        "cutoff": 120,
    },
    "papers/ibrahimy": {
        **{"subject": 4, "gesture": "ulnar deviation", "number": 3, "channel": 2},
        **{"rule": "none", "hidden": 3},
    },
    "papers/emayavaramban": {"subject": 2, "gesture": "index", "number": 5, "band": 2, "order": 7},
}


@pytest.fixture
def moved(run_all):
    return lambda name, *needs: run_all(name, needs, **MOVED[name])


@pytest.fixture
def committed(root):
    return lambda name: pd.read_csv(root / "reports" / f"{name}.csv")


def test_every_parameter_of_every_notebook_is_moved(root):
    paths = [path for path in (root / "notebooks").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    assert {path.relative_to(root / "notebooks").with_suffix("").as_posix() for path in paths} == set(MOVED)
    for name, values in MOVED.items():
        cells, defaults = nbformat.read(root / f"notebooks/{name}.ipynb", 4).cells, {}
        exec(next(c.source for c in cells if "parameters" in c.metadata.get("tags", [])), {}, defaults)
        assert set(defaults) == set(values) and all(defaults[key] != values[key] for key in values), name


def test_step_1(moved, run_all):
    page = moved("01_preprocessing")
    assert page.table["trials"].drop(columns="data").to_dict("list") == {
        "subject": [2, 4],
        "point": [6, 6],
        "fist": [6, 6],
    }
    assert "24 trials of 2 gestures by 2 subject(s), with 1 channel(s)" in page.text
    assert "notch, frequency 50" in page.text and "butterworth" not in page.text
    assert page.names["raw"].gesture == "fist"
    whole = page.names["study"].untrimmed["fist"].signal
    assert "are trimmed to their active part" in page.text and len(page.names["raw"].signal) < len(whole)
    # The study's own example is not among these gestures.
    assert (
        run_all("01_preprocessing", ["khushaba"], subjects=[1], gestures=["ring", "index"])
        .names["raw"]
        .gesture
        == "ring"
    )


def test_step_2(moved, run_all):
    page = moved("02_segmentation", "khushaba")
    # Five seconds at 400 Hz hold nine windows of 400 samples, 200 apart.
    assert "The 60 trials give 540 segments" in page.text
    assert "Changed from params.yaml: subjects = ['4']; example = 'index'" in page.text
    assert (
        "change nothing"
        in run_all("02_segmentation", study="emayavaramban", subjects=[4], window=9).announced
    )


def test_step_3(moved, root, tmp_path):
    page = moved("03_feature_sweep")
    write_simulation(tmp_path, **read_params(root / "params.yaml")["simulations"]["small"])
    study = page.names["study"]
    np.testing.assert_array_equal(
        study.example.signal, read_recording(tmp_path / "2/fist-1.csv", fs=1000).signal
    )
    second = extract_features(study.filtered(study.example).signal, ["wl", "zc"], window=150, step=50).iloc[1]
    assert page.table["feature_vectors"]["segment 2"].tolist() == pytest.approx(second.tolist(), rel=1e-5)
    scores = page.table["accuracy_by_subject"].query("protocol == 'held_out'").set_index("level")["2"]
    assert list(scores.index) == [0.01, 1] and (scores % 10 == 0).all()  # Ten trials vote.
    assert (
        f"With the settings as changed above, the held-out accuracy is {scores[1]:.1f}% per trial"
        in page.text
    )
    assert "own settings" not in page.text
    assert "The sweep of simulated: training 2 method(s)" in page.announced


def test_step_4(moved):
    page = moved("04_classifiers")
    study, expected = page.names["study"], {}
    trials = [study.filtered(trial) for trial in study.subjects.of("3")]
    for name, feature in {"plain LDA": "wl", "rms": "rms"}.items():
        X = np.stack([extract_features(t.signal, feature, window=200, step=50) for t in trials])
        y, tests = (
            np.repeat([[t.gesture] for t in trials], X.shape[1], 1),
            np.array([t.trial in "12" for t in trials]),
        )
        model = LinearDiscriminantAnalysis().fit(np.vstack(X[~tests]), y[~tests].ravel())
        trial = np.repeat(np.arange(tests.sum()), X.shape[1])
        voted = running_vote(model.predict_proba(np.vstack(X[tests])).argmax(axis=1), trial, 3)
        expected[name] = 100 * np.mean(model.classes_[voted] == y[tests].ravel())
    assert page.table["accuracy_by_subject"].set_index("level")["3"].to_dict() == pytest.approx(
        expected, abs=1e-3
    )
    assert f"plain LDA gets {expected['plain LDA']:.1f}% per window" in page.text


def trial_accuracy(clone, method, protocol):
    """Of each subject of the study ibrahimy, straight from the committed predictions."""
    rows = pd.read_parquet(clone / "predictions/rivals/ibrahimy/predictions.parquet")
    rows = rows[(rows["method"] == method) & (rows["protocol"] == protocol)]
    keys = ["subject", "run", "session", "gesture", "trial"]
    votes = rows.groupby([*keys, "predicted"], sort=False, as_index=False)["windows"].sum()
    winners = votes.sort_values("windows", ascending=False, kind="stable").drop_duplicates(keys)
    return 100 * (winners["gesture"] == winners["predicted"]).groupby(winners["subject"]).mean()


def test_step_5(moved, run_all, clone):
    page = moved("05_statistics", "3dc")
    test = stats.ttest_rel(*(trial_accuracy(clone, name, "whole_trials") for name in ("LDA", "network")))
    shown = page.names["shown"].query("factor == 'classifier' and level == 'LDA'").iloc[0]
    assert shown[["low", "high"]].tolist() == pytest.approx(list(test.confidence_interval(0.8)))
    assert "Under whole_trials" in page.text and "training" not in page.announced
    with pytest.raises(InputError, match=r"shown_protocol cannot be 'heldout'\. Did you mean 'held_out'"):
        run_all("05_statistics", study="simulated", shown_protocol="heldout")


def test_step_6(moved, clone, committed):
    page, scores = moved("06_report", "3dc"), trial_accuracy(clone, "network", "held_out")
    claim = page.table["claims"].iloc[0]
    expected = [scores.mean(), *stats.t.interval(0.8, 5, scores.mean(), scores.sem())]
    assert claim[["held_out", "held_out_low", "held_out_high"]].tolist() == pytest.approx(expected, abs=1e-3)
    assert (
        claim["verdict"] == "also seen on other data" != committed("ibrahimy/06_report/claims")["verdict"][0]
    )
    assert "Intervals cover 80%" in page.text and "a margin of 40 points" in page.text


@pytest.mark.parametrize("step", ["01_preprocessing", "02_segmentation", "05_statistics", "06_report"])
def test_the_simulated_study_needs_no_stage_to_have_run(run_all, committed, clone, step):
    page = run_all(step, study="simulated")
    assert page.table and "training" not in page.announced and not (clone / "work").exists()
    for name, table in page.table.items():
        pd.testing.assert_frame_equal(table, committed(f"simulated/{step}/{name}"), rtol=1e-3)


def test_the_explorer(moved):
    page = moved("explore", "3dc")
    explorer = page.names["Explorer"](page.names["study"])
    expected = explorer.session.decisions(explorer.picks)[0]
    assert expected["decisions"].sum() == 20 and expected["gesture"].nunique() == 5


def test_the_audit(moved, committed):
    page, claims = moved("summary", "3dc"), committed("claims").query("study == 'arica_five'")
    assert page.table["claims"]["held_out"].tolist() == pytest.approx(claims["held_out"].tolist())
    assert f"{claims['held_out'].iloc[0]:.1f}% held out" in page.text and "training" not in page.announced


def test_the_head_to_head(moved):
    page = moved("head_to_head", "khushaba")
    names = {"our decoder": "decoder", "Hudgins with LDA": "Hudgins with LDA", "Arica": "arica"}
    data = [open_dataset("khushaba", subjects=[1, 2])]
    scores = evaluate(names, data, {"held_out": FIRST_TWO}, window="150 ms", step="100 ms").scores
    assert (scores["windows"] == 20 * 49).all()
    means = scores.groupby("method")["accuracy"].mean()
    shown = page.table["headline"].set_index("method").iloc[:, 0]
    assert shown[means.index].tolist() == means.round(1).tolist()
    assert f"There the decoder gets {means['our decoder']:.1f}% on khushaba." in page.text
    assert set(page.table["delay"]["delay_ms"]) == {400}
    faults = ["none", "noise at 5 dB", "hum at 5 dB", "dead electrode"]
    assert page.table["disturbances"]["simulated_disturbance"].unique().tolist() == faults


def test_the_chapter_on_commands(moved, committed):
    page = moved(
        "commands", "disco_gestures", "disco_activities", "ninapro_db5", "3dc", "ciil", "kanoga_people"
    )
    found = re.search(r"caution of 0.5, subject 7 gets ([\d.]+)% hits and ([\d.]+) false", page.text)
    usual = committed("commands/remedies_by_subject").query("subject == 7 and remedy == 'everyday activity'")
    assert float(found[1]) > usual["hits"].item()
    assert float(found[2]) >= usual["false_per_hour"].item()
    by_hand = page.table["by_hand"]["false_per_hour"]
    assert by_hand.iloc[-1] < by_hand.iloc[0] / 10


def test_the_chapter_on_reworn_electrodes(moved, clone, committed):
    """On two subjects of each block, or it would train for minutes."""
    text = (clone / "params.yaml").read_text("utf-8")
    params = read_params(clone / "params.yaml")
    for name, block in params["reworn"].items():
        ciil = {"turned": ["shift 0", "shift 9"], "minimal": ["minimal 0", "minimal 1"]}
        block["dataset"]["subjects"] = ciil.get(name, [1] if name in ("days", "drift", "contact") else [1, 2])
        block["step"] = "300 ms"
    (clone / "params.yaml").write_text(json.dumps(params))
    try:
        page = moved("reworn", "ciil", "kanoga_days", "kanoga_people", "3dc", "khushaba")
        data = [open_dataset("ciil", subjects=["shift 0", "shift 9"])]
        scores = evaluate(["decoder"], data, window="300 ms", step="300 ms").scores
    finally:
        (clone / "params.yaml").write_text(text, "utf-8")
    assert f"With no remedy the decoder gets {scores['accuracy'].mean():.1f}% on ciil" in page.text
    by_subject = committed("reworn/remedies_by_subject").query("subject == 'shift 9' and level == 'none'")
    plain = float(re.search(r"Subject 9 gets ([\d.]+)% with no remedy", page.text)[1])
    # The worked example leaves the five trials that calibrate out of its score.
    assert plain == pytest.approx(by_subject["our decoder accuracy"].item(), abs=2)


def test_your_method(moved):
    page = moved("your_method", "kanoga_days")
    wide = page.names["results"].scores.pivot_table("accuracy", "subject", "method")
    assert list(wide.index) == ["2", "3"] and wide.shape[1] == 9
    assert (page.names["results"].scores["windows"] == 9 * 32 * 7).all()
    leads = page.table["paired"].set_index("rival")["difference"]
    assert leads.to_dict() == pytest.approx(
        (wide["mine"].mean() - wide.mean()).drop("mine").to_dict(), abs=1e-3
    )
    assert f"On kanoga_days your method gets {wide['mine'].mean():.1f}%" in page.text


def test_the_rivals_of_your_method_come_with_the_project(run_all, committed):
    page = run_all("your_method", ["3dc"], until="## Where does it break", subjects=[2])
    assert "training 1 method(s)" in page.announced
    theirs = (
        committed("head_to_head/comparison_by_subject").query("dataset == '3dc' and subject == 2").iloc[0]
    )
    for row in page.names["results"].scores.query("method != 'mine'").itertuples():
        assert row.accuracy == pytest.approx(theirs[f"{row.method} accuracy"], abs=1e-3)


def test_islams_chapter(moved, committed):
    page = moved("papers/islam", "khushaba")
    assert len(page.names["windows"]) == 156 and page.names["reduced"].shape[1] == 4
    assert "These windows do not overlap" in page.text and "The 12 that are dropped" in page.text
    assert page.names["method"]["Reduce by PCA"] == "4 components"
    assert page.announced.count("training") == 1 and "training 1 method(s) in 1 job(s)" in page.announced
    pd.testing.assert_frame_equal(page.table["table_6"], committed("papers/islam/table_6"))


def test_islams_chapter_shows_the_subject_that_was_asked_for(run_all):
    page = run_all("papers/islam", ["khushaba"], RESULTS, subject=3)
    assert (
        "Subject 3: 60.9% of the held-out windows are right, and after the vote 85% of the trials"
        in page.text
    )
    assert "training" not in page.announced
    timed = run_all("papers/islam", until="## Step 5", subject=3, window="250 ms")
    assert timed.names["windows"].shape == (149, 2, 1000) and "overlap by 87%" in timed.text


def test_aricas_chapter(moved):
    page = moved("papers/arica", "wyoflex", "3dc")
    assert str(page.names["trial"]) == "subject 9, arm left, gesture power grip, trial 3"
    assert page.names["method"]["Notch and low-pass"].endswith("above 120 Hz")
    assert page.names["depth"] > 60 and f"weakens the hum by {page.names['depth']:.0f} dB" in page.text
    assert {trial.subject for trial in page.names["trials"]} == {"9"} and "training" not in page.announced


def test_ibrahimys_chapter(moved):
    page = moved("papers/ibrahimy", "3dc")
    np.testing.assert_allclose(page.names["denoised"], page.names["filtered"], atol=1e-6)
    assert "the signal stays as it was" in page.text and "removes" not in page.text
    assert len(page.names["weights"]) == 40 and "With the biases there are 40" in page.text
    assert "subject 4, session train, gesture ulnar deviation, trial 3, channel 2" in " ".join(
        page.text.split()
    )
    assert "training" not in page.announced


def test_emayavaramban_and_amudhas_chapter(moved, clone):
    page = moved("papers/emayavaramban", "khushaba")
    assert "Two AR models of order 7, for the band from 45 to 90 Hz" in page.text
    assert "For subject 2, this network" in page.text and "training 1" not in page.announced
    names, cells = page.names, nbformat.read("papers/emayavaramban.ipynb", 4).cells
    power = next(cell.source for cell in cells if "quad(spectrum" in cell.source)
    for band, names["order"] in product(range(5), range(1, 17)):
        names["x"], (names["low"], names["high"]) = names["bands"][band], names["edges"][band]
        exec(power, names)
        # The model has about the power of its signal, of which the lowest orders put much outside the band.
        assert names["order"] < 4 or names["power"] == pytest.approx(
            np.log(np.mean(names["x"] ** 2)), abs=0.7
        )


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [("islam", "components", 15), ("ibrahimy", "channel", 0), ("emayavaramban", "band", 6)],
)
def test_a_parameter_out_of_range_is_refused_by_name(run_all, name, parameter, value):
    with pytest.raises(InputError, match=f"{parameter} cannot be {value}. Choose from"):
        run_all(f"papers/{name}", **{parameter: value})
