"""The hardest takes: another player joins the part on its own notes, while the rest come and go."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chance import Chance, Signal
from music import SECONDS, playable
from recorder import Job
from sampler import sampler
from songs import GUITARS, KEYBOARDS, LEADS, PADS, Recording, Song, Stem
from studio import LEAD_IN_S
from takes import Takes

FADE_S = 0.05


def stretch(chance: Chance) -> tuple[float, float]:
    """A start and an end in seconds, either of which may lie outside the piece."""
    start_s = chance.between(-3, 7)
    return start_s, max(start_s, 0) + chance.between(2, 10)


def with_a_rest(chance: Chance, sound: Signal, rate_hz: int) -> Signal:
    start_s, end_s = stretch(chance)
    clock_s = np.arange(sound.shape[1], dtype=np.float32) / rate_hz
    return sound * (np.minimum(clock_s - start_s, end_s - clock_s) / FADE_S).clip(0, 1)


def doubler(chance: Chance, song: Song, stem: Stem) -> Stem | None:
    start_s, end_s = stretch(chance)
    semitones, share = chance.pick([0, 0, 0, 12, 12, -12, 19]), chance.pick([1, 1, 0.5])
    notes = [
        replace(note, onset_s=note.onset_s + LEAD_IN_S, offset_s=min(note.offset_s + LEAD_IN_S, SECONDS), key=key)
        for note in stem.notes
        if start_s < note.onset_s < end_s and 24 < (key := note.key + semitones) < 100 and chance.happens(share)
    ]
    if not (notes := playable(notes, stem.is_line)):
        return None
    recording = Recording(chance, song.kind)
    recording.session = replace(recording.session, rate_hz=song.rate_hz, channels=len(stem.sound), width=1)
    level_db = 20 * np.log10(stem.sound.astype(np.float32).std()) + chance.between(-6, 6)
    if stem.is_line:
        recording.line(notes, LEADS + GUITARS, 0.3, 0.1, level_db)
    else:
        sound = sampler().play(chance, notes, chance.pick(KEYBOARDS + GUITARS + PADS))
        recording.add(Stem(notes, recording.placed(sound)), level_db, 60)
    return recording.song.stems[0]


def for_weighting(chance: Chance, song: Song) -> Iterator[Job]:
    played = [index for index in Takes(chance, song).audible if not song.stems[index].is_free]
    if not played or not (joining := doubler(chance, song, song.stems[index := chance.pick(played)])):
        return
    stems = [
        replace(stem, notes=[], sound=with_a_rest(chance, stem.sound, song.rate_hz))
        if other != index and chance.happens(0.3)
        else stem
        for other, stem in enumerate(song.stems)
    ]
    takes = Takes(chance, replace(song, stems=[*stems, joining]))
    takes.exact_share = 0.7
    job = takes.solo(index)
    if chance.happens(0.25):
        for other in range(len(stems) + 1):
            if other != index:
                takes.guided(job, other, other + 1)
    yield replace(job, kind="doubled")
