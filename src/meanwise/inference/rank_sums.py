"""The statistic of the Wilcoxon-Mann-Whitney test, with the ties among the values."""

from dataclasses import replace

import numpy as np

from meanwise.inference.batch import Batch
from meanwise.inference.observed import Observed
from meanwise.inference.options import CONSTANT, OK, Outcome
from meanwise.kernels.ranks import rank_sums


class RankSums(Observed):
    """W counts the pairs in which the first group's value is the larger, a tie as one half."""

    def __init__(self, batch: Batch) -> None:
        # Twice W; the sum of t³ - t over the runs of ties; and the runs' lengths t.
        self.doubled, self.cubes, self.ties = rank_sums(*(x[..., 0].T for x in batch.by_group))
        self.constant = self.ties[:, 0] == batch.rows
        super().__init__(batch, self.doubled / 2)

    def settle(self, outcome: Outcome) -> Outcome:
        pvalue = np.where(self.constant, np.nan, outcome.pvalue)
        return replace(outcome, pvalue=pvalue, status=np.where(self.constant, CONSTANT, OK))
