"""A plant folder from a few lines of text."""

import re

import pytest

from cellform import InputError
from cellform.reading import ingest, load_settings, read_plant

ROUTINGS = "part,machine\nP1,Saw\nP1,Lathe\nP2,Saw\nP2,Mill\n"
PAIRS = (("P1", "Lathe"), ("P1", "Saw"), ("P2", "Mill"), ("P2", "Saw"))


class Folder:
    def __init__(self, path):
        self.path, self.warnings = path, []

    def write(self, routings=ROUTINGS, machines=None, current_layout=None, toml=""):
        lines = []
        for name, content in {"routings": routings, "machines": machines, "current_layout": current_layout}.items():
            if content is not None:
                (self.path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
                lines += [f'{name}.path = "{name}.csv"']
        (self.path / "plant.toml").write_text("\n".join([*lines, toml]), encoding="utf-8")
        return self.path

    def read(self, *files, **named):
        return read_plant(self.write(*files, **named), warn=self.warnings.append)

    def tables(self, *files, **named):
        return ingest(load_settings(self.write(*files, **named)))

    def refusal(self, *files, **named):
        with pytest.raises(InputError) as caught:
            self.read(*files, **named)
        return str(caught.value)


def routes_of(text):
    """`"Hinge: Shear Brake; Latch: Shear"` as each part's set of machines."""
    return {part.strip(): set(stops.split()) for part, stops in (entry.split(":") for entry in text.split(";"))}


def visits(plant):
    return {part: {machine for other, machine in plant.pairs if other == part} for part in plant.parts}


def offered(message):
    """Each flag with a value that a message proposes, as the fields of `Overrides`."""
    found = re.findall(r'--([a-z-]+) (?:"([^"]*)"|(first|all|parts|machines|routes|matrix|operations)\b)', message)
    return [{flag.replace("-", "_"): quoted or word} for flag, quoted, word in found]
