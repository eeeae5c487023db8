"""Groups that are a part of each ID or title, as in liver_1 and liver_2."""

from collections import Counter

from meanwise.base.errors import listing
from meanwise.base.remedies import Question, Remedy
from meanwise.base.voice import option
from meanwise.prepare.dataset import Dataset
from meanwise.tables.rearranging import free_name
from meanwise.tables.reshaping.labels import as_rules, labels_by

# By default; then the first word, the last, and the second.
_PATTERNS = "", r"^([^\W_]+)", r"([^\W_]+)$", r"^[^\W_]+[\W_]+([^\W_]+)"
_MOST_GROUPS = 20


def ask_if_ids(data: Dataset, key: int) -> None:
    """A column in which nearly every label differs names samples. Part of it may name groups."""
    table, sizes = data.table, Counter(data.codes.tolist())
    if len(sizes) < max(4, 0.9 * len(data.rows)):
        return
    texts, new = table._texts(key), free_name(table, "group")
    texts, rules = [texts[i] for i in data.rows.tolist()], as_rules(table._readings.labels)
    remedies, seen = list[Remedy](), []
    for pattern in _PATTERNS:
        groups = Counter(labels_by(texts, pattern))
        fits = 1 < len(groups) <= _MOST_GROUPS and "" not in groups and min(groups.values()) > 1
        is_numbering = all(name[-1:].isdigit() and len(name) < 5 for name in groups) and bool(
            remedies
        )
        if fits and not is_numbering and list(groups.values()) not in seen:
            seen.append(list(groups.values()))
            rule = f"{data.group}:{pattern}" if pattern else data.group
            shown = listing((f"'{name}' ({n})" for name, n in groups.items()), 6)
            options = {"labels": rules | {new: rule}, "group": new}
            remedies.append(Remedy(f"compare {shown}", options))
    if remedies:
        raise Question(
            f"'{data.group}' names the rows one by one ({listing(map(repr, texts), 3)}), so it "
            f"gives no groups. {option('labels')} makes them from a part of each name.",
            remedies,
        )
