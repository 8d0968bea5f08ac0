"""python -m training CORPUS [STAGE...]: rebuilds the shipped models, and reports on validation data.

Every step is seeded. What is finished stays in the work folder, so a run that was stopped goes on.
"""

import argparse
from pathlib import Path

import torch

from training import folk_rhythms, intent_model, note_models, pitch_model, validation
from training.corpus import Corpus
from training.mix import classifier, network, notes

STAGES = {
    "pitch": pitch_model.train,
    "whole": note_models.train_whole,
    "live": note_models.train_live,
    "rhythm": folk_rhythms.train,
    "intent": intent_model.train,
    "mix": network.train,
    "mix-notes": notes.train,
    "svm": classifier.train,
    "report": validation.report,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder of recordings that docs/models.md describes")
    parser.add_argument("stages", nargs="*", help=f"any of {', '.join(STAGES)}; by default, all in turn")
    parser.add_argument(
        "--work", type=Path, default=Path("build/training"), help="for examples and checkpoints"
    )
    arguments = parser.parse_args()
    if not (arguments.corpus / "solfege/train").is_dir():
        parser.error(f"{arguments.corpus} has no solfege/train. docs/models.md gives the layout.")
    if unknown := set(arguments.stages) - set(STAGES):
        parser.error(f"no stage named {unknown.pop()}. Choose from: {', '.join(STAGES)}.")
    arguments.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    corpus = Corpus(arguments.corpus, arguments.work)
    for stage in arguments.stages or STAGES:
        STAGES[stage](corpus)


if __name__ == "__main__":
    main()
