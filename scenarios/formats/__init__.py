"""File formats and downloads. Nothing here knows about a particular dataset."""
