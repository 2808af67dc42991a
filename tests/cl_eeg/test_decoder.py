"""A strategy as a scikit-learn classifier."""

import pickle

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from cl_eeg import Decoder
from cl_eeg.settings.compose import options
from tests.support import run_records, save_npz

pytestmark = pytest.mark.slow

WORDS = np.array(["yes", "no", "لا", "stop", "go"] * 10)
SHORT = {"budget.max_steps": 3}
MINE = """
import numpy as np
from cl_eeg import Strategy

class Kept:
    def __init__(self, mean):
        self.mean = mean

class Mine(Strategy):
    def setup_state(self):
        self.kept = []

    def learn(self, experience):
        self.kept += [Kept(experience.x[experience.y == c].mean(0)) for c in experience.classes]

    def predict(self, x):
        return np.argmin([((x - one.mean) ** 2).sum(1) for one in self.kept], axis=0)
"""


def signals(seed=0, strength=0.35):
    """Each word is a sine of its own, in noise."""
    hertz = 6 + 5 * (np.arange(len(WORDS)) % 5)
    waves = np.sin(2 * np.pi * hertz[:, None, None] * np.arange(128) / 128)
    return strength * waves + np.random.default_rng(seed).normal(size=(len(WORDS), 3, 128))


X, OTHER = signals(), signals(1)


def taught(decoder, *steps):
    for words in steps:
        decoder.partial_fit(X[np.isin(WORDS, words)], WORDS[np.isin(WORDS, words)], words)
    return decoder


@pytest.mark.parametrize(
    ("name", "track", "more"),
    [
        ("icarl", "encoded", {}),
        ("derpp", "spectral", {"align": True, "window": 0.5}),
        ("replay", "raw", {"preprocess.lowpass": 30}),
    ],
)
def test_it_predicts_as_bench_does(name, track, more, tmp_path):
    data = save_npz(tmp_path / "x.npz", X, WORDS, order=np.arange(50))
    settings = {"budget.max_steps": 8, **more}
    run = (
        *data,
        f"strategies=[{name}]",
        f"track={track}",
        "scenario=one_by_one",
        "test_fraction=0.5",
    )
    (record,) = run_records(tmp_path, *run, **settings).values()
    train, decoder = (
        np.array(record["train_ids"]),
        Decoder(name, 128, track=track, n_classes=5, settings=settings),
    )
    for words in record["experiences"]:
        rows = train[np.isin(WORDS[train], words)]
        decoder.partial_fit(X[rows], WORDS[rows], classes=words)
    assert decoder.predict(X[record["test_ids"]]).tolist() == record["y_pred"][-1]
    assert len(set(record["y_pred"][-1])) > 1


def test_it_learns_words_that_were_not_announced_and_fit_starts_afresh():
    decoder = taught(Decoder("encoder_mean", 128), ["yes", "no", "go"], ["لا"], ["stop", "yes"])
    assert decoder.score(OTHER, WORDS) > 0.8
    assert decoder.classes_.tolist() == sorted(set(WORDS))
    assert set(decoder.fit(X, np.arange(50) % 2 == 0).predict(OTHER)) == {True, False}


def test_it_works_in_a_pipeline_and_cross_validation():
    pipeline = make_pipeline(FunctionTransformer(np.negative), Decoder("naive", 128))
    assert (
        cross_val_score(pipeline, signals(strength=1), WORDS, cv=2, error_score="raise").min() > 0.8
    )


def test_it_works_in_a_moabb_evaluation(tmp_path, monkeypatch):
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import CrossSessionEvaluation
    from moabb.paradigms import LeftRightImagery

    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    data = FakeDataset(
        ["left_hand", "right_hand"], n_subjects=1, n_runs=1, n_events=16, duration=70, seed=0
    )
    evaluation = CrossSessionEvaluation(LeftRightImagery(), [data], hdf5_path=str(tmp_path))
    scores = evaluation.process({"ours": make_pipeline(Decoder("encoder_mean", 128))}).score
    assert len(scores) == 2 and scores.between(0, 1).all()


UNSAVED = {
    "wavelet_forest",
    *(name for name in options("strategy") if name.startswith("avalanche")),
}


@pytest.mark.parametrize("name", sorted(set(options("strategy")) - UNSAVED))
def test_a_saved_decoder_answers_and_goes_on_learning_as_it_would_have(name, tmp_path):
    track = "raw" if name == "dt2w" else "encoded"
    decoder = taught(
        Decoder(name, 128, track=track, settings=SHORT, calibration_folds=0), ["yes", "no"], ["go"]
    )
    decoder.save(tmp_path / "words")
    loaded = Decoder.load(tmp_path / "words")
    assert loaded.get_params() == decoder.get_params()
    for words in ([], [["stop", "لا"]]):
        said = [taught(one, *words).predict(OTHER[:15]).tolist() for one in (decoder, loaded)]
        assert said[0] == said[1]


@pytest.mark.parametrize("name", ["wavelet_forest", "avalanche_naive"])
def test_one_that_cannot_be_saved_says_so_and_writes_nothing(name, tmp_path):
    with pytest.raises(ValueError, match=f"{name} cannot be saved without pickling: it holds a"):
        taught(Decoder(name, 128, settings=SHORT), ["yes", "no"]).save(tmp_path / "words")
    assert list(tmp_path.iterdir()) == []


def test_a_users_code_is_imported_only_when_the_caller_allows_it(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    decoder = taught(Decoder(f"{tmp_path / 'mine.py'}:Mine", 128), ["yes", "no"])
    decoder.save(tmp_path / "words")
    with pytest.raises(ValueError, match="own_code=True"):
        Decoder.load(tmp_path / "words")
    loaded = Decoder.load(tmp_path / "words", own_code=True)
    assert loaded.predict(OTHER).tolist() == decoder.predict(OTHER).tolist()
    with pytest.raises(ValueError, match="takes only new classes"):
        taught(loaded, ["yes"])


def test_a_file_that_is_no_decoder_is_refused(tmp_path):
    path = tmp_path / "words.npz"
    taught(Decoder("encoder_mean", 128), ["yes", "no"]).save(path)
    whole, arrays = path.read_bytes(), dict(np.load(path))
    text = arrays["about"].tobytes()
    edits = {
        "needs a newer cl_eeg": text.replace(b'"format_version": 2', b'"format_version": 3'),
        "not a class that": text.replace(
            b'"cl_eeg.strategies.features.encoder", "Encoder"', b'"pathlib", "Path"'
        ),
    }
    for message, edited in edits.items():
        np.savez(path, **arrays | {"about": np.frombuffer(edited, np.uint8)})
        with pytest.raises(ValueError, match=message):
            Decoder.load(path)
    for content in (whole[:-100], pickle.dumps({}), b""):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"words\.npz: not a readable decoder"):
            Decoder.load(path)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda d: d.predict(X[:, :2]), r"shape \(trials, 3, 128\)"),
        (lambda d: d.partial_fit(X, WORDS[1:]), "one label for each"),
        (lambda d: d.partial_fit(X, WORDS), "more than n_classes=3"),
        (lambda d: d.partial_fit(X[:1], [7]), "mixes text and numbers"),
        (lambda d: d.predict(X * np.nan), "NaN"),
        (lambda d: d.fit(X, ["yes"] * 50), "two classes"),
        (lambda d: d.set_params(settings={"split": "random"}).fit(X, WORDS), "no use for split"),
    ],
)
def test_bad_input_is_named(step, message):
    with pytest.raises(ValueError, match=message):
        step(taught(Decoder("encoder_mean", 128, n_classes=3), ["yes", "no"]))
