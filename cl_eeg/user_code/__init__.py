"""A user's code: loading it, finding the files behind it, and digesting it for cache keys."""
