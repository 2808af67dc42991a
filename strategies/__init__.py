"""Strategies. This package exports what a method's file needs, so that a copy of one runs as it is.

``docs/reference/methods.md``, under "Building blocks", describes those that a new method needs.
All are listed in ``__init__.pyi``. They load on first use, as most of them need torch.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
