"""What a result says beside its figures."""

from typing import Literal, TypeAlias

from pydantic import Field

from firelet.schemas.fields import Reply, omitted

Reason: TypeAlias = Literal["safe", "past-threshold", "lost", "out-of-reach", "outbid", "not-worth-cost"]


class Uncovered(Reply):
    fire: str
    """The id of a fire that is sent nothing."""
    reason: Reason
    """Why the fire is sent nothing. Only `safe` means that it needs nothing."""
    note: str
    """The reason as a sentence."""


class Advisory(Reply):
    code: str
    """What kind of advisory this is, for a program to act on. The manual lists the codes, and more may be added."""
    severity: Literal["danger", "caution", "info"]
    """A danger bears on the safety of people, a caution could change a decision, and info is good to know."""
    text: str
    """The advisory in words for a person. The wording may change, so programs should use `code`."""
    fire: str | None = omitted()
    """The id of the fire that it is about, if it is about one fire of several."""
    resource: str | None = omitted()
    """The id of the resource that it is about. It is left out if the text covers several resources, or none."""
    remedy: str | None = omitted()
    """The end of `text`, where that says which fields of the request to change.

    A program that has forms of its own can put its own words in place of this.
    """
    field: str | None = omitted()
    """The field to check, as a JSON Pointer from the fire's entry or the resource's, or else from the request."""


class Advised(Reply):
    """The words that go with a set of figures."""

    advisories: list[Advisory] = Field(default_factory=list)
    """What the reader must know, each with a code and a severity. The gravest come first."""
    warnings: list[str]
    """The texts of the advisories that are dangers or cautions. Show them wherever you show a figure."""
    notes: list[str]
    """The text of every advisory, followed by what was understood of the request and every default that was used."""
