"""Errors that name the setting that was meant, also for the habits of other libraries."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from cl_eeg.errors import SettingError, nearest, not_a_choice
from cl_eeg.scenarios.experiences.definitions import scenario_classes
from cl_eeg.scenarios.options import Setting, settings_of
from cl_eeg.settings.config_files import config_file, options
from cl_eeg.settings.schema import Reach, RunSettings, leaves_of, reach_of

#: Our settings, and what Lightning, Mammoth, Avalanche, FACIL or scikit-learn call them.
_ELSEWHERE = {
    "budget.epochs": "max_epochs n_epochs num_epochs nepochs train_epochs epoch",
    "budget.lr": "learning_rate",
    "budget.batch_size": "minibatch_size batch bs train_mb_size",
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
_STRATEGIES_ELSEWHERE = {
    **dict.fromkeys(("sgd", "finetune", "finetuning", "fine_tuning"), "naive"),
    **dict.fromkeys(("er", "experience_replay", "rehearsal"), "replay"),
    **dict.fromkeys(("cumulative", "jointtraining", "joint_training"), "joint"),
    **dict.fromkeys(("ewc_on", "online_ewc"), "ewc"),
    "der": "derpp (dark experience replay) or der_expand",
}
_SCENARIOS_ELSEWHERE = {
    **dict.fromkeys(("class-il", "class-incremental"), "groups or one_by_one"),
    **dict.fromkeys(("domain-il", "domain-incremental"), "new_session or subject_stream"),
}
_IN_AVALANCHE = {"gem": "GEM", "agem": "AGEM", "si": "SynapticIntelligence", "mas": "MAS"}
_STRATEGY_SETTINGS_ELSEWHERE = {
    **dict.fromkeys(("e_lambda", "ewc_lambda", "lamb"), ("strength", "lambda_o")),
    **dict.fromkeys(("softmax_temp", "T"), ("temperature",)),
    "optim_wd": ("weight_decay",),
    "alpha": ("lambda_o",),
}
_OURS = {name: key for key, names in _ELSEWHERE.items() for name in names.split()}


def unknown_setting(key: str, declared: Mapping[str, Setting]) -> SettingError:
    """The error for a key that is not among those ``declared``."""
    section = key.rpartition(".")[0]
    beside = [name for name in declared if section and name.startswith(f"{section}.")]
    valid = beside or {name.partition(".")[0] for name in declared}
    meant = meant_setting(key, declared) or nearest(key, {*declared, *valid}, 0.75)
    hint = f" Did you mean {meant}?" if meant else ""
    names = ", ".join(sorted(set(valid) - {"budget.name"}))
    return SettingError(f"unknown setting {key!r}.{hint} Choose from: {names}")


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
    for ours in (leaf, *_STRATEGY_SETTINGS_ELSEWHERE.get(leaf, ())):
        if having := [name for name, file in files.items() if ours in file.get("settings", {})]:
            name = having[0] if len(having) == 1 and having != ["_network"] else "NAME"
            return f"strategy.{name}.{ours}"
    return None


def unknown_group(group: str, name: object) -> SettingError:
    """The error for a dataset, scenario, budget or track that does not exist."""
    meant = _SCENARIOS_ELSEWHERE.get(str(name).casefold().replace("_", "-"))
    if group == "dataset" and Path(str(name)).exists():
        meant = f"dataset=files dataset.path={shlex.quote(str(name))}"
    return not_a_choice(group, name, options(group), meant)


def strategy_is_a_section(value: object) -> SettingError:
    """The error for ``strategy=VALUE``, which to Lightning says how work is spread."""
    meant = f"strategies=[{getattr(value, '__name__', str(value).strip('[]'))}]"
    if str(value).startswith(("ddp", "fsdp", "deepspeed")):
        meant = "jobs=N, or executor=ray"
    return SettingError(f"strategy is a section; did you mean {meant}?")


def unknown_strategy(name: str) -> SettingError:
    """The error for an entry of ``strategies`` that is neither ours nor ``FILE.py:Class``."""
    meant = _STRATEGIES_ELSEWHERE.get(name.casefold().replace("-", "_"))
    if name.endswith(".py"):
        meant = f"{name}:CLASS"
    elif "." in name:
        meant = ":".join(name.rsplit(".", 1))
    elif not meant and (other := _IN_AVALANCHE.get(name.casefold().replace("-", ""))):
        meant = f"avalanche, with strategy.avalanche.class_name={other}"
    return not_a_choice("strategy", name, [*options("strategy"), "FILE.py:Class"], meant)


def unknown_strategy_setting(
    key: str, valid: Collection[str], users_class: type | None = None
) -> SettingError:
    """The error for ``strategy.NAME.KEY``, where that strategy has only the ``valid`` keys."""
    prefix, _, leaf = key.rpartition(".")
    default = getattr(users_class, leaf, None)
    if hasattr(users_class, leaf) and isinstance(default, int | float | str | list | tuple | None):
        kind = "object" if default is None else type(default).__name__
        return SettingError(
            f"{key} is no setting, as the attribute has no annotation. In the class, write "
            f"`{leaf}: {kind} = {default!r}`"
        )
    ours = _OURS.get(leaf, leaf)
    namesakes = (ours.rpartition(".")[2], *_STRATEGY_SETTINGS_ELSEWHERE.get(leaf, ()))
    close = next((name for name in namesakes if name in valid), nearest(leaf, valid, 0.7))
    hint = f" Did you mean {prefix}.{close}?" if close else ""
    if not close and ours in leaves_of(RunSettings) and Reach.STRATEGY_FILES not in reach_of(ours):
        hint = f" Did you mean {ours}, which holds for the whole run?"
    return SettingError(f"unknown setting {key!r}.{hint} {prefix} has: {', '.join(sorted(valid))}")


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
    hint = f". To clear a setting, write {key[1:]}=null" if key.startswith("~") else ""
    if meant:
        written = "strategies" if meant == "strategy" else meant
        setting, comma, rest = written.partition(",")
        hint = f". Did you mean {setting}={shlex.quote(value)}{comma}{rest}?"
    return SettingError(f"{words[0]!r} is not a setting; write it as key=value{hint}")
