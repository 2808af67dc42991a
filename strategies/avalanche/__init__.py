"""Stock Avalanche strategies, entered into the benchmark by their class name."""
