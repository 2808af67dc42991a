"""Records and everything computed from them. Nothing here needs torch."""
