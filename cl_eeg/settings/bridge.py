"""Settings that are still declared in YAML alone, as typed settings."""

from __future__ import annotations

from dataclasses import make_dataclass
from functools import cache
from typing import Any

from cl_eeg.scenarios.options import Options, setting
from cl_eeg.settings.config_files import config_file
from cl_eeg.settings.schema import Wandb

_KINDS: dict[str, Any] = {
    **dict.fromkeys(("class_order", "sources", "sessions", "strategies"), list[str] | None),
    **dict.fromkeys(("new_class", "out", "path", "baseline", "protocol", "title"), str | None),
    **dict.fromkeys(("description", "command", "author", "comment"), str | None),
    **dict.fromkeys(("shots", "refresher"), list[int] | None),
    "documents": list[Any] | None,
    "wandb": Wandb,
}


def _kind(key: str, default: Any) -> Any:
    return _KINDS.get(key, type(default) if isinstance(default, bool | str) else Any)


@cache
def legacy(config: str) -> type[Options]:
    fields = [(k, _kind(k, v), setting(v, "")) for k, v in config_file(config).items()]
    return make_dataclass(config, fields, bases=(Options,), frozen=True, kw_only=True)
