"""One reader for each format. ``by_suffix`` chooses among those of continuous recordings."""
