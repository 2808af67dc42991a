"""``python -m cl_eeg COMMAND [key=value ...]``: picks the command and reports errors."""

from __future__ import annotations

import gc
import os
import sys
import textwrap
from collections.abc import Sequence
from importlib import import_module

from cl_eeg import __version__
from cl_eeg.console.progress import progress_bar
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.scenarios.errors import DataError
from cl_eeg.strategies.core.errors import StrategyError

COMMANDS = {
    "bench": "train strategies on a dataset, and rank them",
    "search": "tune strategies on validation trials, as the built-in ones were",
    "audit": "check whether a dataset's classes are confounded with recording time",
    "report": "rebuild the summary, page and figures from finished records",
    "strategies": "list the strategies, or show the settings of one (NAME track=TRACK)",
    "datasets": "list the datasets, or summarise one (dataset=NAME); page=FILE.html draws it",
    "leaderboard": "add, verify or build published results",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, 1 if a cell or check failed, or 2 for bad input."""
    if arguments is None:  # the process is ours: spare the collector all that imports make
        gc.freeze()
    command, *rest = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # labels may be in a script that the terminal lacks
            stream.reconfigure(errors="backslashreplace")
    try:
        if command == "--version":
            print(__version__)
        elif command in ("-h", "--help", "help"):
            print(_overview())
        elif command not in COMMANDS:
            raise not_a_choice("command", command, COMMANDS)
        elif {"-h", "--help"} & set(rest):
            print(_help(command, rest))
        else:
            with progress_bar("Starting"):
                module = import_module(f"cl_eeg.commands.{command}")
            status: int = module.run(rest)
            return status
    except (SettingError, DataError, StrategyError, ResultsError) as error:
        print("error:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nStopped. Finished work is kept; the same command goes on.", file=sys.stderr)
        return 130
    return 0


def _overview() -> str:
    lines = ["usage: python -m cl_eeg COMMAND [key=value ...]", ""]
    lines += [f"  {name:<12} {purpose}" for name, purpose in COMMANDS.items()]
    lines += ["", "COMMAND --help lists its settings. For example:", ""]
    lines += [
        "  python -m cl_eeg bench track=encoded-v2 scenario=one_by_one 'strategies=[naive,icarl]'"
    ]
    return "\n".join(lines)


def _help(command: str, overrides: list[str]) -> str:
    """A command's settings. Overrides such as ``dataset=files`` choose whose are listed."""
    from cl_eeg.settings.compose import parse
    from cl_eeg.settings.config_files import options
    from cl_eeg.settings.describe import as_columns, class_rows, run_rows
    from cl_eeg.settings.schema import Reach

    lines = [f"usage: python -m cl_eeg {command} [key=value ...]", "", COMMANDS[command], ""]
    lines += ["Settings and their defaults:", ""]
    if (user := Reach.__members__.get(command.upper())) is None:
        module = import_module(f"cl_eeg.commands.{command}")
        return "\n".join([*lines, as_columns(class_rows(module.SETTINGS))])
    rows = run_rows(user, parse([word for word in overrides if "=" in word]))
    rows = (row._replace(default="auto") if row.key == "jobs" else row for row in rows)
    lines += [as_columns(rows), ""]
    if user is not Reach.STRATEGIES:
        lines += ["To list the settings of another dataset, name it: --help dataset=files"]
    if user in Reach.BENCH | Reach.SEARCH | Reach.STRATEGIES:
        lines += [textwrap.fill(f"strategies: {', '.join(options('strategy'))}", 100)]
    if user is Reach.BENCH:
        lines += [textwrap.fill(f"experiment: {', '.join(options('experiment'))}", 100)]
        lines += ["Flags, as in Hydra: --multirun, --config-name FILE, --config-path, --cfg job"]
    return "\n".join(lines)
