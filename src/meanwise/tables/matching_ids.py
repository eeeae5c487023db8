"""Matching the IDs of two tables, where tools have changed their punctuation or added a path."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import takewhile

_WORD = re.compile(r"[^\W\d_]+|\d+|\+")
_EXTENSIONS = re.compile(r"(?:\.[A-Za-z][A-Za-z_\-]*\d?[A-Za-z]*)+$")
_FILE = re.compile(r"[/\\]|\.(gz|[bs]am|cram|f(ast)?[qa]|txt|[ct]sv|cel|raw|mzx?ml|sf)$", re.I)
_OF_A_SEQUENCER = re.compile(r"_S\d+(_L\d{3})?_R[12]_001")
_JOINT = re.compile(r"[\W_]|(?<=\d)[A-Z]")

Words = tuple[str, ...]


def _words(label: str) -> Words:
    """Letters and numbers, whatever is between them. R puts an X before a leading digit."""
    return tuple(_WORD.findall(re.sub(r"^X(?=[\d.])", "", label).casefold()))


def _as_they_are(labels: Sequence[str]) -> Sequence[str]:
    return labels


def _without_folders(labels: Sequence[str]) -> Sequence[str]:
    return [re.split(r"[/\\]", label)[-1] for label in labels]


def _without_extensions(labels: Sequence[str]) -> Sequence[str]:
    """As in s1.sorted.bam. One letter, as in s1.a, is more likely part of the name."""
    files = (_OF_A_SEQUENCER.sub("", label) for label in _without_folders(labels))
    ends = ((label, _EXTENSIONS.search(label[-80:])) for label in files)
    return [label[: -len(end[0])] if end and len(end[0]) > 2 else label for label, end in ends]


def _shared_start(labels: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*labels, strict=False))
    return "".join(letters[0] for letters in alike)


def _without_shared_ends(labels: Sequence[str]) -> Sequence[str]:
    """The folder and the suffix that most of them have, as in out/s1/hits.bam and s1_R1_001.fq."""
    longer = sorted(labels, key=len)[len(labels) // 3 :]
    if len(longer) < 2:
        return labels
    folder = re.sub(r"[^/\\]*$", "", _shared_start(longer))
    shared = _shared_start([label[::-1] for label in longer])[::-1]
    joint = _JOINT.search(longer[0], len(longer[0]) - len(shared))
    suffix = longer[0][joint.start() :] if joint else ""
    return [label.removeprefix(folder).removesuffix(suffix) for label in labels]


def _unique(keys: Iterable[Words], labels: Sequence[str]) -> dict[Words, str]:
    pairs = list(zip(keys, labels, strict=True))
    counts = Counter(key for key, _ in pairs)
    return {key: label for key, label in pairs if key and counts[key] == 1}


def matched_ids(ours: Collection[str], theirs: Collection[str]) -> dict[str, str]:
    """For each of ours, the same of theirs; or else the one other that could be no other's."""
    ours, theirs = (dict.fromkeys(filter(None, own)) for own in (ours, theirs))
    matches = {label: label for label in ours if label in theirs}
    if len(matches) in (len(ours), len(theirs)):
        return matches
    sides = list(ours), list(theirs)
    ways: Sequence[Callable[[Sequence[str]], Sequence[str]]]
    ways = _as_they_are, _without_folders, _without_extensions, _without_shared_ends
    left, right = ([_unique(map(_words, way(own)), own) for way in ways] for own in sides)
    # With ends cut from both, a.pre would join a.post, so both must plainly name files.
    are_files = all(any(map(_FILE.search, own)) for own in sides)
    pairs = [(own, right[0]) for own in left] + [(left[0], own) for own in right[1:]]
    for our_keys, their_keys in [*pairs, (left[2], right[2])] if are_files else pairs:
        taken = set(matches.values())
        for key, label in our_keys.items():
            if label not in matches and key in their_keys and their_keys[key] not in taken:
                matches[label] = their_keys[key]
    return matches
