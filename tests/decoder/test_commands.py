import csv
import shutil

import edfio
import numpy as np
import pandas as pd
import pytest

from myostudy import Decoder
from myostudy.cli import main

NAMES = {"fist": "=1+1", "point": "007", "rest": "NA"}
PATTERN = ("--pattern", "{gesture}_{trial}.csv")


def write(path, signal, names="abcd", unit="mV", fs=1000, **more):
    table = pd.DataFrame(signal, columns=[f"EMG {name} ({unit})" for name in names])
    table.insert(0, "time (s)", np.arange(len(signal)) / fs)
    table.assign(**more).to_csv(path, index=False)
    return path


def run(*arguments):
    return main([str(argument) for argument in arguments])


@pytest.fixture(scope="module")
def folder(tmp_path_factory, make_trials):
    folder = tmp_path_factory.mktemp("my recordings")
    for trial, (signal, gesture) in enumerate(zip(*make_trials(), strict=True)):
        write(folder / f"{NAMES[gesture]}_{trial}.csv", signal)
    return folder


@pytest.fixture(scope="module")
def saved(folder, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "decoder.npz"
    assert run("train", folder, *PATTERN, "--out", path) == 0
    return path


@pytest.fixture
def predict(saved, capsys):
    def call(*arguments):
        capsys.readouterr()
        assert run("predict", saved, *arguments) == 0
        out, err = capsys.readouterr()
        return list(csv.reader(out.splitlines())), err

    return call


def test_predict_writes_time_gesture_and_confidence(predict, saved, session, tmp_path):
    (header, *rows), _ = predict(write(tmp_path / "a.csv", session))
    times, gestures, confidences = zip(*rows, strict=True)
    assert header == ["time", "gesture", "confidence"]
    assert list(map(float, times)) == pytest.approx(np.arange(250, 1501, 25) / 1000)
    assert gestures[5::20] == ("'=1+1", "007", "NA")
    expected = Decoder.load(saved).predict_proba(session).max(axis=1)
    assert list(map(float, confidences)) == pytest.approx(expected, abs=1e-4)
    assert predict(tmp_path / "a.csv", "--out", tmp_path / "out.csv")[0] == []
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines())) == [header, *rows]


def test_rejected_windows_have_no_gesture(predict, session, tmp_path):
    rows, _ = predict(
        write(tmp_path / "a.csv", session), "--smoothing", "vote", "--history", 4, "--reject", 1
    )
    assert {confidence for _, gesture, confidence in rows[1:] if gesture} == {"1.0000"}
    assert {confidence for _, gesture, confidence in rows[1:] if not gesture} == {"0.5000", "0.7500"}


def test_channels_are_matched_by_name_and_units_converted(predict, session, tmp_path):
    expected, _ = predict(write(tmp_path / "a.csv", session))
    assert predict(write(tmp_path / "b.csv", session[:, ::-1], names="dcba"))[0] == expected
    for options, warning in (
        ({"unit": "uV"}, "converted"),
        ({"unit": "uV", "names": "wxyz"}, "in that order"),
    ):
        rows, err = predict(write(tmp_path / "c.csv", session * 1000, **options))
        assert rows == expected
        assert warning in err


@pytest.mark.parametrize(
    ("cut", "options", "flags", "message"),
    [
        (np.s_[:], {"fs": 2000}, [], "2000 Hz, but the decoder was trained at 1000 Hz"),
        (np.s_[:], {"fs": 2000}, ["--fs", 1000], "2000 Hz, but the decoder was trained at 1000 Hz"),
        (np.s_[:, :3], {"names": "abc"}, [], "a.csv has 3 channel"),
        (np.s_[:100], {}, [], "a.csv has 100 samples"),
        (np.s_[:], {}, ["--reject", 80], "reject must be"),
        (np.s_[:], {}, ["--history", 3], "Add --smoothing"),
    ],
)
def test_predict_refuses_by_name(saved, session, tmp_path, capsys, cut, options, flags, message):
    file = write(tmp_path / "a.csv", session[cut], **options)
    assert run("predict", saved, file, "--out", tmp_path / "out.csv", *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()


def test_a_missing_or_foreign_decoder_is_named(session, tmp_path, capsys):
    file = write(tmp_path / "a.csv", session)
    for decoder, message in (
        (tmp_path / "none.npz", "no decoder file"),
        (file, "a.csv is damaged or is not"),
    ):
        assert run("predict", decoder, file) == 2
        assert message in capsys.readouterr().err


def test_no_input_is_overwritten(folder, saved, capsys):
    file = folder / "NA_4.csv"
    for command, out in ((["train", folder, *PATTERN], file), (["predict", saved, file], saved)):
        before = out.read_bytes()
        assert run(*command, "--out", out) == 2
        assert "would overwrite an input" in capsys.readouterr().err
        assert out.read_bytes() == before


def test_train_names_what_it_leaves_out(folder, session, tmp_path, capsys):
    shutil.copytree(folder, tmp_path / "in")
    write(tmp_path / "in" / "NA_9.csv", session[:100])
    (tmp_path / "in" / "notes.txt").write_text("Left arm.")
    assert run("train", tmp_path / "in", *PATTERN, "--out", tmp_path / "decoder.npz") == 0
    out, err = capsys.readouterr()
    assert "3 gestures (007, =1+1, NA)" in out
    assert "gesture NA, trial 9" in err
    assert "notes.txt" in err


def test_train_takes_a_label_column_and_lengths(session, tmp_path):
    write(tmp_path / "all.csv", session, label=np.repeat(["fist", "point", "rest"], 500))
    flags = ["--window", 200, "--step", "50 ms", "--out", tmp_path / "decoder.npz"]
    assert run("train", tmp_path, "--pattern", "*.csv", *flags) == 0
    decoder = Decoder.load(tmp_path / "decoder.npz")
    assert (decoder.window_, decoder.step_, list(decoder.classes_)) == (200, 50, ["fist", "point", "rest"])


def test_only_an_earlier_output_is_overwritten(folder, saved, session, tmp_path, capsys):
    other = write(tmp_path / "other.csv", session)
    before = other.read_bytes()
    for command in (["train", folder, *PATTERN], ["predict", saved, folder / "NA_4.csv"]):
        assert run(*command, "--out", other) == 2
        assert "other.csv holds something" in capsys.readouterr().err
        assert other.read_bytes() == before
        assert [run(*command, "--out", tmp_path / command[0]) for _ in range(2)] == [0, 0]


def test_predict_names_a_stuck_channel_once_and_leaves_lost_windows_empty(predict, session, tmp_path):
    signal = session.copy()
    signal[300:400], signal[1000:, 0] = 0, 227
    rows, err = predict(write(tmp_path / "a.csv", signal))
    assert rows[6] == ["0.375", "", "0.0000"]
    assert err.count("a.csv: Channel EMG a") == err.count("a.csv: The signal is lost") == 1


@pytest.mark.parametrize("way", ["nothing", "adapt", "unlabelled", "labelled"])
def test_a_ring_is_trained_and_follows_a_turn(armband, tmp_path, way):
    def file(name, signals, **more):
        return write(tmp_path / f"{name}.csv", np.vstack(signals), "abcdefgh", fs=200, **more)

    for signal, gesture in zip(*armband.trials(seconds=4), strict=True):
        file(f"{gesture}_1", [signal])
    saved, out = tmp_path / "ring.npz", tmp_path / "out.csv"
    assert run("train", tmp_path, *PATTERN, "--ring", "--reworn", "--out", saved) == 0
    assert (Decoder.load(saved).ring, Decoder.load(saved).reworn) == (True, True)
    signals, gestures = armband.trials(turn=3)
    flags = {
        "nothing": [],
        "adapt": ["--adapt"],
        "unlabelled": ["--calibrate", *(file(f"new{n}", [signal]) for n, signal in enumerate(signals))],
        "labelled": ["--calibrate", file("new", signals, label=np.repeat(gestures, 400))],
    }[way]
    later = file("later", armband.trials(3 * gestures, turn=3)[0])
    assert run("predict", saved, later, "--out", out, *flags) == 0
    middles = pd.read_csv(out).set_index("time").gesture[[17.0, 19.0, 21.0, 23.0]]
    assert (middles.tolist() == gestures) == (way != "nothing")


def test_one_unlabelled_file_is_no_calibration(saved, session, tmp_path, capsys):
    file = write(tmp_path / "a.csv", session)
    assert run("predict", saved, file, "--calibrate", file) == 2
    assert "--calibrate" in capsys.readouterr().err


def test_predict_decodes_the_whole_of_an_annotated_file(decoder, session, tmp_path, capsys):
    signals = [edfio.EdfSignal(channel, 1000, label=f"EMG{n}") for n, channel in enumerate(session[:1000].T)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0.5, 0.3, "fist")]).write(tmp_path / "take.edf")
    decoder.save(tmp_path / "decoder.npz")
    assert main(["predict", str(tmp_path / "decoder.npz"), str(tmp_path / "take.edf")]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 31


def test_predict_gives_the_commands_of_the_stream_and_ends_the_last(predict, saved, make_trials, tmp_path):
    fist, point, rest = make_trials(seed=1, each=1)[0]
    signal, stream = np.vstack([rest, fist, rest, point]), Decoder.load(saved).commands("NA", caution=0.8)
    rows, _ = predict(write(tmp_path / "take.csv", signal), "--commands", "--rest", "NA", "--caution", 0.8)
    assert [name for _, name in rows] == ["gesture", "'=1+1", "", "007", ""]
    assert [float(time) for time, _ in rows[1:]] == [c.time for c in stream.push(signal) + stream.reset()]
    assert "NA" in [name for _, name in predict(tmp_path / "take.csv", "--commands", "--rest", "")[0]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--commands"], "none is called 'rest'. Name one of '007', '=1+1', 'NA' with --rest"),
        (["--caution", 2], "--caution has no effect without --commands"),
        (["--rest", "NA"], "--rest has no effect without --commands"),
        (["--commands", "--rest", "NA", "--caution", "nan"], "caution must be a number"),
    ],
)
def test_bad_options_of_commands_are_named(saved, folder, capsys, flags, message):
    assert run("predict", saved, next(folder.iterdir()), *flags) == 2
    assert message in capsys.readouterr().err


def test_train_ignores_files_in_any_order_of_channels_and_unit(folder, saved, make_trials, tmp_path, capsys):
    typing, other = (make_trials(seed, 8000, 1)[0][0] * [1, 1.3, 0.8, 1] for seed in (1, 2))
    file = write(tmp_path / "typing.csv", 1000 * typing[:, ::-1], "dcba", "uV")
    assert run("train", folder, *PATTERN, "--ignore", file, "--out", tmp_path / "worn.npz") == 0
    assert "ignores 8 s" in capsys.readouterr().out
    plain, worn = (Decoder.load(path).commands("NA", caution=0.3) for path in (saved, tmp_path / "worn.npz"))
    assert (len(plain.push(other)), len(worn.push(other))) == (1, 0)


def test_an_unfit_file_to_ignore_is_named(folder, make_trials, tmp_path, capsys):
    signal = make_trials()[0][0]
    for file, message in {
        write(tmp_path / "slow.csv", signal, fs=500): "slow.csv has a sampling rate of 500 Hz",
        write(tmp_path / "faint.csv", signal / 1e4): "faint.csv has no window to learn from",
        tmp_path / "absent.csv": "absent.csv",
        next(folder.iterdir()): "is also among the trials",
    }.items():
        assert run("train", folder, *PATTERN, "--ignore", file, "--out", tmp_path / "worn.npz") == 2
        assert message in capsys.readouterr().err
