"""Examples for the two networks, and the loss of each."""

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
# What the part's SDR above this frequency counts for, beside its whole SDR, which hardly sees up there.
TOP_HZ, TOP_WEIGHT, SUNG_TOP_WEIGHT = 4000, 0.15, 0.4
# An error up there is good enough at these shares of the part's top, of the whole part, and of the mix's top.
LEAST_TOP_SHARES = (0.02, 3e-4, 2e-3)
# Leakage counts this many times where the part rests, which is under this share of its mean power.
REST_WEIGHT, REST_SHARE = 2.0, 0.01
# As in `engine/src/weighting`.
MOST_CANCELLING = 1.25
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

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, Tensor]) -> Tensor:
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
    """The error of any gains, in the Cholesky form of the pieces' inner products.

    With gains a and b, a band's error across the axis is (l11 a + l21 b - t1)² + (l22 b - t2)². Along
    it there is a third piece, the cancelling. Everything is beside the true part's energy.
    """

    # Each as frames by bands: l11, l21, l31, l22, l32, l33, t1, t2 and t3 along the axis; l11, l21, l22, t1
    # and t2 across it; and the estimate's share of the power. Mono has only the five along it.
    factors: NDArray[np.float16]
    frame_weights: Signal
    first_top_band: int
    # What no gains can mend: in all, and in the top.
    lost: tuple[float, float]

    def errors(self, logits: Tensor, frames: slice) -> Tensor:
        """In all and in the top, as if the whole example were like these frames."""
        factors = torch.from_numpy(self.factors[:, frames]).float()
        shares = logits.permute(2, 0, 1)[: 2 if len(factors) == 5 else 5].contiguous().sigmoid()

        def of_two(first: Tensor, second: Tensor, rows: Tensor) -> Tensor:
            return (rows[0] * first + rows[1] * second - rows[3]).square() + (rows[2] * second - rows[4]).square()

        if len(factors) == 5:
            error = of_two(shares[0], shares[1], factors)
        else:
            estimate, remainder, estimate_across, remainder_across, cancelling = shares
            l11, l21, l31, l22, l32, l33, t1, t2, t3 = factors[:9]
            cancelled = MOST_CANCELLING * cancelling * torch.lerp(remainder, estimate, factors[14])
            error = (
                (l11 * estimate + l21 * remainder + l31 * cancelled - t1).square()
                + (l22 * remainder + l32 * cancelled - t2).square()
                + (l33 * cancelled - t3).square()
                + of_two(estimate_across, remainder_across, factors[9:14])
            )
        of_bands = torch.from_numpy(self.frame_weights[frames]) @ error * (len(self.features) / len(logits))
        return torch.stack([of_bands.sum(), of_bands[self.first_top_band :].sum()]) + torch.tensor(self.lost)

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, Tensor]) -> Tensor:
        """Minus the SDRs in dB. The usual errors keep an easy excerpt from counting as a whole example."""
        errors = self.errors(self.outputs(network, frames, jitter)[0], frames)
        usual = memo.get("errors", errors.detach())
        memo["errors"] = 0.6 * usual + 0.4 * errors.detach()
        weights = torch.tensor([1, SUNG_TOP_WEIGHT if self.kind in ("singer", "sidechain") else TOP_WEIGHT])
        return KIND_WEIGHTS.get(self.kind, 1) * weights @ (20 * torch.log10((errors + usual) / 2) - 10 * usual.log10())


def cholesky(products: list[list[Signal]], with_truth: list[Signal]) -> tuple[list[Signal], list[Signal]]:
    """Takes the rows of a lower triangle. Gives the factor by columns, and the truth in its terms."""
    size, factor, targets = len(products), dict[tuple[int, int], Signal](), list[Signal]()
    for column in range(size):
        for row in range(column, size):
            left = products[row][column].copy()
            for it in range(column):
                left -= factor[row, it] * factor[column, it]
            least = 1e-5 * products[row][column] + 1e-14
            factor[row, column] = np.sqrt(np.maximum(left, least)) if row == column else left / factor[column, column]
        left = with_truth[column].copy()
        for it in range(column):
            left -= factor[column, it] * targets[it]
        targets.append(left / factor[column, column])
    return list(factor.values()), targets


def gains_example(job: Job, record: Record) -> Gains:
    """See `Example::products` in the engine for the answers."""
    answers = np.ascontiguousarray(record.answers.reshape(*record.features.shape[:2], -1).transpose(2, 0, 1))
    mix = answers[[0, 2, 5, 7]].sum(axis=0) + 2 * (answers[1] + answers[6])
    floor = LEAST_ERROR_SHARE * record.power + LEAST_MIX_SHARE * float(mix.sum())
    unit = record.power + 30 * floor * (record.power == 0)
    along, across, over, (truth,) = np.split(answers[:14] / np.float32(unit), [5, 10, 13])
    slope, top = answers[14], int(np.searchsorted(answers[15, 0], TOP_HZ - 100))
    rows, with_truth = [[along[0]], [along[1], along[2]]], [along[3], along[4]]
    if len(job.mix) == 1:
        factor, targets = cholesky(rows, with_truth)
        factors = factor + targets
    else:
        third = [-slope * over[0], -slope * over[1], slope**2 * abs(across[0] + 2 * across[1] + across[2])]
        factor, targets = cholesky([*rows, third], [*with_truth, -slope * over[2]])
        factor_across, targets_across = cholesky([[across[0]], [across[1], across[2]]], [across[3], across[4]])
        share = (along[0] + across[0]) / (along[0] + across[0] + along[2] + across[2] + 1e-30)
        factors, targets = [*factor, *targets, *factor_across, *targets_across, share], targets + targets_across
    reached, true_top = np.square(targets).sum(axis=(0, 1), dtype=np.float64), float(truth[:, top:].sum())
    top_floor = float(np.dot(LEAST_TOP_SHARES, [true_top, 1, mix[:, top:].sum() / unit]))
    lost = (
        max(0, record.power / unit - reached.sum()) + floor / unit,
        max(0, true_top - reached[top:].sum()) + top_floor,
    )
    of_frames = truth.sum(axis=1)
    return Gains(
        job.kind,
        float(np.log(record.hop_s / STUDIO_HOP_S)),
        record.features,
        torch.from_numpy(np.stack(factors)).half().numpy(),
        np.where(of_frames < REST_SHARE * of_frames.mean(), REST_WEIGHT, 1).astype(np.float32),
        top,
        (float(lost[0]), float(lost[1])),
    )


@dataclass
class Pitches(Example):
    # Frames by knots: the true pitch in the guide's octave, in points of the scale; NaN if unknown.
    points: Signal
    # For each frame: whether it sounds, and whether it is in the guide's octave, under it or over it.
    voiced: Signal
    octaves: NDArray[np.int64]
    is_free: bool

    def loss(self, network: Network, frames: slice, jitter: float, memo: dict[str, Tensor]) -> Tensor:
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
