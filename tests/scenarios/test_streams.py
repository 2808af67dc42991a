import numpy as np
import pytest

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.definitions import scenario_class
from cl_eeg.scenarios.experiences.splits import make_splits
from cl_eeg.scenarios.trials import Trials

X = np.arange(70.0)[:, None, None] * np.ones((1, 2, 4))
TRIALS = Trials.from_arrays(X, list("abcdefg" * 10), 128, order=np.arange(70))
(SPLIT,) = make_splits(TRIALS, "chronological")
ORDER = list("gfedcba")


def make_streams(order, name, **settings):
    return scenario_class(name)(**settings).streams(TRIALS, SPLIT, order)


def class_orders(seed=0, **settings):
    return scenario_class("new_word")(**settings).class_orders(TRIALS, seed)


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ({"name": "new_word"}, "gfedcb a"),
        ({"name": "one_by_one"}, "gf e d c b a"),
        ({"name": "groups"}, "gfe dc ba"),
        ({"name": "groups", "group_size": 3}, "gfed cba"),
        ({"name": "all_at_once"}, "gfedcba"),
        ({"name": "new_subject", "then": "new_word", "shots": None}, "gfedcb a"),
    ],
)
def test_experiences(scenario, expected):
    (stream,) = make_streams(ORDER, **scenario)
    assert " ".join(map("".join, stream.experiences)) == expected
    assert stream.train.tolist() == list(range(56))


def test_few_shot_keeps_the_first_trials_of_the_new_class_and_all_others():
    one, three = make_streams(ORDER, "few_shot", shots=[1, 3])
    assert [row for row in one.train if row % 7 == 0] == [0]
    assert [row for row in three.train if row % 7 == 0] == [0, 7, 14]
    assert (len(one.train), len(three.train)) == (49, 51)
    assert one.test.tolist() == three.test.tolist() == list(range(56, 70))


def test_too_many_shots_and_too_few_classes_are_refused():
    with pytest.raises(DataError, match=r"asks for 9 training trials of class 'a'.* has 8"):
        make_streams(ORDER, "few_shot", shots=[9])
    with pytest.raises(DataError, match="too few for new_word"):
        make_streams(ORDER[:2], "new_word")


def test_the_new_class_is_drawn_chosen_or_rotated():
    drawn = {tuple(class_orders(seed)[0]) for seed in (0, 0, 1, 2)}
    assert len(drawn) == 3
    assert class_orders(new_class="c")[0][-1] == "c"
    assert class_orders(class_order=ORDER) == [ORDER]
    assert [order[-1] for order in class_orders(rotate=True)] == list("abcdefg")
    with pytest.raises(DataError, match=r"'z' is not a class.*a, b, c"):
        class_orders(new_class="z")


def test_the_avalanche_benchmark_holds_the_streams_trials():
    from avalanche.benchmarks import NCScenario

    from cl_eeg.scenarios.experiences.to_avalanche import as_benchmark

    (stream,) = make_streams(ORDER, "groups")
    benchmark = as_benchmark(stream, TRIALS.X, TRIALS.y)
    assert isinstance(benchmark, NCScenario)
    assert benchmark.n_classes_per_exp == [3, 2, 2]
    for experiences, rows in (
        (benchmark.train_stream, stream.train),
        (benchmark.test_stream, stream.test),
    ):
        for experience, names in zip(experiences, stream.experiences, strict=True):
            expected = [row for row in rows if TRIALS.y[row] in names]
            assert sorted(experience.dataset.rows) == expected
            for (x, label, task), row in zip(
                experience.dataset, experience.dataset.rows, strict=True
            ):
                assert (x[0, 0], benchmark.class_names[label], task) == (row, TRIALS.y[row], 0)
