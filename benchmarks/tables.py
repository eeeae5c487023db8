"""Made-up tables for the benchmarks of whole jobs."""

import numpy as np
import pandas as pd


def shares(rows: int, parts: int, groups: int, shift: float = 0.0) -> pd.DataFrame:
    """Log-normal percentages p0, p1, ... in equal groups `g`, whose centres vary by `shift`."""
    rng, group = np.random.default_rng(0), np.arange(rows) % groups
    logs = 0.5 * rng.normal(size=(rows, parts)) + shift * rng.normal(size=(groups, parts))[group]
    values = 100 * np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True)
    return pd.DataFrame(values).add_prefix("p").assign(g=[f"g{j}" for j in group])
