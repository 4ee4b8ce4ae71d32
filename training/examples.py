"""Examples for the two networks, and the loss of each."""

import math
import mmap
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from chance import Signal
from music import CURVE_HZ
from network import Network
from recorder import Job, Record
from songs import Stem

ALIGNMENT_BYTES = 64
STUDIO_HOP_S = 0.093 / 4
CANDIDATES, POINTS_PER_SEMITONE = 64, 8
# An error this far under the part, or this far under the mix, is good enough.
LEAST_ERROR_SHARE, LEAST_MIX_SHARE = 1e-3, 3e-4
# Decibels come cheaply where there is nothing to separate.
KIND_WEIGHTS = {"alone": 0.5, "wrong": 0.3}
# These lose more precision by jitter than they gain on real recordings.
EXACT_KINDS = ("singer", "sidechain", "alone")


@dataclass
class Example:
    kind: str
    log_pace: float
    features: NDArray[np.int8]

    def outputs(self, network: Network, frames: slice, jitter: float) -> tuple[Tensor, Tensor]:
        jitter *= self.kind not in EXACT_KINDS
        outputs: tuple[Tensor, Tensor] = network(torch.tensor(self.features[frames]), self.log_pace, jitter)
        return outputs

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, float]) -> Tensor:
        """`memo` is kept for this example from one visit to the next."""
        raise NotImplementedError

    def save(self, path: Path) -> None:
        """The arrays go after the rest, so that `load` can map them and read only an excerpt."""
        arrays: list[pickle.PickleBuffer] = []
        outline = pickle.dumps(self, 5, buffer_callback=arrays.append)
        with path.open("wb") as file:
            pickle.dump((outline, [array.raw().nbytes for array in arrays]), file)
            for array in arrays:
                file.write(bytes(-file.tell() % ALIGNMENT_BYTES))
                file.write(array.raw())


def load(path: Path) -> Example:
    with path.open("rb") as file:
        outline, sizes = pickle.load(file)
        mapped, end, arrays = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)), file.tell(), []
    for size in sizes:
        start = end + -end % ALIGNMENT_BYTES
        end = start + size
        arrays.append(mapped[start:end])
    example: Example = pickle.loads(outline, buffers=arrays)
    return example


@dataclass
class Gains(Example):
    """With gains a and b, a band's error along one axis is (l11 a + l21 b - t1)² + (l22 b - t2)².

    That is the Cholesky form of the inner products. Everything is beside the true part's energy.
    """

    # l11, l21, l22, t1 and t2, each as frames by bands by axes.
    factors: NDArray[np.float16]
    # What no gains can mend.
    lost: float

    def error(self, logits: Tensor, frames: slice) -> Tensor:
        """As if the whole example were like these frames."""
        l11, l21, l22, t1, t2 = torch.from_numpy(self.factors[:, frames]).float()
        gains = logits.unflatten(2, (2, 2))[:, :, : l11.shape[2]].sigmoid()
        estimate, remainder = gains.unbind(3)
        error = (l11 * estimate + l21 * remainder - t1).square().sum() + (l22 * remainder - t2).square().sum()
        return error * len(self.features) / len(logits) + self.lost

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, float]) -> Tensor:
        """Minus the SDR in dB. The usual error keeps an easy excerpt from counting as a whole example."""
        error = self.error(self.outputs(network, frames, jitter)[0], frames)
        usual = memo.get("error", error.item())
        memo["error"] = 0.6 * usual + 0.4 * error.item()
        return KIND_WEIGHTS.get(self.kind, 1) * (20 * torch.log10((error + usual) / 2) - 10 * math.log10(usual))


def gains_example(job: Job, record: Record) -> Gains:
    products = record.answers.reshape(*record.features.shape[:2], 2, 5)[:, :, : len(job.mix)].transpose(3, 0, 1, 2)
    floor = LEAST_ERROR_SHARE * record.power + LEAST_MIX_SHARE * float(
        (products[0] + 2 * products[1] + products[2]).sum()
    )
    unit = record.power + 30 * floor * (record.power == 0)
    own, shared, other, true_own, true_other = np.ascontiguousarray(products) / np.float32(unit)
    l11 = np.sqrt(own + 1e-14)
    l21, t1 = shared / l11, true_own / l11
    l22 = np.sqrt(np.maximum(other - l21**2, 1e-5 * other + 1e-14))
    t2 = (true_other - l21 * t1) / l22
    lost = max(0, record.power / unit - float((t1**2 + t2**2).sum(dtype=np.float64))) + floor / unit
    return Gains(
        job.kind,
        float(np.log(record.hop_s / STUDIO_HOP_S)),
        record.features,
        np.stack([l11, l21, l22, t1, t2]).astype(np.float16),
        lost,
    )


@dataclass
class Pitches(Example):
    # Frames by knots: the true pitch in the guide's octave, in points of the scale; NaN if unknown.
    points: Signal
    # For each frame: whether it sounds, and whether it is in the guide's octave, under it or over it.
    voiced: Signal
    octaves: NDArray[np.int64]
    is_free: bool

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, float]) -> Tensor:
        logits, summary = self.outputs(network, frames, jitter)
        loss = binary_cross_entropy_with_logits(summary[:, 0], torch.full_like(summary[:, 0], self.is_free))
        if not self.is_free:
            return loss
        points, voiced = torch.from_numpy(self.points[frames]), torch.from_numpy(self.voiced[frames])
        distances = (torch.arange(CANDIDATES)[:, None] - points[:, None] + CANDIDATES / 2) % CANDIDATES - CANDIDATES / 2
        wanted = (-0.5 * (distances / 0.7) ** 2).softmax(1).nan_to_num()
        octave_logits = torch.cat([torch.zeros_like(summary[:, :1]), summary[:, 2:]], 1)
        octave_loss = (
            cross_entropy(octave_logits, torch.from_numpy(self.octaves[frames]), reduction="none") * voiced
        ).mean()
        return (
            loss
            - 0.5 * (wanted * logits.log_softmax(1)).sum() / len(logits)
            + binary_cross_entropy_with_logits(summary[:, 1], voiced)
            + octave_loss
        )


def pitches_example(job: Job, record: Record, stem: Stem) -> Pitches:
    centre_samples, guide_semitones = record.answers.reshape(-1, 2).T
    pitch = stem.pitch if stem.pitch is not None else np.full(1, np.nan, np.float32)
    seconds = centre_samples[:, None] / job.rate_hz + np.arange(-1, 3) * record.hop_s
    semitones = pitch[np.rint(seconds * CURVE_HZ).astype(int).clip(0, len(pitch) - 1)]
    octaves = np.rint(np.nan_to_num(semitones[:, 1] - guide_semitones) / 12).clip(-1, 1)
    semitones = semitones - 12 * octaves[:, None]
    semitones[abs(semitones - guide_semitones[:, None]) > CANDIDATES / POINTS_PER_SEMITONE / 2] = np.nan
    voiced = (~np.isnan(semitones[:, 1])).astype(np.float32)
    classes = np.select([octaves < 0, octaves > 0], [1, 2], 0)
    return Pitches(
        "sung" if stem.is_free else "played",
        0,
        record.features,
        (semitones * POINTS_PER_SEMITONE).astype(np.float32),
        voiced,
        classes,
        stem.is_free,
    )
