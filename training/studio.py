"""What a recording and a mix do to a sound: tone, distortion, compression, place, echo and room."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from chance import Chance, Signal
from contour import at_sample_rate, smoothed
from music import CURVE_POINTS, RATE_HZ, SECONDS

# The transforms are a second longer than the piece, for the tails.
PADDED_SECONDS = SECONDS + 1
PADDED_SAMPLES = PADDED_SECONDS * RATE_HZ
BINS_HZ = fft.rfftfreq(PADDED_SAMPLES, 1 / RATE_HZ).astype(np.float32)
OCTAVES = np.log2(np.maximum(BINS_HZ, 20) / 20)
# The first second is cut, so that most pieces begin in the middle of a note.
LEAD_IN_S = 1


@dataclass(frozen=True)
class Session:
    rate_hz: int
    channels: int
    reverb_s: float
    # Reverberation beside the direct sound.
    wet_db: float
    width: float
    # A lossy codec leaves nothing above this.
    highest_hz: float


def at_unit_level(sound: Signal) -> Signal:
    return sound / np.float32(np.sqrt(np.mean(sound**2)) + 1e-9)


def coloured(chance: Chance, sound: Signal, lowest_hz: float, highest_hz: float, order: int) -> Signal:
    """A band of the sound at unit level, with bumps about a third of an octave wide."""
    hz = np.maximum(fft.rfftfreq(sound.shape[-1], 1 / RATE_HZ), 20).astype(np.float32)
    bumps = np.interp(3 * np.log2(hz / 20), np.arange(32), np.exp(chance.between(0.2, 0.6) * chance.noise(32)))
    gains = bumps / np.sqrt((1 + (lowest_hz / hz) ** (2 * order)) * (1 + (hz / highest_hz) ** (2 * order)))
    return at_unit_level(fft.irfft(fft.rfft(sound) * gains.astype(np.float32), sound.shape[-1]))


def distorted(chance: Chance, sound: Signal) -> Signal:
    """An amplifier, which clips unevenly and hisses, and its loudspeaker."""
    driven = coloured(chance, np.atleast_2d(sound).mean(axis=0), chance.scale(60, 500), 6000, 1)
    driven = driven + chance.noise(len(driven)) * np.float32(chance.scale(0.002, 0.03))
    driven *= chance.scale(1, 50)
    clipped = np.tanh(driven + np.float32(chance.between(0, 0.6)))
    return coloured(chance, clipped - clipped.mean(), chance.between(70, 160), chance.between(2500, 6000), 3)


def compressed(sound: Signal, strength: float) -> Signal:
    power = smoothed((sound.reshape(-1, CURVE_POINTS, sound.shape[-1] // CURVE_POINTS) ** 2).mean(axis=(0, 2)), 0.08)
    return sound * at_sample_rate((1 + 4 * power / (power.mean() + 1e-20)) ** np.float32(-strength / 2))


def panned(sound: Signal, pan: float) -> Signal:
    """`pan` runs from -1 to 1."""
    angle = (min(1, max(-1, pan)) + 1) * np.pi / 4
    return np.atleast_2d(sound) * np.array([[np.cos(angle)], [np.sin(angle)]], np.float32)


def room_response(chance: Chance, session: Session, wet_db: float, echo_s: float) -> Signal:
    length = int(min(session.reverb_s, 2) * RATE_HZ)
    age_s, noise = np.arange(length, dtype=np.float32) / RATE_HZ, chance.noise(2, length)
    decay = 10 ** (-3 * age_s / session.reverb_s) * (age_s > chance.scale(0.003, 0.04))
    tail = signal.lfilter([0.3], [1, -0.7], noise) * decay + noise * decay**2 * 0.3
    response = np.zeros((2, 2 * RATE_HZ), np.float32)
    response[:, :length] = tail * 10 ** (wet_db / 20) / np.linalg.norm(tail[0]) * 0.6
    for repeat in range(1, 4 if echo_s else 0):
        response[repeat % 2, int(repeat * echo_s * RATE_HZ)] += chance.between(0.1, 0.3) / repeat
    return response


def recorded(
    chance: Chance,
    session: Session,
    sound: Signal,
    low_cut_hz: float,
    wet_db: float,
    echo_s: float = 0,
    spaced: bool = False,
) -> Signal:
    """A stereo sound through a random equaliser and the session's room, in the session's format."""
    spectrum = fft.rfft(sound, PADDED_SAMPLES)
    tone_db = chance.noise(12) * chance.between(1, 4.5) + np.arange(12) * chance.spread(0.9)
    gains = np.interp(OCTAVES, np.arange(12) * 0.9, 10 ** (tone_db / 20)).astype(np.float32)
    spectrum *= gains * BINS_HZ**2 / np.hypot(BINS_HZ**2, np.float32(low_cut_hz**2))
    spectrum[:, BINS_HZ > session.highest_hz] = 0
    if wet_db > -30 or spaced:
        response = room_response(chance, session, wet_db, echo_s)
        if spaced:
            response[chance.whole(0, 1), chance.whole(5, 120)] += chance.between(0.3, 0.8)
        spectrum += spectrum.mean(axis=0) * fft.rfft(response, PADDED_SAMPLES)
    if session.channels == 1:
        spectrum = spectrum.mean(axis=0, keepdims=True)
    sound = fft.irfft(spectrum, PADDED_SECONDS * session.rate_hz)
    return at_unit_level(sound[:, LEAD_IN_S * session.rate_hz : SECONDS * session.rate_hz])


def limiter_gain(mix: Signal, rate_hz: int, ceiling: float) -> Signal:
    """Holds the peaks to `ceiling` times the highest."""
    peaks = ndimage.maximum_filter1d(abs(mix).max(axis=0), rate_hz // 40)
    return np.asarray(
        ndimage.uniform_filter1d(np.minimum(1, ceiling * peaks.max() / (peaks + 1e-9)), rate_hz // 40), np.float32
    )
