"""Errors that name the setting that was meant, also for the habits of other libraries."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping, Sequence

from cl_eeg.errors import SettingError, nearest, not_a_choice
from cl_eeg.scenarios.experiences.definitions import scenario_classes
from cl_eeg.scenarios.options import Setting, settings_of
from cl_eeg.settings.config_files import config_file, options
from cl_eeg.settings.schema import RunSettings, leaves_of

#: Our settings, and what Lightning, Mammoth, Avalanche, FACIL or scikit-learn call them.
_ELSEWHERE = {
    "budget.epochs": "max_epochs n_epochs num_epochs nepochs train_epochs epoch",
    "budget.lr": "learning_rate",
    "budget.batch_size": "batch bs train_mb_size",
    "budget.max_steps": "n_iters steps limit_train_batches",
    "memory": "buffer_size buffer mem_size memory_size num_exemplars",
    "strategies": "model models method methods approach",
    "backbone": "network arch architecture",
    "seeds": "seed random_state seed_everything",
    "subjects": "subject",
    "device": "accelerator gpus gpu",
    "jobs": "n_jobs num_workers workers devices",
    "executor": "launcher hydra/launcher num_nodes",
    "out": "default_root_dir output_dir output log_dir save_dir results_path hydra.run.dir",
    "debug": "fast_dev_run debug_mode",
    "loggers": "logger",
    "callbacks": "early_stopping patience checkpoint enable_checkpointing savecheck",
    "scheduler": "lr_scheduler",
    "pretrained": "ckpt_path loadcheck weights",
    "validation_fraction": "validation val_split validation_split val_size limit_val_batches",
    "test_fraction": "test_size",
    "folds": "cv n_splits",
    "dataset.path": "data_dir data_path base_path root",
    "scenario.group_size": "n_tasks num_tasks n_experiences n_classes_per_task increment",
    "scenario.first": "nc_first_task initial_increment",
    "scenario.class_order": "fixed_class_order custom_class_order permute_classes",
    "wandb.project": "wandb_project",
    "wandb.entity": "wandb_entity",
    "wandb.mode": "wandb_mode nowand",
}
_OURS = {name: key for key, names in _ELSEWHERE.items() for name in names.split()}


def unknown_setting(key: str, value: object, declared: Mapping[str, Setting]) -> SettingError:
    """The error for a key that is not among those ``declared``."""
    section = key.rpartition(".")[0]
    beside = [name for name in declared if section and name.startswith(f"{section}.")]
    valid = beside or {name.partition(".")[0] for name in declared}
    meant = meant_setting(key, declared) or nearest(key, declared)
    return not_a_choice("setting", key, set(valid) - {"budget.name"}, meant)


def meant_setting(key: str, declared: Collection[str]) -> str | None:
    """The setting that has this name in another section, or in another library."""
    leaf = key.replace("-", "_").rpartition(".")[2].casefold()
    ours = _OURS.get(key) or _OURS.get(leaf) or leaf
    leaf = ours.rpartition(".")[2]
    found = [name for name in declared if name.rpartition(".")[2] == leaf and name != key]
    if found:
        return ours if ours in found else " or ".join(found)
    if "strategy" not in declared:  # a command with settings of its own
        return None
    if ours in settings_of(RunSettings):
        return ours
    if having := [name for name, kind in scenario_classes().items() if leaf in settings_of(kind)]:
        return f"scenario.{leaf}, with scenario={having[0]}"
    files = {name: config_file(f"strategy/{name}") for name in ("_network", *options("strategy"))}
    if having := [name for name, file in files.items() if leaf in file.get("settings", {})]:
        name = having[0] if len(having) == 1 and having != ["_network"] else "NAME"
        return f"strategy.{name}.{leaf}"
    return None


def unknown_strategy_setting(key: str, valid: Collection[str]) -> SettingError:
    """The error for ``strategy.NAME.KEY``, where that strategy has only the ``valid`` keys."""
    prefix, _, leaf = key.rpartition(".")
    ours = _OURS.get(leaf, leaf)
    meant = None
    if (own := ours.rpartition(".")[2]) in valid:
        meant = f"{prefix}.{own}"
    elif ours in leaves_of(RunSettings) and not nearest(leaf, valid):
        meant = f"{ours}, which holds for the whole run"
    elif close := nearest(leaf, valid):
        meant = f"{prefix}.{close}"
    names = ", ".join(sorted(valid))
    hint = f" Did you mean {meant}?" if meant else ""
    return SettingError(f"unknown setting {key!r}.{hint} {prefix} has: {names}")


def not_an_override(words: Sequence[str]) -> SettingError:
    """The error for the first of these words, such as ``--lr 0.1``, with ours in its place."""
    key, equals, value = words[0].lstrip("-").partition("=")
    if not equals:
        value = words[1] if words[1:] and words[1][:2] != "--" and "=" not in words[1] else "true"
    declared = [*settings_of(RunSettings), *leaves_of(RunSettings)]
    name = key.replace("-", "_")
    meant = name if name in declared else meant_setting(name, dict.fromkeys(declared))
    for group, ours in (("strategy", "strategies"), ("dataset", "dataset"), ("scenario",) * 2):
        if words[0] in options(group):
            meant, value = ours, words[0]
    hint = ""
    if meant:
        written = "strategies" if meant == "strategy" else meant
        setting, comma, rest = written.partition(",")
        hint = f". Did you mean {setting}={shlex.quote(value)}{comma}{rest}?"
    return SettingError(f"{words[0]!r} is not a setting; write it as key=value{hint}")
