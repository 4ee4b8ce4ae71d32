"""The pitch that a performer makes of a line of notes."""

import numpy as np
from scipy import signal

from chance import Chance, Signal
from music import CURVE_HZ, CURVE_POINTS, SAMPLES, Note

CLOCK_S = np.arange(CURVE_POINTS) / CURVE_HZ


def point(seconds: float) -> int:
    return min(CURVE_POINTS, max(0, int(seconds * CURVE_HZ)))


def at_sample_rate(curve: Signal) -> Signal:
    step = SAMPLES // CURVE_POINTS
    slopes = np.diff(curve, append=curve[-1])[:, None]
    return np.asarray(curve[:, None] + slopes * np.arange(step, dtype=np.float32) / step, np.float32).ravel()


def smoothed(curve: Signal, seconds: float) -> Signal:
    window = signal.windows.hann(max(3, int(seconds * CURVE_HZ) | 1))
    padded = np.pad(curve, len(window) // 2, mode="edge")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float32)


def perform(chance: Chance, notes: list[Note], freedom: float, vibrato_semitones: float) -> Signal:
    """Semitones at every point. `freedom` is about 0.1 for an orchestral player and 1 for a singer."""
    keys = np.full(CURVE_POINTS, float(notes[0].key))
    ornaments, vibrato = np.zeros(CURVE_POINTS), np.zeros(CURVE_POINTS)
    last_offset_s = -1.0
    for note, later in zip(notes, [*notes[1:], None]):
        is_first = note.onset_s - last_offset_s > 0.06
        start = point(note.onset_s - 0.04 * is_first)
        end = point(later.onset_s if later else 1e3)
        keys[start:] = note.key + chance.spread(0.04 + 0.17 * freedom)
        age_s = np.maximum(CLOCK_S[start:end] - note.onset_s, 0)
        if chance.happens(0.75 if is_first else 0.35):
            scoop = freedom * chance.scale(0.4, 3.5) * chance.pick([-1, -1, -1, 0.6])
            ornaments[start:end] += scoop * np.exp(-age_s / chance.scale(0.02, 0.13))
        if chance.happens(0.6 if not later or later.onset_s - note.offset_s > 0.06 else 0.2):
            left_s = np.maximum(note.offset_s - CLOCK_S[start:end], 0)
            ornaments[start:end] += freedom * chance.between(-3.5, 0.7) * np.exp(-left_s / chance.scale(0.015, 0.1))
        vibrato[start:end] = chance.between(0.3, 1.2) * np.minimum(1, age_s / chance.scale(0.05, 0.6))
        last_offset_s = note.offset_s
    quick, slow = (
        smoothed(keys.astype(np.float32), seconds) for seconds in (0.012 + 0.05 * freedom, 0.02 + 0.2 * freedom)
    )
    # A blend beyond the quick slide overshoots, as voices do.
    blend = 0.3 + 0.6 * chance.wander(CURVE_POINTS, 0.3 * CURVE_HZ).clip(-1.3, 1.3)
    turns = np.cumsum(chance.between(4.6, 6.7) + 0.35 * chance.wander(CURVE_POINTS, 0.4 * CURVE_HZ)) / CURVE_HZ
    return np.asarray(
        quick
        + blend * (slow - quick)
        + smoothed((ornaments + vibrato_semitones * vibrato * np.sin(2 * np.pi * turns)).astype(np.float32), 0.025)
        + (0.015 + 0.15 * freedom) * smoothed(chance.wander(CURVE_POINTS, 0.15 * CURVE_HZ), 0.1)
        + (0.005 + 0.09 * freedom) * chance.between(0.4, 1.4) * chance.wander(CURVE_POINTS, 0.03 * CURVE_HZ)
        + (0.01 + 0.09 * freedom) * chance.between(0.2, 1.2) * chance.noise(CURVE_POINTS)
        + chance.spread(0.08),
        np.float32,
    )


def hertz(semitones: Signal) -> Signal:
    return np.asarray(440 * 2 ** ((semitones - 69) / 12), np.float32)
