"""The parts that a strategy's settings name: a user's features, backbone, weights or callbacks."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from cl_eeg.common import digest
from cl_eeg.errors import SettingError, require_extra
from cl_eeg.scenarios.cache import file_digest
from cl_eeg.strategies.core.parts import LOADED, Pretrained, model_config, names_users_code
from cl_eeg.user_code import lightning_objects, plugins
from cl_eeg.user_code.tracing import UserCode

# How each kind of part is called. None: it is checked where it is built.
_ARGUMENTS = {
    "features": ("x", "sfreq"),
    "backbone": ("shape", "sfreq"),
    "scheduler": ("optimizer", "epochs"),
    "callbacks": None,
    "class_name": None,
    "plugin": None,
}


def named_in(settings: Mapping[str, object], ours: set[str]) -> Iterator[tuple[str, str]]:
    """(setting, target) of each part. ``ours`` tells our settings from a user's namesakes."""
    for key in _ARGUMENTS.keys() & settings.keys() & ours:
        values = given if isinstance(given := settings[key], list) else [given]
        yield from ((key, value) for value in values if names_users_code(value))


def trace_part(setting: str, target: str) -> UserCode:
    """Load a part, check that it can be called as it will be, and give the code behind it."""
    if setting == "callbacks":
        return lightning_objects.trace_callback(target)
    part, code = plugins.load_traced(target, Path.cwd(), setting)
    if (arguments := _ARGUMENTS[setting]) is not None:
        try:
            signature = inspect.signature(part)
            named = setting == "backbone" and "ch_names" in signature.parameters
            signature.bind(*arguments, **({"ch_names": []} if named else {}))
        except TypeError as error:
            call = f"{target.rpartition(':')[2]}({', '.join(arguments)})"
            raise SettingError(f"{setting}={target} must be callable as {call}: {error}") from error
    return code


def load_parts(parts: list[tuple[str, str]], weights: dict[str, Path], folder: Path) -> None:
    """Make the parts known to the strategies of this process."""
    for setting, target in parts:
        load = lightning_objects.maker if setting == "callbacks" else plugins.load
        LOADED[target] = load(target, folder, setting)
    LOADED.update(weights)


def pretrained_setting(source: str, frozen: bool, input_scale: float | None) -> Pretrained:
    """The weights as a record names them: by their content too."""
    weights = weights_file(source)
    setting = Pretrained(source=source, sha256=file_digest(weights), frozen=frozen)
    if config := model_config(weights):
        setting["config"] = digest(config, 16)
    if input_scale:
        setting["input_scale"] = input_scale
    return setting


def weights_file(source: str) -> Path:
    """A local file, or else the ``model.safetensors`` of ``OWNER/MODEL`` on Hugging Face."""
    path = Path(source).expanduser().absolute()
    path = path / "model.safetensors" if path.is_dir() else path
    if path.suffix in (".pt", ".pth", ".ckpt", ".bin", ".pkl"):
        raise SettingError(
            f"pretrained={source} is a pickle, which could run code. Save its state_dict with "
            "safetensors.torch.save_file"
        )
    if path.is_file():
        return path
    if source.endswith(".safetensors") or not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", source):
        raise SettingError(f"pretrained: there is no file {path}")
    return _from_hub(source)


@cache
def _from_hub(name: str) -> Path:
    require_extra("huggingface_hub", "hub", f"pretrained={name}")
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import EntryNotFoundError

    try:
        found: Any = hf_hub_download(name, "model.safetensors")
        with suppress(EntryNotFoundError):
            hf_hub_download(name, "config.json")  # it comes to lie beside the weights
    except Exception as error:  # its errors have no one base
        cause = str(error).strip().splitlines()[0]
        raise SettingError(
            f"pretrained={name} is no local file, and the hub gave no model.safetensors: {cause}"
        ) from error
    return Path(found)
