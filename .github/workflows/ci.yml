# The README's test command, the leaderboard's verification, and the site.
# The tests on real recordings skip here, as the recordings are not in the repository.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install libarchive
        run: sudo apt-get update -qq && sudo apt-get install -y -qq libarchive-tools
      - name: Lint, type-check and test
        # With CI set, the tests would insist on the real recordings.
        run: env -u CI python3 run.py --cpu test
      - name: Verify the leaderboard, and the tables that quote it
        run: .venv/bin/cl-eeg leaderboard build check=true 'documents=[README.md,docs/**/*.md]'
      - name: Build the site
        run: python3 run.py site
      - uses: actions/upload-artifact@v4
        with:
          name: site-${{ matrix.python }}
          path: site
