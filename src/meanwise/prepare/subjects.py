"""Telling paired subjects from nested ones."""

import numpy as np

from meanwise.base.errors import InputError, listing
from meanwise.base.voice import option
from meanwise.design.kinds import INDEPENDENT, NESTED, PAIRED
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.units import Units

_LEAST_COMPLETE = 0.25  # Of the subjects. With fewer, a label is more likely shared by accident.


def arrange_subjects(data: Dataset, column: int) -> Units:
    """Find the design, drop what does not fit it, and sort the rows by group and by subject."""
    name, texts = data.table.columns[column], np.array(data.table._labels(column), object)
    data.leave_out(texts[data.rows] == "", f"with no '{name}'")
    data.check_sizes()
    # Sorted by ID, so that the order of the rows changes nothing.
    labels, subjects = np.unique(texts[data.rows].astype(str), return_inverse=True)
    counts = np.zeros((len(labels), len(data.names)), int)
    np.add.at(counts, (subjects, data.codes), 1)
    n_groups, kind = (counts > 0).sum(axis=1), PAIRED
    complete = n_groups == len(data.names)
    if n_groups.max() == 1 and counts.max() > 1:
        kind, centres = NESTED, f"the {len(labels):,} subjects' centres"
        data.account.append(f"Each '{name}' lies within one group, so {centres} are compared.")
    elif n_groups.max() == 1:
        kind, meaning = INDEPENDENT, "the rows are independent and nothing is paired"
        data.account.append(f"Each '{name}' has one row, so {meaning}.")
    elif counts.max() > 1 or complete.sum() < max(2, _LEAST_COMPLETE * len(labels)):
        i, j = np.unravel_index(counts.argmax(), counts.shape)
        fault = f"only {complete.sum()} of {len(labels)} are in every group"
        if counts.max() > 1:
            fault = f"'{labels[i]}' has {counts.max()} rows in '{data.names[j]}'"
        raise InputError(
            f"The design is neither paired nor nested: the {name} '{labels[n_groups.argmax()]}' "
            f"is in several groups, but {fault}. Paired subjects have one row in every group; "
            "nested ones lie within one group. Average replicates first, choose rows with "
            f"{option('groups')} or {option('where')}, or give subjects that only share a label "
            "their own IDs."
        )
    else:
        lost = listing(map(repr, labels[~complete].tolist()))
        data.leave_out(~complete[subjects], f"of subjects not in every group ({lost})")
        subjects = subjects[complete[subjects]]
    order = np.lexsort((subjects, data.codes))
    data.keep_rows(order)
    changes = np.diff([subjects[order], data.codes], prepend=-1)  # Of the subject, or the group.
    return Units(kind, np.flatnonzero(changes.any(axis=0)))
