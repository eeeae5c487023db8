"""What every layer shares: errors, limits, results as data, threads and safe files."""
