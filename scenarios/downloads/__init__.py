"""Fetching the files of published datasets, and reading their archives."""
