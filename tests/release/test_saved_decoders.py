"""A decoder that a release saved gives the same answers, and goes on learning as it would have."""

import json
from pathlib import Path

import numpy as np
import pytest

from cl_eeg import Decoder
from tests.release.decoders import answers

FILES = sorted(Path(__file__).parent.glob("*/decoders/*.npz"))


def test_there_is_one_for_every_strategy_that_the_release_could_save():
    assert len(FILES) >= 48


@pytest.mark.parametrize("file", FILES, ids=lambda file: f"{file.parents[1].name}-{file.stem}")
def test_it_answers_and_learns_as_the_release_did(file):
    then = json.loads(file.with_name("answers.json").read_bytes())[file.stem]
    now = answers(Decoder.load(file))
    assert now["saved"] == then["saved"]
    # Training on another processor changes the last digits, which may flip a near tie.
    assert np.not_equal(now["one_more_word"], then["one_more_word"]).sum() <= 1
