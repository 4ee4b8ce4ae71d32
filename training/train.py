"""Makes the engine's weights again, from nothing but seeded synthetic sound. Run it by `training/train`.

What is finished stays in the folder, so a run that was stopped goes on from there.
"""

import argparse
import os
import pickle
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import torch

import pauses
import reference
import songs
import takes
from chance import Chance
from examples import Example, gains_example, pitches_example
from fit import fit
from network import Network
from recorder import CONTOUR, FEATURES, WEIGHTING, Job, play

ROOT = Path(__file__).resolve().parent.parent
SEED = 1
SONGS = 750
# The weighting's examples are large, so it hears the others only with pauses.
PLAIN_SONGS = 600
CONTOUR_STEPS, WEIGHTING_STEPS = 4_000, 16_000
# Real instruments shift every feature a little. Without this the weighting is too sure of itself on them.
JITTER = 0.2
# A part with fewer frames than this teaches nothing.
FEWEST_FRAMES = 20
# So that the weighting also works without the note models, and their worth can be measured fairly.
WITHOUT_NOTE_MODELS_SHARE = 0.12

Examples = Callable[[Chance, songs.Song], Iterator[Example]]


def song(folder: Path, number: int) -> songs.Song:
    path = folder / "songs" / f"{number}.pickle"
    if not path.exists():
        made = songs.make(number)
        for stem in made.stems:
            stem.sound = stem.sound.astype(np.float16)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(made))
        path.with_suffix(".part").rename(path)
    loaded: songs.Song = pickle.loads(path.read_bytes())
    return loaded


def contours(chance: Chance, song: songs.Song) -> Iterator[Example]:
    for job, stem in takes.for_contour(chance, song):
        [record] = play(job, CONTOUR, ["singers", "weighting", "listener", "pitch", "residual"])
        if len(record.features) >= FEWEST_FRAMES:
            yield pitches_example(job, record, stem)


def gains(jobs: Callable[[Chance, songs.Song], Iterator[Job]], chance: Chance, song: songs.Song) -> Iterator[Example]:
    for job in jobs(chance, song):
        without = ["weighting", "note-models"] if chance.happens(WITHOUT_NOTE_MODELS_SHARE) else ["weighting"]
        records = play(job, WEIGHTING, without)
        yield from (gains_example(job, record) for record in records if len(record.features) >= FEWEST_FRAMES)


# By folder: the stream of chance, how many songs are used, and what is made of each.
SOURCES: dict[str, tuple[int, int, Examples]] = {
    "contour": (1, SONGS, contours),
    "weighting": (2, PLAIN_SONGS, partial(gains, takes.for_weighting)),
    "pauses": (3, SONGS, partial(gains, pauses.for_weighting)),
}


def record(folder: Path, name: str, number: int) -> None:
    stream, _, examples = SOURCES[name]
    done = folder / name / f"{number}.done"
    if not done.exists():
        for take, example in enumerate(examples(Chance(SEED, stream, number), song(folder, number))):
            example.save(folder / name / f"{number}-{take}.pickle")
        done.touch()


def recorded(folder: Path, name: str, jobs: int) -> list[Path]:
    command = ["cargo", "build", "--release", "--package", "untutti-engine", "--example", "record"]
    subprocess.run(command, cwd=ROOT, check=True)
    os.environ["UNTUTTI_RECORDER"] = str(ROOT / "target/release/examples/record")
    (folder / name).mkdir(parents=True, exist_ok=True)
    with Pool(jobs) as pool:
        pool.map(partial(record, folder, name), range(SOURCES[name][1]), 1)
    return sorted((folder / name).glob("*.pickle"))


def new_network(stage: int) -> Network:
    torch.manual_seed(SEED)
    network = Network(FEATURES[stage], 4 if stage == CONTOUR else 8)
    if stage == WEIGHTING:
        # It starts near the filter's own estimate.
        network.exit.bias.data = torch.tensor([1.5, -2.5, 0.5, -3, 0, 0, 0, 0])
    return network


def keep(name: str, network: Network) -> None:
    for suffix, content in (("bf16", network.packed()), ("reference", reference.outputs(network))):
        path = ROOT / "engine/weights" / f"{name}.{suffix}"
        # Writing the same again would only build the engine again.
        if not path.exists() or path.read_bytes() != content:
            path.write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the songs and the examples: about 45 GB")
    parser.add_argument("--jobs", type=int, default=1, help="how many songs are made and played at once")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    # The weighting learns from an engine that already follows singers.
    for name, stage, sources, steps, jitter in (
        ("contour", CONTOUR, ["contour"], CONTOUR_STEPS, 0),
        ("weighting", WEIGHTING, ["weighting", "pauses"], WEIGHTING_STEPS, JITTER),
    ):
        paths = [path for source in sources for path in recorded(arguments.folder, source, arguments.jobs)]
        network = new_network(stage)
        fit(network, paths, steps, jitter, Chance(SEED), arguments.folder / f"{name}.checkpoint")
        keep(name, network)


if __name__ == "__main__":
    main()
