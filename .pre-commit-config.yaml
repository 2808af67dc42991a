# The checks run from .venv, so they have the versions of constraints.txt.
# Make it with `python3 run.py test quick`, and then run `pre-commit install`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: no-recordings
        name: recordings and weights stay out of the repository
        entry: remove this file from the commit
        language: fail
        files: \.(bdf|ckpt|edf|fif|mat|npy|npz|pt|rar|safetensors|xdf)$
        exclude: ^tests/release/
