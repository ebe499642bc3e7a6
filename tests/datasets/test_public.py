import shutil
import subprocess
import tarfile
from collections import Counter

import numpy as np
import pytest
from scipy.io import loadmat

from myostudy.core.errors import InputError
from myostudy.datasets.fetch import fetch
from myostudy.datasets.public import DATASETS, check_digest, load_subject, tree_digest

# The subject with which each archive begins, and its number of files.
FIRST = {"khushaba": ("1", 60), "3dc": ("1", 88), "wyoflex": ("10", 72)}
FIRST |= {"ciil": ("shift 0", 65), "kanoga_days": ("1", 320), "kanoga_people": ("1", 110)}
FIRST |= {"ninapro_db5": ("1", 1), "disco_gestures": ("1", 600), "disco_activities": ("1", 5)}


@pytest.fixture(scope="module")
def unpacked(shared, tmp_path_factory):
    """Return a function that gives a folder with a dataset's first subject."""
    data = tmp_path_factory.mktemp("data")

    def unpack(name):
        if not (data / name).exists():
            with tarfile.open(shared(f"data/{name}.tar.xz")) as archive:
                for _, member in zip(range(FIRST[name][1]), archive, strict=False):
                    (file := data / name / member.name).parent.mkdir(parents=True, exist_ok=True)
                    file.write_bytes(archive.extractfile(member).read())
        return data / name

    return unpack


@pytest.mark.parametrize("name", DATASETS)
def test_the_pins_are_those_of_the_reference(shared, name):
    section = (
        shared("data/README.md").read_text(encoding="utf-8").split(f"## {name}.tar.xz")[1].split("## ")[0]
    )
    source = DATASETS[name]
    assert f"`{source.url}` at `{source.commit}`" in section
    assert f"`{source.digest}`" in section


def test_a_real_archive_passes_its_digest(shared, tmp_path, monkeypatch):
    monkeypatch.setenv("MYOSTUDY_MIRROR", str(shared("data/3dc.tar.xz").parent))
    folder = fetch("3dc", tmp_path / "data")
    check_digest("3dc", folder)
    lengths = [
        len(t.signal) for subject in DATASETS["3dc"].subjects for t in load_subject("3dc", folder, subject)
    ]
    shutil.rmtree(folder)
    assert (len(lengths), min(lengths), sum(length < 4500 for length in lengths)) == (528, 363, 63)
    assert max(lengths) / 1000 == pytest.approx(DATASETS["3dc"].trial_seconds, abs=0.01)


@pytest.mark.parametrize(
    ("name", "count", "labels", "files"),
    [
        ("khushaba", 60, ("", "", "hand close", "1"), ["EMG-S1/HC-1.csv"]),
        ("khushaba", 60, ("", "", "thumb-ring", "6"), ["EMG-S1/T-R6.csv"]),
        ("3dc", 88, ("", "test", "pinch grip", "1"), ["test/3dc/EMG/3dc_EMG_gesture_0_10.txt"]),
        ("3dc", 88, ("", "train", "wrist flexion", "4"), ["train/3dc/EMG/3dc_EMG_gesture_3_2.txt"]),
        ("wyoflex", 18, ("left", "", "power grip", "3"), [f"P10C3S{n}M6F2O1" for n in (1, 2, 3, 4)]),
        ("ciil", 65, ("", "test 3", "rest", "2"), ["trial_3/R_1_C_2.csv"]),
        ("kanoga_days", 320, ("", "day 10", "pronation", "4"), ["D10M6T4.csv"]),
        ("kanoga_people", 110, ("", "", "combined motion 12", "5"), ["M12T5.csv"]),
    ],
)
def test_a_trial_holds_the_values_of_its_files(unpacked, name, count, labels, files):
    folder, source = unpacked(name), DATASETS[name]
    trials = {(t.arm, t.session, t.gesture, t.trial): t for t in load_subject(name, folder, FIRST[name][0])}
    assert len(trials) == count
    assert Counter(t.gesture for t in trials.values()) == dict.fromkeys(
        source.gestures, count / len(source.gestures)
    )
    expected = np.column_stack([np.loadtxt(next(folder.rglob(file)), delimiter=",") for file in files])
    np.testing.assert_array_equal(trials[labels].signal, expected)
    assert expected.shape[1] == len(trials[labels].channels)


@pytest.mark.parametrize("name", DATASETS)
def test_the_patterns_cover_the_real_files(unpacked, name):
    assert tree_digest(unpacked(name), DATASETS[name].patterns) == tree_digest(unpacked(name))


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs GNU tools")
def test_the_digest_is_that_of_the_documented_command(tmp_path):
    for name in ["a/b", "a b/c", "a-b", "B", "é", ".hidden"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(name.encode())
    command = r"find . -type f -printf '%P\0' | LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum"
    assert subprocess.check_output(command, shell=True, cwd=tmp_path, text=True).split()[0] == tree_digest(
        tmp_path
    )


def test_a_brief_gesture_is_the_loudest_half_second_of_its_file(unpacked):
    folder = unpacked("disco_gestures")
    cut, uncut = (load_subject("disco_gestures", folder, "1", uncut=uncut) for uncut in (False, True))
    place = [(t.session, t.gesture, t.trial) for t in cut].index(("position 2", "hand open", "48"))
    whole = np.loadtxt(folder / "S1/positions/2/R_2_C_5_EMG.csv", delimiter=",")
    np.testing.assert_array_equal(uncut[place].signal, whole)
    assert np.square(cut[place].signal).sum() == max(
        np.square(whole[i : i + 100]).sum() for i in range(len(whole))
    )
    assert (len(cut), {len(t.signal) for t in cut if t.gesture != "rest"}) == (600, {100})


def test_an_activity_is_split_and_loses_its_clock(unpacked):
    folder = unpacked("disco_activities")
    first, later = (t.signal for t in load_subject("disco_activities", folder, "1") if t.gesture == "type")
    whole = np.loadtxt(folder / "DiscoDataset/S1/ADL/type_EMG.csv", delimiter=",")[:, 1:]
    assert np.array_equal(first, whole[:6000]) and np.array_equal(later, whole[8000:])


def test_an_absent_dataset_or_subject_names_the_remedy(tmp_path):
    with pytest.raises(InputError, match="myostudy fetch 3dc"):
        check_digest("3dc", tmp_path)
    with pytest.raises(InputError, match=r"Participant1.*myostudy fetch 3dc"):
        load_subject("3dc", tmp_path, "1")
    with pytest.raises(InputError, match=r"subjects 1 to 6.*docs/data\.md"):
        load_subject("3dc", tmp_path, "7")


@pytest.mark.parametrize(
    "text", ["", "\n", "1,2\n3\n", "1,2,3\n", "a,b\n1,2\n", "1,\n", "1,nan\n", "1,inf\n"]
)
def test_a_damaged_file_is_refused_by_name(tmp_path, text):
    (file := tmp_path / "GestureRecognize/EMG_2Chs/EMG-S1/T-T1.csv").parent.mkdir(parents=True)
    file.write_text(text)
    with pytest.raises(InputError, match=r"T-T1\.csv is "):
        load_subject("khushaba", tmp_path, "1")


def test_a_trial_of_ninapro_is_one_marked_repetition(unpacked):
    folder = unpacked("ninapro_db5")
    trials, found = load_subject("ninapro_db5", folder, "1"), loadmat(next(folder.rglob("*.mat")))
    assert len(trials) == 72 and sum(len(t.signal) for t in trials) == np.count_nonzero(found["restimulus"])
    start = np.flatnonzero(found["restimulus"] == 12)[0]
    first = next(t for t in trials if (t.gesture, t.trial) == ("thumb extension", "1"))
    np.testing.assert_array_equal(first.signal, found["emg"][start : start + len(first.signal)])
    with pytest.raises(InputError, match="gets subjects 1, 3, 4, 5, 7, 8, 9"):
        load_subject("ninapro_db5", folder, "2")


@pytest.mark.parametrize("kept", [0, 100, 200, 100_000])
def test_a_file_of_ninapro_that_ends_early_is_refused_by_name(unpacked, tmp_path, kept):
    whole = next(unpacked("ninapro_db5").rglob("*.mat"))
    (file := tmp_path / whole.relative_to(unpacked("ninapro_db5"))).parent.mkdir(parents=True)
    file.write_bytes(whole.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"S1_E1_A1\.mat is not a recording"):
        load_subject("ninapro_db5", tmp_path, "1")
