"""Metrics against values worked out by hand."""

import pytest

from cl_eeg.leaderboard.records import metrics


def score(experiences, y_true, *predictions, scoring="classes", parts=None, **fields):
    cell = {"design": {"scoring": scoring}, "experiences": experiences, "y_true": y_true}
    return metrics.score_cell(cell | {"timeline": {"test_parts": parts}} | fields, *predictions)


EXPERIENCES = [["a", "b"], ["c"], ["d"]]


def said(letters):
    return [None if letter == "." else letter for letter in letters]


def test_a_stream_of_unequal_classes_and_experiences():
    y_true = list("aaaabbccdd")
    # Recall of a, b, c, d:  1/2 1/2           3/4 1 1            1/4 1/2 1/2 1
    y_pred = [said("aabbba...."), said("aaacbbcc.."), said("adddbdcddd")]
    reference = [said("aaaabb...."), said("aaaabbca.."), said("aaaabbccaa")]
    scores = score(EXPERIENCES, y_true, y_pred, reference)
    assert scores["accuracy_matrix"] == [[1 / 2], [7 / 8, 1], [3 / 8, 1 / 2, 1]]
    assert scores["reference_accuracy"] == [1, 1 / 2, 0]
    assert scores["metrics"] == pytest.approx(
        {
            "accuracy": 9 / 16,  # the share of trials right would be 1/2
            "old_accuracy": 3 / 8,
            "new_accuracy": 1,
            "forgetting": ((7 / 8 - 3 / 8) + (1 - 1 / 2)) / 2,  # from the best, not the first
            "intransigence": ((1 / 2 - 1) + (0 - 1)) / 2,
            "average_incremental_accuracy": (1 / 2 + 11 / 12 + 9 / 16) / 3,
            "backward_transfer": ((3 / 8 - 1 / 2) + (1 / 2 - 1)) / 2,
            "later_accuracy": 3 / 4,
            "harmonic_accuracy": 1 / 2,
            "learning_accuracy": 1,
        }
    )


def test_forgetting_is_not_clipped():
    assert metrics.forgetting([[0.5], [0.75, 1.0]]) == -0.25


def test_one_experience_has_no_metric_that_compares_steps():
    found = score([["a", "b"]], list("ab"), [said("aa")], [said("ab")])["metrics"]
    assert found["accuracy"] == 0.5
    assert found["forgetting"] is found["intransigence"] is found["backward_transfer"] is None


def some(scores, expected):
    assert {name: scores["metrics"][name] for name in expected} == pytest.approx(expected)


def test_loss_on_the_source_subjects():
    transfer = {"y_true": "aaaab", "before": "aaabb", "after": "aabba"}
    some(
        score(["ab"], "ab", ["ab"], transfer=transfer),
        {"source_accuracy_before": 7 / 8, "source_accuracy": 1 / 4, "source_forgetting": 5 / 8},
    )


def test_two_sessions():
    y_pred = ["aabb" + "aaba", "abba" + "aaab"]
    reference, parts = [y_pred[0], "aabb" * 2], [0] * 4 + [1] * 4
    scores = score(["ab", "ab"], "aabb" * 2, y_pred, reference, scoring="parts", parts=parts)
    assert scores["accuracy_matrix"] == [[1, 0.75], [0.5, 0.75]]
    expected = {"accuracy": 0.625, "old_accuracy": 0.5, "new_accuracy": 0.75, "forgetting": 0.5}
    expected |= {"intransigence": 0.25, "average_incremental_accuracy": 0.8125}
    expected |= {"backward_transfer": -0.5, "forward_transfer": 0.25, "unseen_accuracy": 0.75}
    some(scores, expected)


def test_sessions_without_labels_are_each_scored_as_they_end():
    y_pred, parts = ["ab" + "aa" + "ba", "ab" + "ab" + "ba", "ba" + "ba" + "aa"], [0, 0, 1, 1, 2, 2]
    scores = score(["ab", "", ""], "ab" * 3, y_pred, scoring="later_parts", parts=parts)
    some(scores, {"accuracy": (1 + 0.5) / 2, "unadapted_accuracy": 0.25, "intransigence": None})


def test_a_later_word_is_scored_in_the_later_session():
    y_pred, parts = [said("ab" + "aaba."), said("ab" + "acccc")], [0] * 2 + [1] * 5
    scores = score(["ab", "abc"], "ab" + "aabbc", y_pred, y_pred, scoring="last_part", parts=parts)
    expected = {"accuracy": 0.5, "old_accuracy": 0.25, "new_accuracy": 1, "forgetting": 0.5}
    expected |= {"intransigence": 0, "average_incremental_accuracy": 0.625}
    expected |= {"own_session_accuracy_before": 1, "own_session_accuracy": 1}
    some(scores, expected | {"backward_transfer": -0.5, "forward_transfer": 0.25})


@pytest.mark.parametrize(("online", "expected"), [("..abb", 0.75), (".....", None)])
def test_the_opening_is_not_scored_online(online, expected):
    fields = {"timeline": {"y_train": "abaab"}, "online": {"y_pred": said(online)}}
    some(score(["ab"], "ab", ["ab"], **fields), {"online_accuracy": expected})
