"""Sessions without labels: what reaches ``adapt``, and what must not."""

from collections import Counter

import numpy as np
import pytest

import cl_eeg
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.contract import Strategy
from tests.support import run_records, save_npz

SESSION = ("scenario=new_session", "scenario.labelled=false")
WORD = ("scenario=new_word_later", "scenario.unlabelled=20", "scenario.refresher=1")
CLASSES, EACH = list("uvwxyz"), 10
DAY = len(CLASSES) * EACH


class Spy(Strategy):
    """The nearest class mean. It notes the trials that it is handed, which carry their numbers."""

    features = "raw"
    returning_classes = True
    calls = []

    def setup_state(self):
        self.means = {}

    def learn(self, experience):
        Spy.calls.append(("learn", experience.x[:, 0, 0].round().astype(int).tolist()))
        self.means |= {c: experience.x[experience.y == c, 1:].mean(0) for c in experience.classes}

    def adapt(self, x):
        Spy.calls.append(("adapt", x[:, 0, 0].round().astype(int).tolist()))

    def predict(self, x):
        means = np.array([self.means[label] for label in sorted(self.means)])
        return ((x[:, None, 1:] - means) ** 2).sum(axis=(2, 3)).argmin(axis=1)


class ReadsOrder(Spy):
    """It takes the trials to come class after class, as they were recorded."""

    returning_classes = True

    def learn(self, experience):
        super().learn(experience)
        self.recorded = list(dict.fromkeys(experience.y.tolist()))

    def adapt(self, x):
        blocks = np.array_split(x[:, 1:], len(self.recorded))
        self.means = {c: block.mean(0) for c, block in zip(self.recorded, blocks, strict=True)}


def days(path, effect=0.0, each=EACH, later_labels=None, numbered=True):
    """Two days on which the classes take turns in blocks. Their patterns differ between days."""
    rng = np.random.default_rng(0)
    y = np.tile(np.repeat(range(len(CLASSES)), each // 2), 4)
    day = np.repeat([0, 1], len(y) // 2)
    X = rng.normal(size=(len(y), 3, 16)) + effect * rng.normal(size=(2, 6, 3, 16))[day, y]
    if numbered:
        X[:, 0] = np.arange(len(y))[:, None]
    if later_labels is not None:
        y[day == 1] = np.array(later_labels)[y[day == 1]]
    more = {"order": np.arange(len(y)), "session": day}
    return *save_npz(path / "s.npz", X, np.array(CLASSES)[y], **more), "preprocess.demean=false"


def streams(*overrides):
    return [cell.stream for cell in make_plan(compose([*overrides, "strategies=[riemann]"])).cells]


@pytest.mark.parametrize("scenario", [SESSION, WORD])
@pytest.mark.parametrize("skew", [0, 0.8])
def test_adapt_gets_the_later_days_training_trials_and_no_other(tmp_path, scenario, skew):
    Spy.calls.clear()
    asked = (*days(tmp_path), *scenario, f"scenario.skew={skew}")
    (record,) = run_records(tmp_path, *asked, strategies=[Spy]).values()
    (adapted,) = [ids for hook, ids in Spy.calls if hook == "adapt"]
    assert record["timeline"]["unlabelled"] == [[], adapted]
    assert min(adapted) >= DAY
    assert not set(adapted) & {*record["test_ids"], *record["train_ids"]}
    assert max(adapted) < max(record["test_ids"])
    assert [hook for hook, _ in Spy.calls[:2]] == ["learn", "adapt"]
    taught = [ids for _, ids in Spy.calls[: 3 if scenario is WORD else 2] if ids is not adapted]
    assert sorted(np.concatenate(taught)) == sorted(record["train_ids"])
    assert record["settings"]["scenario"]["skew"] == skew
    assert record["adaptation"] == "unlabelled"


def test_the_later_days_labels_change_nothing_that_a_strategy_is_handed(tmp_path):
    handed = []
    for number, labels in enumerate([None, [3, 4, 5, 0, 1, 2]]):
        Spy.calls.clear()
        asked = (*days(tmp_path, later_labels=labels), *SESSION, "scenario.skew=0")
        (record,) = run_records(tmp_path / str(number), *asked, strategies=[Spy]).values()
        handed.append((Spy.calls[:2], record["y_pred"]))
    assert handed[0] == handed[1]


@pytest.mark.parametrize("skew", [0, 0.8])
def test_the_order_of_unlabelled_trials_does_not_tell_their_class(tmp_path, skew):
    data = days(tmp_path, each=100)
    y = np.load(tmp_path / "s.npz")["y"]
    (stream,) = streams(*data, *SESSION, f"scenario.skew={skew}")
    rows = stream.unlabelled.rows[1]
    assert abs(np.corrcoef(rows, np.arange(len(rows)))[0, 1]) < 0.15
    for name in CLASSES:  # a rare class stands no nearer the front than a frequent one
        assert np.flatnonzero(y[rows] == name).mean() / len(rows) == pytest.approx(0.5, abs=0.2)


def test_only_the_bound_gains_where_the_later_day_has_nothing_in_common(tmp_path):
    asked = (*days(tmp_path, effect=3, each=40), *SESSION, "scenario.skew=0", "seeds=[0,1,2]")
    strategies = [ReadsOrder, "joint"]
    found = run_records(tmp_path, *asked, "features=raw", "backbone=mlp", strategies=strategies)
    for adaptation, low, high in (("unlabelled", 0, 0.4), ("labels", 0.9, 1)):
        scores = [r["metrics"]["accuracy"] for r in found.values() if r["adaptation"] == adaptation]
        assert low <= np.mean(scores) <= high


def test_noise_scores_chance(tmp_path):
    asked = (*days(tmp_path, each=100, numbered=False), *SESSION, "split=random")
    for record in run_records(tmp_path, *asked, strategies=["recentre", "encoder_mean"]).values():
        assert record["metrics"]["accuracy"] == pytest.approx(1 / 6, abs=0.1)


def test_a_strategy_without_the_hook_stays_as_it_was(tmp_path):
    asked = (*days(tmp_path, effect=1), *SESSION, "strategies=[naive]", "budget.max_steps=2")
    even, skewed = run_records(tmp_path, *asked).values()
    assert even["y_pred"][0] == even["y_pred"][1] == skewed["y_pred"][1]
    assert (even["adaptation"], even["epochs"][1]) == ("none", None)


def test_skew_leaves_a_third_of_the_classes_most_of_the_use(tmp_path):
    data = days(tmp_path, each=100)
    y = np.load(tmp_path / "s.npz")["y"]
    even, skewed = streams(*data, *SESSION, "split=random")
    assert (even.unlabelled.skew, skewed.unlabelled.skew) == (0, 0.8)
    assert sorted(Counter(y[even.unlabelled.rows[1]]).values()) == [80] * 6
    assert sorted(Counter(y[skewed.unlabelled.rows[1]]).values()) == [16] * 4 + [80] * 2
    assert even.test.tolist() == skewed.test.tolist()
    for stream in streams(*data, *WORD):
        assert len(stream.unlabelled.rows[1]) == 20
        assert stream.classes[-1] not in y[stream.unlabelled.rows[1]]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (("scenario=new_session", "scenario.skew=0.5"), "scenario.skew"),
        ((*SESSION, "scenario.skew=2"), "scenario.skew"),
        ((*SESSION, "budget=online"), "budget=online"),
        ((*SESSION, "tune.trials=3"), "tune.trials"),
        (("scenario=new_word_later", "scenario.unlabelled=99"), "asks for 99"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, given, cause):
    with pytest.raises(ValueError, match=cause):
        streams(*days(tmp_path), *given)


@pytest.mark.parametrize(("scenario", "steps"), [(SESSION, 1), (WORD, 2)])
def test_the_avalanche_benchmark_keeps_unlabelled_trials_apart(tmp_path, scenario, steps):
    asked = (*days(tmp_path), *scenario)
    for benchmark, stream in zip(cl_eeg.avalanche_benchmarks(*asked), streams(*asked), strict=True):
        assert (len(benchmark.train_stream), len(benchmark.test_stream)) == (steps, 2)
        taught = [row for experience in benchmark.train_stream for row in experience.dataset.rows]
        assert taught == stream.train.tolist()
        (used,) = (experience.dataset for experience in benchmark.unlabelled_stream)
        assert (len(used), benchmark.skew) == (
            len(stream.unlabelled.rows[1]),
            stream.unlabelled.skew,
        )
        assert {int(label) for _, label, _ in used} == {0}
        assert not hasattr(used, "rows")
