"""A decoder's input, confidence, adaptation, forgetting and size, on simulated trials."""

import warnings
from pathlib import Path

import mne
import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, cross_val_score

from cl_eeg import Decoder, Strategy
from cl_eeg.decoding import growth
from cl_eeg.settings.compose import options
from cl_eeg.settings.strategy_defaults import built_in_config
from cl_eeg.strategies import EncoderMean
from cl_eeg.strategies.core.stored_bytes import bytes_held
from tests.release import decoders as released

WORDS = ["yes", "no", "stop", "go"]
GAINS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.7, -0.7, 0]])
SHORT = {"budget.max_steps": 2}


def record(words=WORDS[:3], count=12, strength=3.0, seed=0):
    """Each word is a source of noise with channel gains of its own."""
    rng, y = np.random.default_rng(seed), np.array(list(words) * count)
    gains = GAINS[[WORDS.index(word) for word in y]][:, :, None]
    source = strength * gains * rng.normal(size=(len(y), 1, 64))
    return source + rng.normal(size=(len(y), 3, 64)), y


def fitted(name="sketch_lda", **options):
    return Decoder(name, 64, **options).fit(*record())


def epochs(X, names=("C3", "Cz", "C4"), types="eeg", sfreq=64, tmin=0):
    info = mne.create_info(list(names), sfreq, types)
    return mne.EpochsArray(1e-6 * X, info, tmin=tmin, verbose="error")


def reloaded(decoder, tmp_path):
    decoder.save(tmp_path / "words.npz")
    return Decoder.load(tmp_path / "words.npz")


def size(decoder, tmp_path):
    decoder.save(tmp_path / "size.npz")
    return (tmp_path / "size.npz").stat().st_size


def with_triggers(X, y):
    codes = np.unique(y, return_inverse=True)[1][:, None, None] + 1
    pulse = 1e6 * codes * (np.arange(X.shape[2]) // 8 == 2)
    return np.concatenate([X, pulse], axis=1)


@pytest.mark.filterwarnings("ignore:Channels left out")
def test_it_learns_nothing_from_a_trigger_channel_or_the_baseline():
    def noise(seed):
        X, y = record(strength=0, count=20, seed=seed)
        X = with_triggers(np.concatenate([record(count=20)[0], X], axis=2), y)
        return epochs(X, ["C3", "Cz", "C4", "STI"], ["eeg"] * 3 + ["stim"], tmin=-1), y

    decoder, (later, y) = Decoder("encoder_mean", 64).fit(*noise(1)), noise(2)
    assert decoder.ch_names_ == ["C3", "Cz", "C4"]
    assert decoder.score(later, y) < 0.55
    assert (decoder.predict(later.get_data()) == decoder.predict(later)).all()


def test_a_trigger_channel_in_an_array_is_pointed_out():
    X, y = record()
    with pytest.warns(UserWarning, match="ch4"):
        Decoder("encoder_mean", 64).fit(with_triggers(X, y), y)


def test_channels_are_matched_by_name_and_the_rate_is_checked(tmp_path):
    (X, y), (later, truth) = record(), record(seed=1)
    decoder = reloaded(Decoder("encoder_mean", 64).fit(epochs(X), y), tmp_path)
    assert decoder.score(epochs(later[:, [1, 2, 0, 0]], ["Cz", "C4", "C3", "Pz"]), truth) == 1
    with pytest.raises(ValueError, match="C4"):
        decoder.predict(epochs(later, ["C3", "Cz", "Pz"]))
    for one in (decoder, fitted()):
        with pytest.raises(ValueError, match="128 Hz"):
            one.predict(epochs(later, sfreq=128))


def test_epochs_before_their_event_and_channels_named_by_place_work_as_released():
    (X, y), settings = record(), {"preprocess.channels": ["ch1", "C4"]}
    decoder = Decoder("encoder_mean", 64, settings=settings).fit(epochs(X, tmin=-2), y)
    X[:, 1] *= 5
    assert decoder.score(epochs(X, tmin=-2), y) == 1


def test_epochs_can_be_cross_validated():
    X, y = record()
    assert cross_val_score(Decoder("encoder_mean", 64), epochs(X), y, cv=2).min() == 1


def test_it_warns_of_another_unit_and_of_a_dead_trial_and_of_nothing_else(tmp_path):
    decoder, X = reloaded(fitted(), tmp_path), record(seed=1)[0]
    with warnings.catch_warnings(action="error"):
        decoder.predict(2 * X + 1000)
    for factor in (1e-3, 1e6):
        with pytest.warns(UserWarning, match="unit"):
            decoder.predict(factor * X)
    X[4] = 7.1
    with pytest.warns(UserWarning, match="rows 4"):
        assert decoder.reject(X)[4]


@pytest.mark.parametrize("strength", [0, 0.7, 3])
def test_its_confidence_is_its_accuracy_on_new_trials(strength):
    decoder = Decoder("sketch_lda", 64).fit(*record(WORDS[:2], 40, strength))
    decoder.partial_fit(*record(WORDS[2:], 40, strength, 1))
    X, y = record(WORDS, 100, strength, 2)
    assert decoder.predict_proba(X).max(axis=1).mean() == pytest.approx(
        decoder.score(X, y), abs=0.1
    )


@pytest.mark.parametrize(
    ("name", "settings"), [("riemann", {"window": 0.25}), ("knn", SHORT), ("bof", {})]
)
def test_the_largest_score_and_probability_are_the_answer(name, settings):
    decoder, X = fitted(name, settings=settings, calibration_folds=2), record(strength=0.3)[0]
    p = decoder.predict_proba(X)
    assert p.min() > 0 and p.sum(axis=1) == pytest.approx(1)
    for values in (p, decoder.decision_function(X)):
        assert (decoder.classes_[values.argmax(axis=1)] == decoder.predict(X)).all()


class Plain(Strategy):
    """Its ``scores`` is a helper with another meaning, as a class written for 0.1 may have."""

    features = "logcov"

    def learn(self, experience):
        self.means = np.array([experience.x[experience.y == c].mean(0) for c in experience.classes])

    def scores(self, x):
        return ((x[:, None] - self.means) ** 2).sum(axis=(2, 3))

    def predict(self, x):
        return self.scores(x).argmin(axis=1)


class KeepsScores(EncoderMean):
    def setup_state(self):
        super().setup_state()
        self.scores, self.forget = [], 0.5


@pytest.mark.parametrize("kind", [Plain, KeepsScores])
def test_without_scores_the_answer_gets_one_and_it_says_so(kind):
    decoder, (X, y) = fitted(kind), record(seed=1)
    with pytest.warns(UserWarning, match="no scores"):
        assert (decoder.predict_proba(X) == (y[:, None] == decoder.classes_)).all()
    assert not hasattr(decoder, "decision_function")
    with pytest.raises(ValueError, match="cannot forget"):
        decoder.forget("yes")


@pytest.mark.parametrize("name", ["sketch_lda", "riemann"])
def test_it_rejects_an_untaught_word_at_the_chosen_rate_of_false_alarms(name):
    decoder = Decoder(name, 64).fit(*record(count=40))
    X, y = record(WORDS, 100, seed=1)
    assert roc_auc_score(y != "go", decoder.score_samples(X)) > 0.95
    assert decoder.reject(X[y == "go"]).mean() > 0.8
    for rate in (0.05, 0.3):
        assert decoder.reject(X[y != "go"], rate).mean() == pytest.approx(rate, abs=0.1)
    decoder.partial_fit(*record(["go"], 3, seed=2))
    assert decoder.reject(X[y == "go"]).mean() < 0.3


def test_adapting_brings_back_a_later_day_and_all_of_it_survives_saving(tmp_path):
    def later(seed):
        X, y = record(count=20, seed=seed)
        return X * [[2.4], [0.5], [1]], y

    decoder, (X, y) = fitted("cautious_lda"), later(2)
    assert decoder.score(X, y) < 0.9 and decoder.reject(X).mean() > 0.9
    decoder.adapt(later(1)[0])
    assert decoder.score(X, y) == 1 and decoder.reject(X).mean() < 0.15
    decoder.partial_fit(*record(["go"])).forget("no")
    loaded = reloaded(decoder, tmp_path)
    for method in ("predict", "predict_proba", "decision_function", "score_samples", "reject"):
        assert (getattr(loaded, method)(X) == getattr(decoder, method)(X)).all()
    with pytest.raises(ValueError, match="cannot adapt"):
        fitted().adapt(X)


def holds(decoder, examples):
    """Whether any array in the strategy has one of these examples, scaled or not, as a row."""
    strategy, arrays = decoder._fitted.learner.strategy, []
    bytes_held(strategy, strategy.context, arrays.append)
    rows = [
        row
        for one in arrays
        if getattr(one, "shape", ())[1:] == examples.shape[1:]
        for row in np.asarray(one.detach() if hasattr(one, "detach") else one)
    ]
    scaled = strategy.scaler(examples) if hasattr(strategy, "scaler") else examples
    return any(np.array_equal(row, one) for row in rows for one in (*examples, *scaled))


# One name for each class. `dt2w` needs another track, and Avalanche's give no scores.
FORGETTING = sorted(
    {
        built_in_config(name)["target"]: name
        for name in sorted(options("strategy"), reverse=True)
        if not name.startswith("avalanche") and name != "dt2w"
    }.values()
)


@pytest.mark.parametrize("name", FORGETTING)
def test_a_forgotten_word_is_erased_never_answered_and_makes_room(name):
    decoder = fitted(name, n_classes=3, settings=SHORT, calibration_folds=0)
    (X, y), inner = record(), decoder._fitted
    examples = inner._steps.apply(inner._preprocessed(decoder._read(X[y == "yes"]))).x[:, 0]
    if name in ("replay", "joint", "wavelet_forest"):
        assert holds(decoder, examples)
    decoder.forget("yes")
    assert not holds(decoder, examples)
    assert set(decoder.predict(X)) <= {"no", "stop"} == set(decoder.classes_)
    decoder.partial_fit(*record(["no"], 2, seed=1))
    assert np.isfinite(decoder.decision_function(X)).all()
    decoder.partial_fit(*record(["go"], seed=2))
    assert set(decoder.predict(X)) <= {"go", "no", "stop"} == set(decoder.classes_)


@pytest.mark.parametrize("name", ["sketch_lda", "riemann", "slda", "fecam", "ncm", "ranpac", "bof"])
def test_a_word_in_a_forgotten_words_place_is_not_mixed_with_it(name):
    decoder = fitted(name, n_classes=3, track="encoded-v2", calibration_folds=0)
    decoder.forget("stop").partial_fit(*record(["go"], 4, seed=1))
    assert decoder.score(*record(["yes", "no", "go"], seed=2)) > 0.85
    assert decoder._fitted.vocabulary.counts == {0: 12, 2: 12, 1: 4}


@pytest.mark.parametrize("name", ["der_expand", "twin", "twin_anchored", "joint", "knn"])
def test_single_trials_of_known_words_do_not_grow_it(name, tmp_path, monkeypatch):
    monkeypatch.setattr(growth, "MOST_EXAMPLES", 12)
    decoder, (X, y) = (
        fitted(name, settings=SHORT | {"memory": 21}, calibration_folds=0),
        record(strength=0.5, seed=1),
    )
    before, scores = size(decoder, tmp_path), decoder.decision_function(X)
    for trial in range(5):
        decoder.partial_fit(X[[trial]], y[[trial]])
    assert size(decoder, tmp_path) < 1.05 * before
    assert not np.allclose(decoder.decision_function(X), scores)


def test_a_grid_search_reaches_its_settings():
    grid = {"settings__rank": np.array([1, 4]), "settings__preprocess__lowpass": [20]}
    decoder = Decoder("sketch_lda", 64, settings={"shrinkage": 2.0}, calibration_folds=2)
    search = GridSearchCV(decoder, grid, cv=2, scoring="neg_log_loss", error_score="raise")
    recipe = search.fit(*record(strength=1)).best_estimator_._fitted.recipe
    assert len(set(search.cv_results_["mean_test_score"])) == 2
    assert recipe.settings["rank"] == search.best_params_["settings__rank"]
    assert (recipe.settings["shrinkage"], recipe.preprocess["lowpass"]) == (2, 20)
    assert decoder.settings == {"shrinkage": 2.0}


@pytest.mark.parametrize("y", [[0, 1, np.nan], ["yes", "no", np.nan], ["yes", "no", None]])
def test_a_missing_label_is_named(y):
    with pytest.raises(ValueError, match=r"NaN or missing.*rows 2"):
        Decoder("encoder_mean", 64).fit(record(count=1)[0], y)


def test_a_released_file_gains_confidence_from_further_trials_and_can_forget(tmp_path):
    decoder = Decoder.load(Path(released.__file__).parent / "2a3286c/decoders/icarl.npz")
    X = released.signals(1)[released.WORDS != "stop"]
    with pytest.warns(UserWarning, match="held out"):
        assert set(decoder.predict_proba(X).ravel()) == {0, 1}
    with pytest.raises(ValueError, match="lacks its classes"):
        decoder.score_samples(X)
    decoder = reloaded(decoder.partial_fit(X, released.WORDS[released.WORDS != "stop"]), tmp_path)
    assert decoder.predict_proba(X).min() > 0 and np.isfinite(decoder.score_samples(X)).all()
    assert "no" not in decoder.forget("no").predict(X)


def test_it_takes_precomputed_features_untouched(tmp_path):
    (X, y), settings = record(), {"dataset.precomputed": True}
    power = np.log(X.var(axis=2))
    decoder = reloaded(Decoder("sketch_lda", None, settings=settings).fit(power, y), tmp_path)
    assert decoder.score(power, y) == 1 and decoder.reject(power + 5).all()
    with pytest.raises(ValueError, match="signal"):
        Decoder("riemann", None, settings=settings).fit(power, y)


def test_a_convolutional_network_goes_on_learning_alike_after_saving(tmp_path):
    decoder = fitted("naive", settings=SHORT | released.NARROW, calibration_folds=0)
    pair = [one.partial_fit(*record(["go"])) for one in (reloaded(decoder, tmp_path), decoder)]
    assert np.array_equal(*(one.decision_function(record()[0]) for one in pair))


@pytest.mark.parametrize("name", ["recentre", "t3a", "self_training"])
def test_what_was_adapted_is_saved_and_can_forget(name, tmp_path):
    decoder, X = fitted(name, settings=SHORT, calibration_folds=0), 2 * record(seed=1)[0]
    before = decoder.decision_function(X)
    loaded = reloaded(decoder.adapt(X), tmp_path)
    assert not np.array_equal(loaded.decision_function(X), before)
    assert np.array_equal(loaded.decision_function(X), decoder.decision_function(X))
    assert "no" not in loaded.forget("no").adapt(X).predict(X)
