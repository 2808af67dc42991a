"""An edit anywhere in the code invalidates what it can change, and nothing else."""

from pathlib import Path

import pytest

from cl_eeg.common import PACKAGE, source_digest
from cl_eeg.leaderboard.report.outputs import fingerprint
from cl_eeg.scenarios.audit import findings
from cl_eeg.scenarios.preparation import prepared
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.user_code.code_digest import code_digest

STRATEGIES = "naive icarl ncm riemann avalanche_naive"


def keys():
    specs = resolve_strategies(compose([f"strategies={STRATEGIES.replace(' ', ',')}"]))
    return {spec.name: spec.code for spec in specs} | {
        "trials": prepared._code_digest.__wrapped__(),
        "audit": findings._code_digest.__wrapped__(),
        "report": fingerprint([]),
    }


@pytest.mark.parametrize(
    ("file", "invalid"),
    [
        ("scenarios/readers/trial_arrays.py", "trials"),
        ("scenarios/datasets/simulated.py", "trials"),
        ("scenarios/datasets/published/openvep.py", "trials"),
        ("scenarios/preparation/preprocess.py", "trials"),
        ("scenarios/audit/order.py", "audit"),
        ("scenarios/experiences/splits.py", f"audit {STRATEGIES}"),
        ("strategies/features/inputs.py", STRATEGIES),
        ("strategies/features/encoder.py", STRATEGIES),
        ("strategies/features/spectral.py", "naive icarl ncm avalanche_naive"),
        ("strategies/backbones/garcia.py", "naive icarl ncm avalanche_naive"),
        ("strategies/training/memory.py", "icarl avalanche_naive"),
        ("strategies/methods/rehearsal/icarl.py", "icarl"),
        ("strategies/methods/speech/ncm.py", "ncm"),
        ("strategies/methods/riemannian/riemann.py", "riemann"),
        ("strategies/avalanche/parts.py", "avalanche_naive"),
        ("worker/learner.py", STRATEGIES),
        ("leaderboard/records/metrics.py", f"report {STRATEGIES}"),
        ("leaderboard/stats/row.py", "report"),
        ("leaderboard/report/plots/scores.py", "report"),
        ("leaderboard/report/templates/page.css", "report"),
        ("leaderboard/pages/board.py", ""),
        ("console/progress.py", ""),
    ],
)
def test_an_edit_invalidates(file, invalid, monkeypatch):
    before, read, edited = keys(), Path.read_bytes, PACKAGE / file
    assert edited.is_file()
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"\n" * (path == edited))
    assert {name for name, key in keys().items() if key != before[name]} == set(invalid.split())


def test_code_that_is_not_where_a_key_expects_it_is_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"strategies\.lwf"):
        code_digest(["cl_eeg.strategies.lwf"])
    with pytest.raises(FileNotFoundError, match=r"prepared\.py"):
        source_digest("scenarios/prepared.py")
