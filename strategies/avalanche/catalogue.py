"""Which of Avalanche's supervised strategies can enter, and why the others cannot."""

from __future__ import annotations

import inspect
from typing import Any

from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED, names_users_code

SUPPORTED = (
    *("AGEM", "CWRStar", "Cumulative", "DER", "ER_ACE", "EWC", "FeatureReplay"),
    *("FromScratchTraining", "GDumb", "GEM", "ICaRL", "LFL", "LwF", "MAS", "MER", "Naive"),
    *("Replay", "SCR", "StreamingLDA", "SynapticIntelligence"),
)

UNSUPPORTED = {
    "AETraining": "it trains an autoencoder, not a classifier",
    "AR1": "it is built on an ImageNet MobileNet",
    "BiC": "it passes `verbose` to `MultiStepLR`, which current PyTorch refuses",
    "CoPE": "it is for online streams, and stops after one batch of each experience",
    "ER_AML": "it never returns once a class has less than a batch in memory",
    "ExpertGateStrategy": "it is built on an ImageNet AlexNet",
    "GSS_greedy": "it fails once a batch, with its replayed half, is larger than the memory",
    "GenerativeReplay": "its generator makes 28 x 28 images",
    "JointTraining": "it takes the whole stream at once; use `joint`, or `Cumulative`",
    "LaMAML": "it passes task labels to the network",
    "LearningToPrompt": "it is built on a pretrained vision transformer",
    "MIR": "it is for online streams, and does not replay the classes of the last batch it saw",
    "ObjectDetectionTemplate": "it detects objects in images",
    "OnlineNaive": "it is deprecated in favour of `Naive`",
    "PNNStrategy": "it needs task labels at test time",
    "PackNet": "it needs task labels at test time",
    "VAETraining": "it trains a generator, not a classifier",
}

ONLY_NEW_CLASSES = {
    "AGEM": "the memory grows with every experience, beyond the budget",
    "GEM": "the memory grows with every experience, beyond the budget",
    "ICaRL": "only new classes get exemplars",
}

# What the benchmark passes, so that every row of a table gets the same.
_FIXED = {
    *("self", "model", "slda_model", "feature_extractor", "classifier", "optimizer", "criterion"),
    *("mem_size", "memory_size", "fixed_memory", "patterns_per_exp", "buffer_transform"),
    *("train_mb_size", "train_epochs", "eval_mb_size", "device", "plugins", "evaluator"),
    *("eval_every", "peval_mode", "input_size", "num_classes", "augmentations"),
    *("cwr_layer_name", "last_layer_name", "output_layer_name"),
}


def stock_class(name: str, arguments: dict[str, Any]) -> type:
    """The class of this name, once it is clear that it takes these arguments and needs no more."""
    from avalanche.training import supervised  # planning reads the tables above, without torch
    from qpsolvers import available_solvers

    if name in UNSUPPORTED:
        raise StrategyError(f"class_name={name} cannot enter: {UNSUPPORTED[name]}")
    if name not in SUPPORTED and not names_users_code(name):
        raise StrategyError(f"unknown class_name {name!r}. Choose from: {', '.join(SUPPORTED)}")
    kind: type = LOADED[name] if names_users_code(name) else getattr(supervised, name)
    check_arguments(kind, arguments)
    if name == "GEM" and "quadprog" not in available_solvers:
        raise StrategyError("class_name=GEM needs a solver: pip install quadprog")
    return kind


def check_arguments(kind: type, arguments: dict[str, Any]) -> None:
    """Refuse arguments that a class lacks or that the benchmark sets, and ask for missing ones."""
    name = kind.__name__
    free = {key: default for key, default in _parameters(kind).items() if key not in _FIXED}
    for key in arguments:
        if key in _FIXED:
            raise StrategyError(
                f"arguments.{key} is set by the benchmark, from settings such as backbone, "
                "epochs, batch_size, lr and memory"
            )
        if key not in free:
            raise StrategyError(
                f"{name} has no arguments.{key}. It has: {', '.join(free) or 'none'}"
            )
    required = [key for key, default in free.items() if default is inspect.Parameter.empty]
    if missing := [f"arguments.{key}" for key in required if key not in arguments]:
        raise StrategyError(f"{name} needs {' and '.join(missing)}")


def build(kind: type, offered: dict[str, Any], arguments: dict[str, Any]) -> Any:
    """An instance, from the user's arguments and those of the benchmark's that it takes."""
    taken = _parameters(kind)
    return kind(**{key: offered[key] for key in offered if key in taken} | arguments)


def _parameters(kind: type) -> dict[str, Any]:
    """Each with its default. A user's class that passes on ``**kwargs`` takes its base's too."""
    found: dict[str, Any] = {}
    for base in (base for base in kind.__mro__ if "__init__" in vars(base)):
        taken = inspect.signature(vars(base)["__init__"]).parameters.values()
        named = {
            p.name: p.default for p in taken if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        }
        found = named | found
        if base.__module__.startswith("avalanche.") or all(p.kind != p.VAR_KEYWORD for p in taken):
            break
    return found
