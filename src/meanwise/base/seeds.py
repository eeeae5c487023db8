"""From what a user passes as `rng` to the keys of the counter-based generator."""

import secrets

import numpy as np

from meanwise.base.arrays import Seed
from meanwise.base.errors import check_count


def as_seed(rng: Seed) -> int:
    """A whole number that reproduces the run. A number is kept; a generator is advanced."""
    if rng is None:
        return secrets.randbelow(10**9)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31))
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**53))  # JSON readers keep 53 bits.
    return check_count("The seed", rng, least=0)


def derive(seed: int, *path: int) -> int:
    """A 64-bit key for one use of the seed; different paths give independent keys."""
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0])
