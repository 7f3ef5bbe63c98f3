"""review.html: how a user checks the guesses in ten seconds. It needs no other file."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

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
    marking: dict[str, Any] | None = None  # the data of review.js

    def page(self) -> str:
        source, script = (
            files("ioflow.importing").joinpath(name).read_text(encoding="utf-8")
            for name in ("review.html", "review.js")
        )
        script_hash = b64encode(hashlib.sha256(script.encode()).digest()).decode()
        environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
        environment.filters |= {"sentence": sentence, "written": written}
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        drawn = {role for picture in self.pictures for role in picture.roles}
        legend = {role: name for role, name in ROLES.items() if role in drawn}
        template = environment.from_string(source, {"script": script, "script_hash": script_hash})
        return printable(template.render(review=self, legend=legend))
