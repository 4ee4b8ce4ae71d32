"""Makes the engine's weights again, from nothing but seeded synthetic sound. Run it by `training/train`."""

import argparse
import os
import pickle
import subprocess
from pathlib import Path

import numpy as np
import torch

import doubling
import songs
import takes
from chance import Chance
from examples import gains_example, pitches_example
from fit import fit
from network import Network
from recorder import CONTOUR, WEIGHTING, play

ROOT = Path(__file__).resolve().parent.parent
SEED = 1
SONGS = 700
# The share of the full learning rate at these steps.
CONTOUR_RATES = {1_200: 1.0, 3_000: 0.0}
EARLY_RATES, LATE_RATES = {11_000: 1.0, 17_500: 0.5}, {0: 0.4, 4_500: 0.0}
# Real instruments shift every feature a little. Without this the weighting is too sure of itself on them.
JITTER, JITTERED_RATES = 0.25, {0: 0.4, 3_000: 0.0}
# A part with fewer frames than this teaches nothing.
FEWEST_FRAMES = 20
# So that the weighting also works without the note models, and their worth can be measured fairly.
WITHOUT_NOTE_MODELS_SHARE = 0.12


def song(folder: Path, number: int) -> songs.Song:
    path = folder / "songs" / f"{number}.pickle"
    if not path.exists():
        made = songs.make(number)
        for stem in made.stems:
            stem.sound = stem.sound.astype(np.float16)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    loaded: songs.Song = pickle.loads(path.read_bytes())
    return loaded


def record_contours(folder: Path, number: int) -> None:
    for take, (job, stem) in enumerate(takes.for_contour(Chance(SEED, CONTOUR, number), song(folder, number))):
        [record] = play(job, CONTOUR, ["singers", "weighting", "listener", "pitch", "residual"])
        if len(record.features) >= FEWEST_FRAMES:
            pitches_example(job, record, stem).save(folder / "contour" / f"{number}-{take}.pickle")


def record_gains(folder: Path, number: int, name: str) -> None:
    jobs_of, stream = {"plain": (takes.for_weighting, WEIGHTING), "doubled": (doubling.for_weighting, WEIGHTING + 1)}[
        name
    ]
    chance = Chance(SEED, stream, number)
    for take, job in enumerate(jobs_of(chance, song(folder, number))):
        without = ["weighting", "note-models"] if chance.happens(WITHOUT_NOTE_MODELS_SHARE) else ["weighting"]
        for part, record in enumerate(play(job, WEIGHTING, without)):
            if len(record.features) >= FEWEST_FRAMES:
                gains_example(job, record).save(folder / name / f"{number}-{take}-{part}.pickle")


def new_network() -> Network:
    torch.manual_seed(SEED)
    return Network()


def build_recorder() -> None:
    command = ["cargo", "build", "--release", "--package", "untutti-engine", "--example", "record"]
    subprocess.run(command, cwd=ROOT, check=True)
    os.environ["UNTUTTI_RECORDER"] = str(ROOT / "target/release/examples/record")


def train_contour(folder: Path) -> Network:
    for number in range(SONGS):
        record_contours(folder, number)
    network = new_network()
    fit(network, sorted((folder / "contour").iterdir()), CONTOUR_RATES, Chance(SEED))
    return network


def train_weighting(folder: Path) -> Network:
    for number in range(SONGS):
        record_gains(folder, number, "plain")
        record_gains(folder, number, "doubled")
    network = new_network()
    # It starts near the filter's own estimate.
    network.exit.bias.data = torch.tensor([1.5, -2.5, 0.5, -3])
    plain, doubled = (sorted((folder / name).iterdir()) for name in ("plain", "doubled"))
    fit(network, plain + doubled, EARLY_RATES, Chance(SEED))
    # Doubled parts make it wary of a real player's crescendo, so it finishes without them.
    fit(network, plain, LATE_RATES, Chance(SEED, 3))
    fit(network, plain, JITTERED_RATES, Chance(SEED, 4), JITTER)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the songs and the examples: about 25 GB")
    folder = parser.parse_args().folder
    torch.set_num_threads(1)
    for name in ("contour", "plain", "doubled"):
        (folder / name).mkdir(parents=True)
    # The weighting learns from an engine that already follows singers.
    for name, train in (("contour", train_contour), ("weighting", train_weighting)):
        build_recorder()
        (ROOT / "engine/weights" / f"{name}.bf16").write_bytes(train(folder).packed())


if __name__ == "__main__":
    main()
