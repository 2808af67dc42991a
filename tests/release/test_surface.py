"""What a release let users write keeps working. Additions pass; a removal fails."""

from pathlib import Path

import pytest

from cl_eeg.cli import main
from tests.release.surface import lines
from tests.support import TINY

RELEASES = sorted(Path(__file__).parent.glob("*/surface.txt"))
CORRECTED = {"setting dataset=aguilera2025 duration=2"}  # each is in the upgrade notes
FAILING = """
from cl_eeg import Strategy

class Failing(Strategy):
    def learn(self, experience):
        raise {}

    def predict(self, x): ...
"""


def test_every_released_name_argument_setting_and_default_is_still_there():
    released = {line for file in RELEASES for line in file.read_text().splitlines()}
    assert len(released) > 1000
    assert sorted(released - set(lines()) - CORRECTED) == []


@pytest.mark.parametrize(("raised", "status"), [("KeyError", 1), ("KeyboardInterrupt", 130)])
def test_the_exit_status_of_a_run_that_does_not_finish(raised, status, tmp_path):
    (tmp_path / "failing.py").write_text(FAILING.format(raised))
    mine = f"strategies=[{tmp_path / 'failing.py'}:Failing]"
    assert main(["bench", *TINY, mine, f"out={tmp_path}"]) == status


def test_the_exit_status_of_success_and_of_bad_input(tmp_path):
    assert main(["audit", *TINY, f"out={tmp_path}"]) == 0
    assert main(["bench", "no_such_setting=1"]) == 2
