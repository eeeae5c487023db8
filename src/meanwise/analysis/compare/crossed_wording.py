"""The answer of a design with several factors, in plain words."""

import math
from collections.abc import Iterator

from meanwise.analysis.compare import wording
from meanwise.analysis.compare.result import Comparison
from meanwise.analysis.compare.terms import Term
from meanwise.base.errors import listing
from meanwise.base.numbers import p_is
from meanwise.base.text import named_groups, sentence
from meanwise.inference.results import DIFFER, NO_EVIDENCE, UNDECIDED, at_floor, stated_p

_MOST_LEVELS = 4
_CLAIMS = {
    DIFFER: "{} differ",
    NO_EVIDENCE: "there is no evidence that {} differ",
    UNDECIDED: "the rows or resamples are too few to decide whether {} differ",
}


def interactions(result: Comparison) -> list[Term]:
    """Those of the group with the further factors."""
    return [term for term in result.terms[1:] if result.group in term.factors]


def interacts(result: Comparison) -> bool:
    """Whether the groups' difference was found to depend on a further factor."""
    return any(term.verdict == DIFFER for term in interactions(result))


def leading_term(result: Comparison) -> Term:
    """That which the answer begins with. In a trial over time, the interaction is the question."""
    found = [term for term in interactions(result) if term.verdict == DIFFER]
    if found:
        return found[0]
    return interactions(result)[0] if _over_time(result) else result.terms[0]


def _over_time(result: Comparison) -> bool:
    """Whether one of two factors varies within subjects, and the other between them."""
    return len(result.by) == len(result.within_subjects) == 1


def levels_of(result: Comparison, factor: str) -> list[str]:
    """In their order."""
    place = (result.group, *result.by).index(factor)
    return list(dict.fromkeys(cell.levels[place] for cell in result.cells))


def answer(result: Comparison) -> str:
    """The interaction and then each level, or else the groups averaged over the levels."""
    terms = interactions(result)
    if found := [term for term in terms if term.verdict == DIFFER]:
        return " ".join([f"{sentence(_dependence(result, found))}.", *_at_levels(result)])
    main = wording.answer(result)
    averaged = f"Averaged over {listing(result.by)}, {main[0].lower()}{main[1:]}"
    undecided = any(term.verdict == UNDECIDED for term in terms)
    opening = "Cannot decide whether" if undecided else "There is no evidence that"
    absent = f"{opening} {_dependence(result, terms, 'or')}."
    return f"{absent} {averaged}" if _over_time(result) else f"{averaged} {absent}"


def _dependence(result: Comparison, terms: list[Term], last: str = "and") -> str:
    """These interactions as a claim, with their evidence."""
    centres = wording.centres_in_words(result)
    if len(result.by) == 1:
        evidence = f"interaction: {wording.short_name(terms[0].test)}, {stated_p(terms[0].test)}"
    else:
        evidence = "; ".join(f"{term.name}, {stated_p(term.test)}" for term in terms[:7])
    if _over_time(result):
        (time,) = result.within_subjects
        times = levels_of(result, time)
        arms = levels_of(result, result.by[0] if time == result.group else result.group)
        span = f"from {times[0]} to {times[1]}" if len(times) == 2 else f"over {time}"
        claim = f"the change in {centres} {span} differs between {named_groups(arms)}"
        return f"{claim}{wording.condition(result, time)} ({evidence})"
    who = named_groups([group.name for group in result.groups])
    on = [name for name in result.by if any(name in term.factors for term in terms)]
    factors = listing(on, last=last)
    given = wording.condition(result, result.group, *on)
    return f"the difference in {centres} between {who} depends on {factors}{given} ({evidence})"


def _at_levels(result: Comparison) -> Iterator[str]:
    """A sentence for each level; or if they are many, for each verdict."""
    who, by = named_groups([group.name for group in result.groups]), f"{':'.join(result.by)} "
    given = wording.condition(result, result.group)
    if len(result.within) > _MOST_LEVELS:
        for said, claim in _CLAIMS.items():
            if levels := [repr(own.level) for own in result.within if own.verdict == said]:
                yield f"For {by}{listing(levels, 6)}, {claim.format(who)}{given}."
        return
    for own in result.within:
        evidence = p_is(own.adjusted, at_floor(own.test))
        if not math.isnan(own.adjusted):
            evidence = f"adjusted {evidence}"
        yield f"For {by}'{own.level}', {_CLAIMS[own.verdict].format(who)}{given} ({evidence})."
        who, by = "they", ""
