"""Songs in which everyone rests at once, as at a start or a fermata, over the noise of a room.

Without them a network takes whatever stops when the part does for the part's own.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import signal

from chance import Chance, Signal
from music import CURVE_HZ, Note
from recorder import Job
from songs import Song, Stem
from takes import Takes

# A start and an end in seconds.
Pause = tuple[float, float]


def gate(pauses: list[Pause], points: int, rate_hz: int, fade_s: float) -> Signal:
    gains = np.ones(points, np.float32)
    for start_s, end_s in pauses:
        span = gains[int(start_s * rate_hz) : int((end_s + 0.03) * rate_hz)]
        age_s = np.arange(len(span), dtype=np.float32) / rate_hz
        span *= np.maximum(np.exp(-age_s / fade_s) * (start_s > 0), (age_s + start_s - end_s) / 0.03)
    return gains


def around(notes: list[Note], pauses: list[Pause]) -> list[Note]:
    for start_s, end_s in pauses:
        before = [replace(note, offset_s=min(note.offset_s, start_s)) for note in notes]
        after = [replace(note, onset_s=max(note.onset_s, end_s)) for note in notes]
        notes = [note for note in before + after if note.offset_s > note.onset_s + 0.03]
    return notes


def paused(chance: Chance, song: Song) -> Song:
    samples, is_mono, fade_s = song.stems[0].sound.shape[1], chance.happens(0.5), chance.scale(0.02, 0.12)
    starts_s = [chance.between(1, samples / song.rate_hz) for _ in range(chance.whole(0, 3))] + [0]
    pauses = [(start_s, start_s + chance.scale(0.15, 1.2)) for start_s in starts_s]
    gains, stems = gate(pauses, samples, song.rate_hz, fade_s), []
    for stem in song.stems:
        sound, pitch = stem.sound.astype(np.float32) * gains, stem.pitch
        if pitch is not None:
            pitch = np.where(gate(pauses, len(pitch), CURVE_HZ, 0.01) > 0.5, pitch, np.nan).astype(np.float32)
        sound = sound.mean(axis=0, keepdims=True) if is_mono else sound
        stems.append(replace(stem, notes=around(stem.notes, pauses), sound=sound, pitch=pitch))
    rumble = signal.lfilter([1], [1, -chance.between(0.9, 0.999)], chance.noise(*stems[0].sound.shape))
    level = np.sum([stem.sound for stem in stems], axis=0).std() * 10 ** (chance.between(-65, -28) / 20)
    return replace(song, stems=[*stems, Stem([], (rumble * level / rumble.std()).astype(np.float32))])


def for_weighting(chance: Chance, song: Song) -> Iterator[Job]:
    if chance.happens({"ensemble": 1, "choir": 0.4, "song": 0.4}.get(song.kind, 0.15)):
        takes = Takes(chance, paused(chance, song))
        shuffled = [int(index) for index in chance.generator.permutation(takes.audible)]
        shuffled.sort(key=lambda index: not song.stems[index].is_free)
        for index in shuffled[: 2 if song.kind == "ensemble" else 1]:
            yield takes.solo(index)
