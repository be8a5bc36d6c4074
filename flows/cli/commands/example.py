"""`cellform example`: write out the example plants."""

import argparse
import shlex
from pathlib import Path

import cellform
from cellform.errors import InputError


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "example",
        help="write out the example plants",
        description="Write the paper's plant and a synthetic machine shop into a folder, to run or to edit.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="Where to write them. Nothing in it is overwritten.")
    parser.set_defaults(handler=example)


def examples_folder() -> Path:
    """Inside the package where it was installed from a wheel, and beside it in a checkout."""
    package = Path(cellform.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "data"


def example(args: argparse.Namespace) -> int:
    """Copy every plant, or none if that would replace a file that was changed."""
    folder, examples = args.folder.expanduser(), examples_folder()
    plants = sorted(file.parent for file in examples.glob("*/plant.toml"))
    files = {
        folder / plant.name / file.name: file.read_bytes()
        for plant in plants
        for file in plant.iterdir()
        if file.is_file()
    }
    in_the_way = [path for path in (folder, *(folder / plant.name for plant in plants)) if path.is_file()]
    in_the_way += [path for path, content in files.items() if path.is_file() and path.read_bytes() != content]
    if in_the_way:
        raise InputError(*(f"{path} exists and would be overwritten. Choose another folder." for path in in_the_way))
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    print(f"Wrote {len(plants)} example plants. To solve one:")
    for plant in plants:
        print(f"  cellform run {shlex.quote((folder / plant.name).as_posix())}")
    return 0
