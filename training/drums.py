"""Our own drum kit, no two hits of which are alike, as close and overhead microphones hear it."""

import numpy as np
from scipy import fft

from chance import Chance, Signal
from music import CLOSED_HAT, CRASH, KICK, OPEN_HAT, RATE_HZ, RIDE, SAMPLES, SHAKER, TOMS_AND_CONGAS, Note
from studio import coloured, panned

HIT_SAMPLES = 3 * RATE_HZ // 2
AGE_S = np.arange(HIT_SAMPLES, dtype=np.float32) / RATE_HZ
# The shortest and longest decay in seconds.
CYMBALS = {CLOSED_HAT: (0.015, 0.08), SHAKER: (0.015, 0.05), OPEN_HAT: (0.1, 0.4), RIDE: (0.2, 0.8), CRASH: (0.4, 1)}
TAKES_OF_A_HIT = 4


def skin(chance: Chance, hz: float, decay_s: float) -> Signal:
    """A drum's pitch falls as its skin settles."""
    hertz = hz * (1 + chance.between(0.3, 2) * np.exp(-AGE_S / chance.scale(0.008, 0.04)))
    return np.asarray(np.sin(2 * np.pi * np.cumsum(hertz) / RATE_HZ) * np.exp(-AGE_S / decay_s), np.float32)


def rattles(chance: Chance, lowest_hz: float, decay_s: float, width: float) -> list[Signal]:
    """Takes of a decaying noise with one set of sharp modes. `width` is how unlike the two channels are."""
    seed, takes = chance.whole(0, 1 << 30), []
    modes = np.exp(chance.between(0.3, 1) * chance.wander(HIT_SAMPLES // 2 + 1, chance.scale(15, 200)))
    attack = 1 - np.exp(-AGE_S / chance.scale(0.0003, 0.006))
    envelope = attack * (np.exp(-AGE_S / decay_s) + chance.between(0, 2) * np.exp(-AGE_S / 0.012))
    for _ in range(TAKES_OF_A_HIT):
        noise = (1 - width) * chance.noise(1, HIT_SAMPLES) + width * chance.noise(2, HIT_SAMPLES)
        noise = coloured(Chance(seed), fft.irfft(fft.rfft(noise) * modes), lowest_hz, 18_000, 2)
        takes.append((noise * envelope).astype(np.float32))
    return takes


def hits(chance: Chance, key: int, width: float, cymbal_gain: float) -> list[Signal]:
    pan = chance.between(-1, 1) * width
    if key in CYMBALS:
        takes = rattles(chance, chance.scale(800, 7000), chance.scale(*CYMBALS[key]), width * chance.between(0.2, 1))
        return [panned(take, pan) * np.float32(cymbal_gain) for take in takes]
    if key == KICK:
        tone, takes = skin(chance, chance.between(42, 80), chance.scale(0.025, 0.14)), rattles(chance, 80, 0.008, 0.1)
        tone, pan, rattle_gain = tone * np.float32(chance.scale(1, 3)), 0, chance.scale(0.03, 0.4)
    elif key in TOMS_AND_CONGAS:
        tone, takes = skin(chance, chance.scale(70, 220), chance.scale(0.06, 0.3)), rattles(chance, 150, 0.02, width)
        rattle_gain = chance.scale(0.05, 0.3)
    else:
        tone = skin(chance, chance.scale(140, 260), chance.scale(0.02, 0.08))
        takes = rattles(chance, chance.scale(200, 1200), chance.scale(0.03, 0.13), 0.5 * width)
        pan, rattle_gain = 0.2 * pan, chance.scale(0.15, 0.6)
    return [panned(tone + take * np.float32(rattle_gain), pan) for take in takes]


def play(chance: Chance, notes: list[Note]) -> Signal:
    width, cymbal_gain = chance.pick([0, 0.3, 0.6, 0.9, 1]), chance.scale(0.02, 0.25)
    kit = {key: hits(chance, key, width, cymbal_gain) for key in sorted({note.key for note in notes})}
    sound = np.zeros((2, SAMPLES), np.float32)
    for note in notes:
        span = sound[:, int(note.onset_s * RATE_HZ) :][:, :HIT_SAMPLES]
        span += chance.pick(kit[note.key])[:, : span.shape[1]] * np.float32(note.velocity**2 * chance.scale(0.7, 1.3))
    return sound
