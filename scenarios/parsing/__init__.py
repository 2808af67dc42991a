"""What several readers share: tables, NumPy and MATLAB files, as plain rows and arrays."""
