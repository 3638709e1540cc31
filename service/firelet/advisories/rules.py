"""How an advisory is declared: its code, its severity, when it applies, and the function that finds and words it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar

from firelet.common.wording import in_words
from firelet.containment.resources import ResourceGroup

Severity: TypeAlias = Literal["danger", "caution", "info"]
_GRAVEST_FIRST: tuple[Severity, ...] = ("danger", "caution", "info")
_Subject = TypeVar("_Subject")


class Lead(NamedTuple):
    """What a summary must open with, on a day that has this advisory."""

    text: str
    hour: float  # from which it holds
    is_lesser: bool = False  # whether it is left out beside any other


@dataclass(frozen=True)
class Advisory:
    code: str
    severity: Severity
    text: str
    fire: str | None = None
    resource: str | None = None
    remedy: str | None = None  # the end of `text`
    lead: Lead | None = None
    field: str | None = None


class Finding(NamedTuple):
    """What a rule yields in place of a bare text, when it has more to say than its words."""

    text: str
    fire: str | None = None
    resource: str | None = None
    severity: Severity | None = None  # if it is milder than the rule's own
    remedy: str | None = None  # what to change in the request. Only this may name the request's fields.
    lead: Lead | None = None


def about(groups: Sequence[ResourceGroup], text: str, remedy: str | None = None) -> Finding:
    """Return a finding on these resources, which names the resource if there is only one."""
    return Finding(text, resource=groups[0].id if len(groups) == 1 else None, remedy=remedy)


def names_of(groups: Sequence[ResourceGroup]) -> str:
    """Return the ids of these resources, as a sentence lists them."""
    return in_words([group.id for group in groups])


@dataclass(frozen=True)
class Rule(Generic[_Subject]):
    code: str
    severity: Severity
    find: Callable[[_Subject], Iterable[str | Finding]]
    field: str | None

    @property
    def when(self) -> str:
        """The sentence that the manual gives for the code."""
        return " ".join((self.find.__doc__ or "").partition("\n\n")[0].split())


class Rules(Generic[_Subject]):
    """The rules that look at one kind of subject, in the order in which they are declared."""

    def __init__(self) -> None:
        self._rules: list[Rule[_Subject]] = []

    def __iter__(self) -> Iterator[Rule[_Subject]]:
        return iter(self._rules)

    def rule(
        self, code: str, severity: Severity, field: str | None = None
    ) -> Callable[[Callable[[_Subject], Iterable[str | Finding]]], None]:
        """Declare a rule. The first paragraph of its docstring says when it applies, and `field` what to check."""
        return lambda find: self._rules.append(Rule(code, severity, find, field))

    def apply(self, subject: _Subject) -> list[Advisory]:
        advisories = []
        for rule in self._rules:
            for words in rule.find(subject):
                text, fire, resource, severity, remedy, lead = Finding(words) if isinstance(words, str) else words
                whole = f"{text} {remedy}" if remedy else text
                advisories.append(
                    Advisory(rule.code, severity or rule.severity, whole, fire, resource, remedy, lead, rule.field)
                )
        return advisories


def gravest_first(advisories: Iterable[Advisory]) -> list[Advisory]:
    return sorted(advisories, key=lambda advisory: _GRAVEST_FIRST.index(advisory.severity))


def of_fire(advisories: Iterable[Advisory], fire: str) -> list[Advisory]:
    return [replace(advisory, fire=fire) for advisory in advisories]
