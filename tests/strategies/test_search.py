"""The search: its order of tries, what it rewards, and what it refuses."""

from math import log

import numpy as np
import pytest
import yaml

from cl_eeg import GradientStrategy
from cl_eeg.cli import main
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose_values, parse
from cl_eeg.strategies import EncoderMean
from cl_eeg.worker.search import Scorer
from cl_eeg.worker.search_order import at_edge, best_of, coordinate_search, growing_search
from tests.support import TINY

RUN = (*TINY, "subjects=[1]", "track=encoded-v2")


class Stubborn(EncoderMean):
    """With ``share`` 0 it ignores every later class. Otherwise it guesses them for some trials."""

    share: float = 0.0
    search = {"share": [0.0, 0.8]}

    def learn(self, experience):
        self.seen = max(experience.classes) + 1
        if not len(self.counts):
            super().learn(experience)

    def predict(self, x):
        guessed = np.arange(len(x)) >= (1 - self.share) * len(x)
        return np.where(guessed, self.seen - 1, super().predict(x))


def scores(kind, track, *points):
    values = parse([*RUN, "dataset.n_classes=5", "dataset.trials_per_class=30", "dataset.effect=3"])
    plan = make_plan(
        compose_values(values | {"track": track, "split": "validation", "strategies": [kind]})
    )
    spec, scorer = plan.cells[0].spec, Scorer([plan])
    return [scorer(spec, spec.settings | point) for point in points]


def test_a_method_that_ignores_later_classes_cannot_win():
    points = {"share": 0.0}, {"share": 0.8}
    ignoring, learning = scores(Stubborn, "encoded-v2", *points)
    assert ignoring == 0 < learning
    ignoring, learning = scores(Stubborn, "encoded", *points)  # the older objective lets it
    assert ignoring > learning


class Explodes(GradientStrategy):
    def loss(self, x, y):
        return self.cross_entropy(x, y) * float("nan")


def test_a_try_that_diverges_scores_zero():
    assert scores(Explodes, "encoded-v2", {}) == [0]


def test_the_rate_is_searched_together_with_the_strength():
    """Each alone makes the start worse."""
    grid, start = {"lr": [0.01, 0.1, 1.0], "strength": [1.0, 10.0, 100.0]}, (0.01, 1.0)
    start = dict(zip(grid, start, strict=True))

    def score(point):
        return {(0.01, 1.0): 0.5, (0.1, 10.0): 1.0}.get(tuple(point.values()), 0.0)

    assert best_of(coordinate_search(start, grid, score)).score == 0.5
    assert best_of(growing_search(start, grid, score, 15)).score == 1.0


@pytest.mark.parametrize("peak", [1e-7, 3e-4, 0.1])
def test_a_grid_grows_until_its_edge_no_longer_wins(peak):
    grid = {"lr": [1e-5, 1e-4, 1e-3]}
    tries = growing_search({"lr": 1e-4}, grid, lambda p: -abs(log(p["lr"] / peak)), 15)
    assert len({one.point["lr"] for one in tries}) == len(tries) == 15
    assert best_of(tries).point["lr"] == pytest.approx(peak, rel=0.1)
    assert at_edge(tries, grid) == []


def test_it_keeps_shares_counts_and_choices_in_range_and_owns_up_to_an_edge():
    grid = {"share": [0.5, 0.75, 0.9], "k": [1, 3, 5], "power": [0.5, 1.0], "c": [1.0, 2.0, 4.0]}
    start = {key: values[0] for key, values in grid.items()}
    tries = growing_search(start, grid, lambda p: p["share"] - p["k"] + p["power"] + p["c"], 30)
    best = best_of(tries).point
    assert (best["share"], best["k"], best["c"] > 4) == (1, 1, True)
    assert {one.point["power"] for one in tries} <= {0.5, 1.0}
    assert at_edge(tries, grid) == ["c"]


def test_the_command_gives_equal_tries_and_a_dry_run_does_nothing(tmp_path, capsys):
    command = ["search", *RUN, "strategies=[teen,slda]", f"out={tmp_path}"]
    assert main([*command, "dry_run=true"]) == 0
    assert list(tmp_path.iterdir()) == []
    capsys.readouterr()
    assert main(command) == 0
    assert capsys.readouterr().out.count(", 12 tries: ") == 2
    found = yaml.safe_load((tmp_path / "encoded-v2.yaml").read_text())
    assert {name: list(best) for name, best in found.items()} == {
        "slda": ["shrinkage"],
        "teen": ["alpha", "tau"],
    }


@pytest.mark.parametrize(
    "given", ["dataset=torres2016", "dataset=myodisco", "protocol=no-such", "split=random"]
)
def test_the_command_refuses(given, tmp_path, capsys):
    assert main(["search", "track=encoded-v2", given, f"out={tmp_path}"]) != 0
    assert given.partition("=")[2 if "split" not in given else 0] in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
