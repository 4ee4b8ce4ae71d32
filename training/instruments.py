"""Our own instruments, no two notes of which are alike: blown or bowed, and plucked or struck."""

import numpy as np
from numba import njit
from scipy import signal

import contour
from chance import Chance, Signal
from contour import CLOCK_S, at_sample_rate, point
from music import CURVE_HZ, CURVE_POINTS, RATE_HZ, SAMPLES, Note

STEP_SAMPLES = SAMPLES // CURVE_POINTS
HIGHEST_HZ = 13_000


@njit(cache=True, fastmath=True)
def add_partials(sound: Signal, hz: Signal, ratios: Signal, amplitudes: Signal, turns: Signal) -> None:
    """`hz` and each row of `amplitudes` are one point of a curve, and the columns are the partials."""
    real, imaginary = np.cos(2 * np.pi * turns).astype(np.float32), np.sin(2 * np.pi * turns).astype(np.float32)
    for at in range(min(len(hz) - 1, len(sound) // STEP_SAMPLES)):
        angles = 2 * np.pi * hz[at] / RATE_HZ * ratios
        cosines, sines = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        levels, slopes = amplitudes[at], (amplitudes[at + 1] - amplitudes[at]) / np.float32(STEP_SAMPLES)
        for step in range(STEP_SAMPLES):
            total = np.float32(0)
            for partial in range(len(ratios)):
                turned = real[partial] * cosines[partial] - imaginary[partial] * sines[partial]
                imaginary[partial] = real[partial] * sines[partial] + imaginary[partial] * cosines[partial]
                real[partial] = turned
                total += turned * (levels[partial] + slopes[partial] * np.float32(step))
            sound[at * STEP_SAMPLES + step] += total


def numbers_of(key: int, most: int) -> Signal:
    return np.arange(1, max(2, min(most, int(HIGHEST_HZ / (440 * 2 ** ((key - 69) / 12))))) + 1, dtype=np.float32)


def with_body(chance: Chance, sound: Signal, seconds: float, share: float) -> Signal:
    """Sharp resonances, which turn vibrato into a flutter of each partial."""
    ring = chance.noise(int(5 * seconds * RATE_HZ))
    ring *= np.exp(-np.arange(len(ring), dtype=np.float32) / (seconds * RATE_HZ))
    ring *= share / np.linalg.norm(ring)
    ring[0] += 1
    return np.asarray(signal.oaconvolve(sound, ring)[:SAMPLES], np.float32)


def blow_or_bow(chance: Chance, notes: list[Note], freedom: float) -> tuple[Signal, Signal]:
    """The sound, and its pitch curve, which is NaN between the notes."""
    is_bowed = chance.happens(0.35)
    semitones = contour.perform(
        chance, notes, freedom, chance.between(0.1, 0.35) if is_bowed else chance.pick([0, 0, 0.04, 0.15])
    )
    hz, sound, breath = contour.hertz(semitones), np.zeros(SAMPLES, np.float32), np.zeros(CURVE_POINTS, np.float32)
    corner_hz = float(np.median(hz)) * chance.scale(0.8, 6)
    slope, even = chance.between(1.2, 3.5), 1 if is_bowed else chance.pick([1, 1, 1, 0.12])
    lowest_hz, attack_s, release_s = (
        corner_hz * chance.between(0, 0.7),
        chance.scale(0.008, 0.05),
        chance.scale(0.01, 0.05),
    )
    colour, phases, flutter = chance.noise(40), chance.noise(40), chance.scale(0.01, 0.15)
    swell = np.exp(chance.between(0.08, 0.35) * contour.smoothed(chance.wander(CURVE_POINTS, 0.3 * CURVE_HZ), 0.2))
    pitched = np.full(CURVE_POINTS, np.nan, np.float32)
    for note in notes:
        span, held = (
            slice(point(note.onset_s), point(note.offset_s + 6 * release_s)),
            slice(point(note.onset_s), point(note.offset_s)),
        )
        numbers, pitched[held] = numbers_of(note.key, 40), semitones[held]
        partial_hz, own = numbers * 440 * 2 ** ((note.key - 69) / 12), Chance(note.key, int(corner_hz))
        timbre = partial_hz / np.hypot(partial_hz, lowest_hz) / np.sqrt(1 + (partial_hz / corner_hz) ** (2 * slope))
        timbre *= np.exp(
            0.3 * colour[: len(numbers)] + 0.3 * own.noise(len(numbers)) + 0.1 * chance.noise(len(numbers))
        )
        timbre[1:6:2] *= even
        age_s, released_s = CLOCK_S[span] - CLOCK_S[span.start], np.maximum(CLOCK_S[span] - note.offset_s, 0)
        envelope = (1 - np.exp(-age_s / (attack_s * chance.scale(0.5, 2)))) * np.exp(
            chance.spread(0.25) * np.minimum(age_s, 1) - released_s / release_s
        )
        envelope = envelope * swell[span] * np.exp(chance.spread(0.15)) + 1e-9
        knots = chance.noise(len(age_s) // 24 + 2, len(numbers))
        flutters = signal.upfirdn(signal.windows.triang(47), knots, up=24, axis=0)[23:][: len(age_s)]
        # Louder is brighter.
        amplitudes = (
            timbre
            / np.linalg.norm(timbre)
            * envelope[:, None] ** (1 + 0.2 * np.log2(numbers))
            * np.exp(flutter * flutters)
        )
        ringing_hz = np.where(released_s > 0, hz[max(0, held.stop - 4)], hz[span]).astype(np.float32)
        turns = 0.2 * phases[: len(numbers)] + 0.2 * own.noise(len(numbers)) + numbers * chance.between(0, 1)
        add_partials(
            sound[span.start * STEP_SAMPLES :],
            ringing_hz,
            numbers,
            amplitudes.astype(np.float32),
            turns.astype(np.float32),
        )
        breath[span] += envelope * (1 + 3 * np.exp(-age_s / 0.04))
    hiss = signal.lfilter([1], [1, -chance.between(0.6, 0.95)], chance.noise(SAMPLES))
    sound += (hiss * (chance.scale(0.003, 0.05) / hiss.std())).astype(np.float32) * at_sample_rate(breath)
    return with_body(
        chance, sound, chance.scale(0.003, 0.02), chance.between(0.5, 2) if is_bowed else chance.between(0, 0.6)
    ), pitched


def pluck(chance: Chance, notes: list[Note], is_bass: bool) -> Signal:
    """Stiff strings, each set going at another point and with another force."""
    sound = np.zeros(SAMPLES, np.float32)
    corner_hz = chance.scale(90, 900) if is_bass else chance.scale(600, 5000)
    place, pickup, slope = chance.between(0.08, 0.3), chance.between(0.06, 0.3), chance.between(0.4, 1.4)
    decay_per_s, damping_hz, release_s = (
        chance.scale(0.4, 4),
        corner_hz * chance.scale(0.3, 2),
        chance.scale(0.012, 0.08),
    )
    stiffness, thump, beating = chance.scale(1e-5, 4e-4), chance.scale(0.02, 0.8), chance.between(0, 0.4)
    out_of_tune = chance.scale(0.02, 0.2 if is_bass else 0.14)
    for note in notes:
        span = slice(point(note.onset_s), point(note.offset_s + 6 * release_s))
        numbers, key_hz = numbers_of(note.key, 24 if is_bass else 40), 440 * 2 ** ((note.key - 69) / 12)
        age_s, released_s = (
            CLOCK_S[span, None] - CLOCK_S[span.start],
            np.maximum(CLOCK_S[span, None] - note.offset_s, 0),
        )
        timbre = (0.15 + abs(np.sin(np.pi * numbers * place * chance.between(0.85, 1.15)))) * (
            0.3 + abs(np.sin(np.pi * numbers * pickup))
        )
        timbre = (
            timbre
            * np.exp(0.25 * chance.noise(len(numbers)))
            / numbers**slope
            / (1 + (numbers * key_hz / (corner_hz * (0.3 + note.velocity))) ** 2)
        )
        decays = (
            decay_per_s
            * chance.scale(0.7, 1.4)
            * (1 + numbers * key_hz / damping_hz)
            * np.exp(0.25 * chance.noise(len(numbers)))
        )
        beats = 1 + beating * np.sin(age_s * 6 * chance.noise(len(numbers)))
        level = note.velocity**1.5 * np.exp(chance.spread(0.15))
        amplitudes = (
            level
            * timbre
            / np.linalg.norm(timbre)
            * beats
            * np.exp(-decays * age_s - released_s / release_s)
            * (1 - np.exp(-age_s / 0.003))
        )
        # A string is sharp while it swings widely.
        semitones = (
            note.key + chance.spread(out_of_tune) + chance.between(0, 2 * out_of_tune) * np.exp(-age_s[:, 0] / 0.1)
        )
        start = sound[span.start * STEP_SAMPLES :]
        ratios = (numbers * np.sqrt(1 + stiffness * numbers**2)).astype(np.float32)
        add_partials(
            start, contour.hertz(semitones), ratios, amplitudes.astype(np.float32), 0.15 * chance.noise(len(numbers))
        )
        pole = np.exp(-2 * np.pi * corner_hz / RATE_HZ)
        knock = signal.lfilter([1], [1, -2 * pole, pole**2], chance.noise(4000))
        start[:4000] += (thump * level * knock / knock.std() * np.exp(-np.arange(4000) / chance.scale(150, 900)))[
            : len(start)
        ]
    return with_body(chance, sound, chance.scale(0.005, 0.04), chance.pick([0, 0.3, 1]))
