"""A source-filter singer: syllables with vowels, consonants and breaths."""

from itertools import pairwise

import numpy as np
from numba import njit

import contour
from chance import Chance, Signal
from contour import at_sample_rate, point, smoothed
from music import CURVE_HZ, CURVE_POINTS, RATE_HZ, SAMPLES, Note
from studio import coloured

# The first three formants of a low voice's vowels, and of a hum, in hertz.
VOWELS = [
    (750, 1200, 2550),
    (650, 1700, 2450),
    (500, 1850, 2500),
    (400, 2050, 2650),
    (290, 2250, 2950),
    (560, 900, 2500),
    (430, 800, 2450),
    (320, 850, 2300),
    (520, 1400, 2400),
    (680, 1100, 2600),
]
HUM = (260, 1200, 2400)
FORMANT_WIDTHS_HZ = (80, 110, 160, 220, 280)
# The band in hertz, the usual length in seconds and the level of each kind of hiss.
S, SH, F = (4500, 11_000, 0.13, 1), (2300, 8000, 0.14, 0.9), (1500, 14_000, 0.08, 0.2)
T, K, BREATH = (3500, 11_000, 0.05, 0.7), (1400, 6000, 0.04, 0.4), (900, 6000, 0.28, 0.13)
Hiss = tuple[float, float, float, float]


@njit(cache=True, fastmath=True)
def vocal_tract(
    hz: Signal, breath: Signal, roughness: Signal, tilt: Signal, formants: Signal, widths: Signal, body: float
) -> Signal:
    """Glottal pulses through five resonators in a row, with a little of the source around them."""
    sound, states, poles = np.zeros(len(hz), np.float32), np.zeros((5, 2)), np.zeros((5, 2))
    step, turn, low, strength = len(hz) // formants.shape[1], 0.0, 0.0, 1.0
    for index in range(len(hz)):
        if index % step == 0:
            for formant in range(5):
                radius = np.exp(-np.pi * widths[formant] / RATE_HZ)
                poles[formant, 0] = 2 * radius * np.cos(2 * np.pi * formants[formant, index // step] / RATE_HZ)
                poles[formant, 1] = -radius * radius
        rate = hz[index] / RATE_HZ
        turn += rate
        if turn >= 1:
            turn -= 1
            strength = 1 + roughness[index // step] * breath[index] / (abs(breath[index]) + 1e-9)
        # Rounding the sawtooth's corner keeps it from aliasing.
        corner = (1 - turn / rate) ** 2 if turn < rate else -((1 - (1 - turn) / rate) ** 2) if turn > 1 - rate else 0.0
        wave = 2 * turn - 1
        low += tilt[index // step] * (wave + corner - low)
        source = (low + body * wave * (1 - wave * wave)) * strength + breath[index] * (0.4 + turn)
        sample = source
        for formant in range(5):
            first, second = poles[formant, 0], poles[formant, 1]
            sample = (1 - first - second) * sample + first * states[formant, 0] + second * states[formant, 1]
            states[formant, 1] = states[formant, 0]
            states[formant, 0] = sample
        sound[index] = sample + 0.4 * source
    return sound


class Mouth:
    """One singer's unvoiced sounds. Each kind keeps its colour from word to word."""

    def __init__(self, voice: Chance, chance: Chance) -> None:
        self.chance, self.seed = chance, voice.whole(0, 1 << 30)
        self.gain, self.size = voice.scale(0.15, 0.8), voice.between(0.8, 1.3)
        self.sound = np.zeros(SAMPLES, np.float32)

    def hiss(self, kind: Hiss, start_s: float, seconds: float) -> None:
        chance, (lowest_hz, highest_hz, _, level) = self.chance, kind
        span, size = self.sound[max(0, int(start_s * RATE_HZ)) :][: int(seconds * RATE_HZ)], chance.scale(0.85, 1.15)
        if len(span) > 8:
            noise = chance.noise(1 << (len(span) - 1).bit_length())
            colour = Chance(self.seed, int(lowest_hz))
            noise = coloured(colour, noise, lowest_hz * self.size * size, highest_hz * self.size, 4)[: len(span)]
            shape = np.sin(np.pi * np.linspace(0, 1, len(span)) ** chance.between(0.5, 1.5))
            span += self.gain * level * chance.scale(0.5, 1.5) * noise * shape


def syllables(chance: Chance, notes: list[Note]) -> list[Note]:
    """A wordy line has several on most of its longer notes."""
    seconds, result = chance.pick([0.16, 0.25, 0.4, 9]), []
    for note in notes:
        count = 1 if chance.happens(0.2) else max(1, round((note.offset_s - note.onset_s) / seconds))
        edges = np.linspace(note.onset_s, note.offset_s, count + 1)
        result += [Note(start, end, note.key, note.velocity) for start, end in pairwise(edges)]
    return result


def sing(voice: Chance, chance: Chance, notes: list[Note], freedom: float) -> tuple[Signal, Signal]:
    """The sound, and its pitch curve, which is NaN where it is unvoiced.

    `voice` chooses the throat and the words, and `chance` the rest, so that a part can be doubled.
    """
    notes = syllables(voice, notes)
    semitones = contour.perform(chance, notes, freedom, voice.pick([0.05, 0.15, 0.3, 0.5, 0.9]))
    size = voice.between(0.92, 1.08) + 0.012 * max(0, float(np.mean([note.key for note in notes])) - 52)
    formants = np.tile(
        np.array([[*VOWELS[0], voice.between(3000, 3600), voice.between(3900, 4700)]], np.float32).T, CURVE_POINTS
    )
    loudness, mouth = np.zeros(CURVE_POINTS, np.float32), Mouth(voice, chance)
    last_offset_s = -1.0
    for note, next_onset_s in zip(notes, [note.onset_s for note in notes[1:]] + [np.inf]):
        start, end = point(note.onset_s + chance.spread(0.008)), point(note.offset_s)
        is_first = note.onset_s - last_offset_s > 0.25
        fade = np.linspace(0, 1, max(0, end - start)) ** 2
        loudness[start:end] = 10 ** ((voice.spread(2.5) + voice.between(-8, 2) * fade) / 20)
        if is_first and voice.happens(0.7):
            mouth.hiss(BREATH, note.onset_s - voice.between(0.3, 0.5), BREATH[2])
        if is_first or voice.happens(0.8):
            for at in (start, (start + end) // 2)[: voice.whole(1, 2)]:
                formants[:3, at:] = np.array(voice.pick(VOWELS))[:, None] * voice.between(0.93, 1.07)
            hiss, kind = voice.pick([S, S, S, SH, F, T, T, K]), voice.between(0, 1)
            seconds = min(hiss[2] * voice.scale(0.6, 1.7), 0.5 * (note.offset_s - note.onset_s) + 0.05)
            before = slice(point(note.onset_s - 0.9 * seconds), point(note.onset_s + 0.1 * seconds))
            if kind < 0.4:
                loudness[before] = 0
                mouth.hiss(hiss, note.onset_s - seconds, 1.15 * seconds)
            elif kind < 0.8:
                loudness[before] *= voice.between(0.2, 0.8)
                formants[:3, before] = np.array(HUM)[:, None]
        if voice.happens(0.35 if next_onset_s > note.offset_s + 0.1 else 0.04):
            hiss = voice.pick([S, S, S, T, T, K])
            mouth.hiss(hiss, note.offset_s + voice.between(-0.03, 0.04), hiss[2] * voice.scale(0.6, 1.7))
        last_offset_s = note.offset_s
    hz, loudness = contour.hertz(semitones), smoothed(loudness, voice.between(0.03, 0.08))
    formants = np.stack([smoothed(row, 0.07) for row in formants]) * np.float32(size)
    # Singers open their mouths for high notes, which keeps the first formant above the pitch.
    formants[0] = np.maximum(formants[0], 1.05 * hz)
    tilt = (voice.scale(0.04, 0.7) * (0.3 + loudness) * np.exp(0.3 * chance.wander(CURVE_POINTS, 100))).clip(0.01, 1)
    roughness = voice.scale(0.01, 0.12) * np.exp(chance.wander(CURVE_POINTS, 0.3 * CURVE_HZ)).clip(0, 4)
    widths = np.array(FORMANT_WIDTHS_HZ, np.float32) * voice.between(0.8, 2.2)
    sound = vocal_tract(
        at_sample_rate(hz),
        chance.noise(SAMPLES) * voice.scale(0.01, 0.12),
        roughness,
        tilt.astype(np.float32),
        formants,
        widths,
        voice.between(-0.5, 2),
    )
    # Pop voices are mixed far brighter than they are sung.
    sound += np.diff(sound, prepend=np.float32(0)) * np.float32(voice.scale(2, 50))
    sound = coloured(voice, sound, 50, voice.scale(4500, 11_000), 3)
    level = np.sqrt(smoothed((sound.reshape(CURVE_POINTS, -1) ** 2).mean(axis=1), 0.06))
    gain = loudness * np.exp(0.12 * chance.wander(CURVE_POINTS, 25)) / (level**0.8 * level.mean() ** 0.2)
    sound *= at_sample_rate(gain.astype(np.float32))
    air = coloured(voice, chance.noise(SAMPLES), voice.scale(2500, 7000), 15_000, 2)
    breathiness = voice.scale(0.008, 0.07) * loudness * np.exp(0.5 * chance.wander(CURVE_POINTS, 0.2 * CURVE_HZ))
    sound += air * at_sample_rate(breathiness.astype(np.float32)) + mouth.sound
    return sound, np.where(loudness > 0.12, semitones, np.nan).astype(np.float32)
