"""python -m benchmarks CORPUS [NAME...]: prints the tables of docs/benchmarks.md."""

import argparse
import os
from importlib import import_module
from pathlib import Path

NAMES = (
    "notes",
    "intent",
    "guillory",
    "robustness",
    "look_ahead",
    "cost",
    "scores",
    "tutor",
    "find",
    "mixes",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder of recordings that docs/models.md describes")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; by default, all")
    arguments = parser.parse_args()
    if not (arguments.corpus / "solfege/test").is_dir():
        parser.error(f"{arguments.corpus} has no solfege/test. docs/models.md gives the layout.")
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no benchmark named {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    for name in arguments.names or NAMES:
        import_module(f"benchmarks.{name}").run(arguments.corpus)


if __name__ == "__main__":
    main()
