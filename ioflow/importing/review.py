"""review.html: how a user checks the guesses in ten seconds. It needs no other file."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from ioflow.config.manifest_text import written
from ioflow.errors import printable
from ioflow.importing.evidence.weights import Evidence
from ioflow.importing.guesses import Guess, sentence
from ioflow.importing.sheet_picture import ROLES, Picture
from ioflow.table.plausibility import Finding


@dataclass(frozen=True)
class Review:
    title: str
    summary: str
    unfinished: bool = False
    pictures: Sequence[Picture] = ()
    guesses: Sequence[Guess] = ()
    evidence: Sequence[Evidence] = ()
    findings: Sequence[Finding] = ()
    others: Sequence[str] = ()

    def page(self) -> str:
        source = files("ioflow.importing").joinpath("review.html").read_text(encoding="utf-8")
        environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
        environment.filters |= {"sentence": sentence, "written": written}
        drawn = {role for picture in self.pictures for role in picture.roles}
        legend = {role: name for role, name in ROLES.items() if role in drawn}
        return printable(environment.from_string(source).render(review=self, legend=legend))
