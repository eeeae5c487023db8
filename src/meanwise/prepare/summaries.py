"""Leaving out the rows of means and the like, which spreadsheets and instruments add."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints, crossing
from meanwise.base.notes.data import SummaryRows
from meanwise.prepare.dataset import Dataset
from meanwise.tables.parsing.cells import NUMBER, TEXT
from meanwise.tables.sums import rounding_steps

_PLAIN = r"mean|average|avg|median|total|sum|mittelwert|moyenne"
_OTHER = (
    r"(?:[123] ?)?(?:s\.?d|std?\.? ?dev(?:iation)?|std|standard (?:deviation|error)|"
    r"std\.? ?err(?:or)?|s\.?e\.?m?|sigma|σ)|%? ?rsd|%? ?cv|variance|range|min|max|minimum|maximum|"
    r"n|count|no\.? of data|stabw|standardabweichung|[ée]cart.type|ave|av"
)
_SUMMARY = re.compile(rf"(?:(?P<plain>{_PLAIN})|{_OTHER})\.?:?(?P<more>[ (%].*)?", re.IGNORECASE)
_QUALIFIED = re.compile(r"|[(%].*|(of|for|all|overall|value|n ?=)\b.*|n ?=.*", re.IGNORECASE)
_RARER = re.compile(
    r"geo(metric)?.?mean|q[13]|iqr|(9\d ?% ?)?ci|.*(quartile|percentile)|skew(ness)?|mad",
    re.IGNORECASE,
)
_MENTION = re.compile(rf"(?<![^\W_])(?:{_PLAIN}|{_OTHER})(?![^\W_])", re.IGNORECASE)
_MOST_ROWS, _MOST_COLUMNS, _LABEL_COLUMNS = 20_000, 40, 6
_BLOCK = 8  # Rows at the end of a group, which are looked at whatever they are called.
_MOST_NAMED, _MOST_GROUPS = 500, 20
_LOG_ODDS, _LOG_ODDS_IF_NAMED, _LOG_ODDS_IN_A_BLOCK = 14, 5, 2  # Against a summary by chance.


def drop_summaries(data: Dataset) -> None:
    """Those that are called so beyond doubt, and those whose values show that they are."""
    names = _names(data)
    found = _by_name(data, names)
    if 0 < len(data.rows) <= _MOST_ROWS:
        labels = _summary_labels(data)
        is_nameless = np.array([not name for name in names] or [False])
        suspect = np.array(labels, bool) | (is_nameless & (is_nameless.mean() < 0.5))
        found = _by_value(data, suspect & ~found, found)
        names = [own or name for own, name in zip(labels, names or labels, strict=True)]
        found = _with_neighbours(data, found, names) if found.any() else found
    if found.any() and not found.all():
        called = (names[i] or "(blank)" for i in np.flatnonzero(found))
        data.notes.append(SummaryRows(tuple(dict.fromkeys(called))))
        data.leave_out(found, "of summaries")


def _names(data: Dataset) -> list[str]:
    """Of the rows, from the column that names them, if there is one."""
    table, column = data.table, data.table._id or 0
    if column in data.used or (table._id is None and (table._codes[:, 0] != TEXT).all()):
        return []
    texts = table._texts(column)
    return [texts[i] for i in data.rows.tolist()]


def _statistic(data: Dataset, label: str) -> re.Match[str] | None:
    """As in 'Mean', 'SD (n = 5)' or 'Mean of A', or with a group's name; but not 'Mean Creek'."""
    match = _SUMMARY.fullmatch(label[:40])
    more = (match["more"] or "").strip(" -:") if match else ""
    return match if _QUALIFIED.fullmatch(more) or more in data.names else None


def _by_name(data: Dataset, names: Sequence[str]) -> Flags:
    """SD or Max may well be a sample's name, unless there is a Mean too."""
    matches = {name: own for name in set(names) if (own := _statistic(data, name))}
    if data.table._id is None and matches:  # It may be a factor: low, average and high.
        counts = Counter(names)
        matches = {
            name: own for name, own in matches.items() if counts[name] <= len(data.names) + 1
        }
    if not any(own["plain"] for own in matches.values()):
        return np.zeros(len(data.rows), bool)
    return np.array([name in matches for name in names])


def _summary_labels(data: Dataset) -> list[str]:
    """For each row, the text in one of the first columns that mentions a statistic; or "".

    One that labels several rows running, as a site called SE does, or is numbered, is a sample's.
    """
    table, labels = data.table, [""] * len(data.rows)
    of_text = np.flatnonzero((table._codes[:, :_MOST_COLUMNS] == TEXT).any(axis=0))
    for j in of_text[:_LABEL_COLUMNS].tolist():
        texts = table._texts(j)
        mentions = {text for text in set(texts) if _MENTION.search(text[:60])}
        if not mentions:
            continue
        running = {text for text, run in groupby(texts) if len(list(run)) > 2}
        of_samples = running | {text for text in mentions if text[-1].isdigit()}
        mentions -= {text for text in of_samples if not re.search(_PLAIN, text.lower())}
        own = (texts[i] if texts[i] in mentions else "" for i in data.rows.tolist())
        labels = [label or text for label, text in zip(labels, own, strict=True)]
    return labels


def _by_value(data: Dataset, named: Flags, known: Flags) -> Flags:
    """With the rows that hold a statistic of those above. A `named` one needs less to show it."""
    table, found = data.table, known.copy()
    span = table._span
    columns = [j for j in span[:_MOST_COLUMNS] if j != table._id and j not in data.used]
    place = crossing(data.rows, columns)
    values = np.where(table._codes[place] == NUMBER, table._numbers[place], np.nan)
    in_a_block = named & (np.append(named[1:], False) | np.append(False, named[:-1]))
    for i in np.flatnonzero(named)[:_MOST_NAMED].tolist():
        blocks = _blocks_above(data.codes, ~(known | named), i)
        least = _LOG_ODDS_IN_A_BLOCK if in_a_block[i] else _LOG_ODDS_IF_NAMED
        found[i] = any(_log_odds(values[i], values[rows], True) > least for rows in blocks)
    edges = np.flatnonzero(np.diff(data.codes, prepend=-2, append=-2))[:_MOST_GROUPS]
    for start, end in pairwise(edges.tolist()):
        for i in range(max(start + 3, end - _BLOCK), end):
            above = values[start:i][~(found | named)[start:i]]
            found[i] |= not named[i] and _log_odds(values[i], above, False) > _LOG_ODDS
    return found


def _with_neighbours(data: Dataset, found: Flags, labels: Sequence[str]) -> Flags:
    """A block's other rows, such as its count, follow from those beside them."""
    are_numbered = bool({"q2", "q4"} & {label.lower() for label in labels})  # Quadrats, say.
    bare = [
        i
        for i, label in enumerate(labels)
        if _statistic(data, label) or (_RARER.fullmatch(label[:40]) and not are_numbered)
    ]
    for step in 1, -1:
        for i in bare[::step]:
            found[i] |= 0 <= i - step < len(found) and found[i - step]
    return found


def _blocks_above(groups: Ints, is_sample: Flags, i: int) -> Iterator[Ints]:
    """What row i could summarise: the last run of samples, its last group, its own, or them all."""
    samples = np.flatnonzero(is_sample)
    above = samples[samples < i]
    if len(above):
        run = above[np.flatnonzero(np.diff(above, prepend=-2) > 1)[-1] :]
        yield run
        yield run[groups[run] == groups[run[-1]]]
    yield samples[groups[samples] == groups[i]]
    yield samples


def _log_odds(row: Floats, block: Floats, is_named: bool) -> float:
    """Against chance, if the row is a statistic of the block in four columns of five; or 0."""
    if len(block) < (2 if is_named else 3):
        return 0.0
    usable = ~np.isnan(row) & ~np.isnan(block).any(axis=0) & (block != block[0]).any(axis=0)
    if usable.sum() < (1 if is_named else 3):
        return 0.0
    row, block = row[usable], block[:, usable]
    mean, sd = block.mean(axis=0), block.std(axis=0, ddof=1)
    statistics = [mean, sd, block.std(axis=0)]
    if is_named:
        se, relative = sd / np.sqrt(len(block)), 100 * sd / np.where(mean != 0, mean, np.nan)
        statistics += [
            *np.quantile(block, (0, 0.5, 1), axis=0),
            block.sum(axis=0),
            2 * sd,
            se,
            2 * se,
        ]
        statistics += [relative, sd**2]
    errors = np.abs(np.array(statistics) - row)
    if not is_named and not ((errors < 0.05 * sd).mean(axis=1) >= 0.8).any():
        return 0.0
    steps = rounding_steps(row[None])
    agree = errors <= 0.51 * steps + 1e-6 * np.abs(row)
    odds = (agree * np.log(np.maximum(1, 2.5 * sd / steps))).sum(axis=1)
    return float(odds.max(where=agree.mean(axis=1) >= 0.8, initial=0))
