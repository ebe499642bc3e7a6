import numpy as np
import pandas as pd
import pytest
from scipy import stats

from myostudy.results import statistics


def no_effect(random, subjects=10, levels=4):
    """Subjects differ much, levels not at all, and the noise is far from spherical."""
    noise = random.normal(size=(subjects, levels)) * np.linspace(1, 4, levels)
    return pd.DataFrame(80 + random.normal(0, 8, (subjects, 1)) + noise)


@pytest.fixture
def wide():
    return no_effect(np.random.default_rng(0))


def test_with_no_effect_the_tests_reject_about_as_often_as_their_level_says():
    random, alpha, draws = np.random.default_rng(0), 0.1, 250
    rejections = []
    for _ in range(draws):
        wide = no_effect(random, levels=3)
        first = statistics.paired_test(wide[0], wide[1], alpha)
        p = [statistics.repeated_anova(wide)["p"], first["p"], first["p_wilcoxon"]]
        rejections.append([*(np.array(p) < alpha), not first["low"] < 0 < first["high"]])
    low, high = stats.binom.interval(0.999, draws, alpha)
    assert all(low <= count <= high for count in np.sum(rejections, axis=0))


def test_counting_repeats_as_independent_rejects_far_too_often():
    random = np.random.default_rng(0)
    p = []
    for _ in range(40):
        runs = pd.concat([no_effect(random, subjects=4).melt(var_name="level", value_name="accuracy")] * 20)
        p.append(statistics.pooled_anova(runs))
    assert np.mean(np.array(p) < 0.05) > 0.3


def test_a_paired_test_is_scipys(wide):
    row, expected = statistics.paired_test(wide[0], wide[1]), stats.ttest_rel(wide[0], wide[1])
    assert [row["p"], row["low"], row["high"]] == pytest.approx(
        [expected.pvalue, *expected.confidence_interval()]
    )
    assert row["effect_size"] == pytest.approx(expected.statistic / np.sqrt(10))
    assert row["p_wilcoxon"] == pytest.approx(stats.wilcoxon(wide[0], wide[1]).pvalue)


def test_the_anova_of_two_levels_is_the_paired_t_test(wide):
    row, expected = statistics.repeated_anova(wide[[0, 1]]), stats.ttest_rel(wide[0], wide[1])
    assert [row["F"], row["p"], row["epsilon"]] == pytest.approx([expected.statistic**2, expected.pvalue, 1])


def test_epsilon_follows_from_the_eigenvalues_of_orthonormal_contrasts(wide):
    contrasts = np.linalg.svd(np.ones((1, 4)))[2][1:]
    values = np.linalg.eigvalsh(contrasts @ wide.cov().to_numpy() @ contrasts.T)
    assert statistics.repeated_anova(wide)["epsilon"] == pytest.approx(
        values.sum() ** 2 / (3 * (values**2).sum())
    )


@pytest.mark.parametrize("subjects", [2, 5, 6, 8, 12])
def test_an_interval_excludes_zero_just_where_its_p_is_below_alpha(subjects):
    random = np.random.default_rng(subjects)
    wide = no_effect(random, subjects, 6) + np.linspace(0, 12, 6)
    pairs = statistics.pairwise_tests(wide.assign(steady=wide[0] + 5, tied=wide[0]))
    for end in ("", "_corrected"):
        excludes = (pairs[f"low{end}"] > 0) | (pairs[f"high{end}"] < 0)
        assert excludes.tolist() == (pairs[f"p{end}"] < 0.05).tolist()
    assert pairs["p_corrected"].tolist() == pytest.approx(np.minimum(28 * pairs["p"], 1))


@pytest.mark.parametrize("group", [[], ["x", "y"]])
def test_identical_levels_that_were_not_scored_change_nothing(group):
    assert statistics.first_twins(["a", "b"], [group]) == {"a": "a", "b": "b"}


def test_levels_that_are_identical_by_construction_count_once(wide):
    wide[4], twins = wide[0], [[0, 4]]
    pairs = statistics.pairwise_tests(wide, twins=twins)
    assert pairs.query("level == 0 and rival == 4")["note"].item() == "identical"
    pd.testing.assert_frame_equal(pairs[:6], statistics.pairwise_tests(wide[[0, 1, 2, 3]]))
    assert statistics.repeated_anova(wide, twins) == statistics.repeated_anova(wide[[0, 1, 2, 3]])
    assert statistics.repeated_anova(wide[[0, 4]], twins)["note"] == "identical"


def test_levels_that_merely_tie_all_count(wide):
    wide[4] = wide[0] + 1e-13
    pairs = statistics.pairwise_tests(wide)
    assert pairs.query("level == 0 and rival == 4")[["p", "note"]].to_numpy().tolist() == [
        [1, statistics.TIED]
    ]
    assert pairs["p"].notna().sum() == 10
    assert statistics.repeated_anova(wide)["levels"] == 5


def test_the_corrected_interval_is_bonferronis(wide):
    row = statistics.pairwise_tests(wide).iloc[0]
    expected = stats.ttest_rel(wide[0], wide[1]).confidence_interval(1 - 0.05 / 6)
    assert row[["low_corrected", "high_corrected"]].tolist() == pytest.approx(expected)


def test_no_p_value_is_zero():
    runs = pd.DataFrame({"level": np.repeat([0, 1], 5000), "accuracy": np.arange(10_000.0)})
    assert 0 < statistics.pooled_anova(runs) < 1e-200


def test_one_subject_gives_a_difference_and_no_test():
    row = statistics.paired_test([90], [80])
    assert (row["difference"], row["note"]) == (10, "needs two subjects")
    assert np.isnan([row["p"], row["low"]]).all()


def test_the_same_difference_in_two_subjects_is_no_proof():
    assert statistics.paired_test([90, 70], [85, 65])["p"] == 0.5
