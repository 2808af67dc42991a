"""A continual-learning benchmark for EEG imagined speech.

The public names are listed in ``__init__.pyi``. They load on first use, which keeps the command
line quick.
"""

from pathlib import Path

import lazy_loader

__version__ = "0.2.0"

if not (Path(__file__).parent / "strategies").is_dir():
    raise SystemExit(
        "error: this checkout of cl_eeg has no symbolic links, so it cannot run in place. Run "
        "`pip install .` and work from another folder, or clone with `-c core.symlinks=true`."
    )

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
