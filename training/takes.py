"""The ways in which a song is put to the engine."""

from collections.abc import Iterator

import numpy as np
import torch

import guides
from chance import Chance, Signal
from music import CURVE_HZ
from recorder import NOTE_OFF, Job, bend_events, note_events
from songs import BAND_KINDS, Song, Stem

# Users do not ask for parts that are buried deeper than this.
QUIETEST_DB = -16
STUDIO, BALANCED, LIVE = range(3)
# A user's place may be this far out.
PLACE_ERROR = 0.2


def pan_of(sound: Signal) -> float:
    left, right = np.sqrt((sound**2).mean(axis=1))
    return float(np.arctan2(right, left) * 4 / np.pi - 1)


class Takes:
    def __init__(self, chance: Chance, song: Song) -> None:
        self.chance, self.song = chance, song
        self.sounds = [
            (torch.from_numpy(stem.sound).float() * 10 ** (chance.spread(1.5) / 20)).numpy() for stem in song.stems
        ]
        self.mix: Signal = np.sum(self.sounds, axis=0)
        self.audible = [
            index
            for index, stem in enumerate(song.stems)
            if stem.notes and self.sounds[index].std() > 10 ** (QUIETEST_DB / 20) * self.mix.std()
        ]
        self.exact_share = 0.4 if song.kind in BAND_KINDS else 0.75

    def job(self, kind: str, mix: Signal, truths: dict[int, Signal]) -> Job:
        chance, mode = self.chance, self.chance.pick([STUDIO] * 10 + [BALANCED, LIVE])
        job = Job(kind, self.song.rate_hz, mode, mix, truths, learns=chance.happens(0.3), is_score=chance.happens(0.75))
        job.is_piano = self.song.kind == "piano" and chance.happens(0.7)
        return job

    def placed(self, job: Job, index: int, channel: int) -> None:
        """People say where a part is if they hear it to one side, and now and then they are wrong."""
        chance = self.chance
        if len(job.mix) == 2:
            pan = pan_of(self.sounds[index])
            if chance.happens(0.6 if abs(pan) > 0.2 else 0.12):
                job.places[channel] = pan + chance.between(-PLACE_ERROR, PLACE_ERROR)
            elif chance.happens(0.07):
                job.places[channel] = chance.between(-1, 1)

    def guided(self, job: Job, index: int, channel: int = 0, bends_share: float = 0.15) -> Job:
        stem = self.song.stems[index]
        if stem.pitch is not None and stem.is_free and self.chance.happens(bends_share):
            notes, bends = guides.with_bends(stem.pitch)
            job.events += bend_events(bends, channel)
        else:
            notes = guides.plain_notes(self.chance, stem, self.exact_share)
        job.events += note_events(notes, channel)
        self.placed(job, index, channel)
        return job

    def solo(self, index: int, bends_share: float = 0.15) -> Job:
        kind = "singer" if self.song.stems[index].is_free else f"{self.song.kind} solo"
        return self.guided(self.job(kind, self.mix, {0: self.sounds[index]}), index, 0, bends_share)

    def alone(self, index: int, bends_share: float = 0.15) -> Job:
        return self.guided(self.job("alone", self.sounds[index], {0: self.sounds[index]}), index, 0, bends_share)

    def everyone(self, scored: int) -> Job:
        chosen = self.chance.generator.permutation(self.audible)[:scored]
        job = self.job(f"{self.song.kind} all", self.mix, {int(index): self.sounds[index] for index in chosen})
        self.exact_share, usual_share = self.chance.pick([0, 1, 1, 1]), self.exact_share
        for index in range(len(self.song.stems)):
            self.guided(job, index, index)
        self.exact_share = usual_share
        return job

    def sidechain(self, index: int) -> Job:
        """A close microphone, or a tone that follows the pitch."""
        sound, pitch = self.sounds[index], self.song.stems[index].pitch
        job = self.job("sidechain", self.mix, {0: sound})
        job.sidechain = (sound + self.chance.scale(0.03, 0.2) * (self.mix - sound)).mean(axis=0)
        if pitch is not None and self.chance.happens(0.3):
            points, curve = np.arange(sound.shape[1]) * CURVE_HZ / job.rate_hz, np.arange(len(pitch))
            turns = (
                np.cumsum(440 * 2 ** ((np.interp(points, curve, guides.keys_of(pitch, 0.1)[0]) - 69) / 12))
                / job.rate_hz
            )
            job.sidechain = (
                np.tanh(2 * np.sin(2 * np.pi * turns)) * np.interp(points, curve, ~np.isnan(pitch))
            ).astype(np.float32)
        return job

    def absent(self, index: int) -> Job:
        """The notes of a part that is not there: in a wrong key, or after it has stopped playing."""
        others = [sound for other, sound in enumerate(self.sounds) if other != index]
        backing = np.sum(others[-self.chance.whole(1, len(others)) :], axis=0)
        truth = self.sounds[index].copy()
        if self.chance.happens(0.5):
            end = int(self.chance.between(0.15, 0.7) * truth.shape[1])
            truth[:, end:] = 0
            if self.chance.happens(0.5):
                # It has been alone, and what follows its last note is no echo.
                backing[:, :end] = 0
                job = self.guided(self.job("followed", backing + truth, {0: truth}), index)
                end_s = end / job.rate_hz
                job.events = [(min(it[0], end_s), *it[1:]) for it in job.events if it[0] < end_s or it[1] == NOTE_OFF]
                return job
            return self.guided(self.job("absent", backing + truth, {0: truth}), index)
        job = self.job("wrong", backing, {0: 0 * truth})
        job.events = note_events(guides.transposed(self.chance, self.song.stems[index].notes), 0)
        self.placed(job, self.chance.whole(0, len(self.sounds) - 1), 0)
        return job


def for_weighting(chance: Chance, song: Song) -> Iterator[Job]:
    takes = Takes(chance, song)
    if not takes.audible:
        return
    shuffled = [int(index) for index in chance.generator.permutation(takes.audible)]
    if song.kind == "song":
        shuffled.sort(key=lambda index: not song.stems[index].is_free)
    if song.kind == "rock" and chance.happens(0.7):
        shuffled.sort(key=lambda index: song.stems[index].is_line)
    for index in shuffled[: {"band": 2, "rock": 2, "song": chance.pick([1, 1, 2])}.get(song.kind, 1)]:
        yield takes.solo(index)
    if chance.happens({"band": 0.35, "rock": 0.25, "song": 0.05}.get(song.kind, 1)):
        yield takes.everyone(2)
    if chance.happens(0.35 if song.kind == "song" else 0.15):
        yield takes.alone(shuffled[0])
    lines = [index for index in shuffled if song.stems[index].is_line]
    if lines and chance.happens(0.5 if song.kind == "song" else 0.25):
        yield takes.sidechain(lines[0])
    if chance.happens(0.3 if song.kind == "ensemble" else 0.1) and len(song.stems) > 1:
        yield takes.absent(shuffled[-1])


def for_contour(chance: Chance, song: Song) -> Iterator[tuple[Job, Stem]]:
    """A singer twice over, or one voice of a choir, and a line that keeps to its notes."""
    free = [index for index, stem in enumerate(song.stems) if stem.is_free and stem.notes]
    strict = [index for index, stem in enumerate(song.stems) if stem.is_line and stem.notes and not stem.is_free]
    for index in ([chance.pick(free)] if song.kind == "choir" and free else 2 * free) + (
        [chance.pick(strict)] if strict else []
    ):
        takes = Takes(chance, song)
        job = takes.alone(index, 0) if chance.happens(0.08) else takes.solo(index, 0)
        job.mode, job.learns, job.is_score = STUDIO, False, False
        if chance.happens(0.25) and job.kind != "alone":
            for other in range(len(song.stems)):
                if other != index:
                    takes.guided(job, other, other + 1)
        yield job, song.stems[index]
