"""Whole recordings, with every part's sound and notes: bands, rock bands, songs, ensembles, choirs and pianos."""

from dataclasses import dataclass, field, replace

import numpy as np

import drums
import instruments
import music
import singer
import studio
from chance import Chance, Signal
from music import CURVE_HZ, Note, Piece, playable, with_a_break
from sampler import DRUM_BANK, sampler
from studio import LEAD_IN_S, Session, at_unit_level, panned, recorded

# General MIDI programs, counted from 0.
BASSES = [32, 32, 33, 33, 34, 35, 36, 37, 38, 39, 43, 58]
KEYBOARDS = [0, 0, 0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 11, 16, 17, 18, 21]
GUITARS = [24, 25, 25, 26, 27, 27, 28, 29, 30, 46, 105]
PADS = [16, 18, 19, 21, 44, 48, 48, 49, 50, 51, 61, 62, 63, 88, 89, 90, 92, 94, 95]
LEADS = [
    *range(16),
    22,
    23,
    26,
    27,
    29,
    30,
    40,
    41,
    45,
    *range(56, 88),
    56,
    57,
    61,
    65,
    66,
    104,
    106,
    107,
    108,
    110,
    114,
]
KITS = [0, 0, 8, 16, 24, 25, 32, 32, 40]
# The range of each voice of an ensemble, and who might play it.
VOICES = [
    (62, 82, [40, 40, 56, 68, 71, 73]),
    (55, 74, [40, 41, 56, 65, 69, 71, 73]),
    (50, 69, [41, 60, 66, 71]),
    (43, 62, [42, 57, 66, 70]),
    (33, 55, [42, 43, 58, 70]),
]
# Soprano, alto, tenor and bass.
CHOIR_RANGES = [(60, 79), (55, 72), (48, 67), (41, 60)]
KINDS = ["band", "song", "rock", "ensemble"] * 4 + ["band", "song", "choir"] * 2 + ["song", "band", "piano"]
BAND_KINDS = ("band", "song", "rock")


@dataclass
class Stem:
    # Empty for what nobody would guide.
    notes: list[Note]
    sound: Signal
    # Semitones at every point, NaN in the rests; `None` if it keeps to its notes.
    pitch: Signal | None = None
    is_line: bool = False
    # It strays from its notes as a singer does.
    is_free: bool = False


@dataclass
class Song:
    kind: str
    rate_hz: int
    stems: list[Stem] = field(default_factory=list)


class Recording:
    def __init__(self, chance: Chance, kind: str) -> None:
        self.chance, self.piece = chance, Piece(chance)
        is_small = chance.happens({"band": 0.1, "song": 0.25, "rock": 0.03, "choir": 0.1}.get(kind, 0.4))
        is_mono = chance.happens(0.85 if is_small else 0.4 if kind == "ensemble" else 0.08)
        wet_db = chance.between(-36, -2) if kind == "ensemble" else chance.between(-28, -6)
        wet_db = chance.between(-16, -2) if kind == "choir" else wet_db
        self.session = Session(
            16_000 if is_small else music.RATE_HZ,
            2 - is_mono,
            chance.scale(0.25, 2.2),
            wet_db,
            chance.pick([0.1, 0.4, 0.7, 1]),
            chance.pick([16_000, 17_000, 20_000, 23_000]),
        )
        self.song = Song(kind, self.session.rate_hz)

    def add(
        self,
        stem: Stem,
        level_db: float,
        low_cut_hz: float,
        wetter_db: float = 0,
        echo_s: float = 0,
        spaced: bool = False,
    ) -> None:
        wet_db = self.session.wet_db + wetter_db + self.chance.spread(3)
        stem.sound = recorded(self.chance, self.session, stem.sound, low_cut_hz, wet_db, echo_s, spaced) * np.float32(
            10 ** (level_db / 20)
        )
        stem.notes = [
            replace(note, onset_s=max(0, note.onset_s - LEAD_IN_S), offset_s=note.offset_s - LEAD_IN_S)
            for note in stem.notes
            if note.offset_s > LEAD_IN_S + 0.02
        ]
        if stem.pitch is not None:
            stem.pitch = stem.pitch[LEAD_IN_S * CURVE_HZ :]
        self.song.stems.append(stem)

    def placed(self, sound: Signal) -> Signal:
        return panned(sound, self.chance.between(-1, 1) * self.session.width * self.chance.pick([0, 1, 1, 1]))

    def drums(self) -> None:
        chance, notes = self.chance, playable(music.drums(self.piece), False)
        own_share = chance.pick([0, 0.5, 1, 1])
        sound = at_unit_level(drums.play(chance, notes)) * own_share if own_share else np.float32(0)
        if own_share < 1:
            sound = sound + at_unit_level(sampler().play(chance, notes, chance.pick(KITS), DRUM_BANK)) * (1 - own_share)
        sound = studio.compressed(np.asarray(sound), chance.between(0, 0.6))
        self.add(Stem([], sound), chance.between(-8, 3), 30, spaced=chance.happens(0.3))

    def bass(self) -> None:
        chance, notes = self.chance, playable(with_a_break(self.chance, music.bass(self.piece)), True)
        sound = (
            instruments.pluck(chance, notes, True)
            if chance.happens(0.5)
            else sampler().play(chance, notes, chance.pick(BASSES))
        )
        if chance.happens(0.2):
            sound = np.tanh(at_unit_level(sound) * np.float32(chance.scale(0.3, 2)))
        sound = panned(studio.compressed(sound, chance.between(0, 0.7)), chance.pick([0, 0, chance.spread(0.3)]))
        self.add(Stem(notes, sound, is_line=True), chance.between(-5, 4), chance.scale(20, 60), -12)

    def guitar(self) -> None:
        chance, style = self.chance, self.chance.pick(["strum", "strum", "power", "comp", "arpeggio"])
        notes, is_own, program = (
            playable(with_a_break(chance, music.chords(self.piece, style)), False),
            chance.happens(0.5),
            chance.pick(GUITARS),
        )
        is_driven = chance.happens(0.9 if style == "power" else 0.25)

        def take() -> Signal:
            sound = instruments.pluck(chance, notes, False) if is_own else sampler().play(chance, notes, program)
            return at_unit_level(studio.distorted(chance, sound) if is_driven else sound)

        sound = panned(take(), -0.9) + panned(take(), 0.9) if chance.happens(0.2) else self.placed(take())
        self.add(Stem(notes, sound), chance.between(-8, 2), chance.scale(50, 200), spaced=chance.happens(0.25))

    def rock_guitars(self) -> None:
        """One to each side, most often on the same chords, and each a part of its own."""
        chance, side = self.chance, self.chance.pick([-1, 1]) * self.chance.between(0.25, 1)
        notes, level_db = music.chords(self.piece, chance.pick(["power", "strum"])), chance.between(-7, 2)
        for pan in [side, -side * chance.between(0.8, 1.2)][: chance.pick([1, 2, 2])]:
            if chance.happens(0.4):
                notes = music.chords(self.piece, chance.pick(["power", "strum", "strum", "arpeggio"]))
            ring_s = chance.pick([0, 0.15, 0.5, 1])
            own = [
                replace(note, onset_s=abs(note.onset_s + chance.spread(0.008)), offset_s=note.offset_s + ring_s)
                for note in with_a_break(chance, notes)
            ]
            own = playable(own, False)
            is_own = chance.happens(0.7)
            sound = (
                instruments.pluck(chance, own, False) if is_own else sampler().play(chance, own, chance.pick(GUITARS))
            )
            sound = studio.distorted(chance, sound) if chance.happens(0.8) else np.atleast_2d(sound).mean(axis=0)
            self.add(Stem(own, panned(sound, pan)), level_db + chance.spread(1.5), chance.scale(50, 150), -4)

    def keyboard(self, is_pad: bool) -> None:
        chance = self.chance
        notes = music.chords(self.piece, "pad" if is_pad else chance.pick(["comp", "comp", "arpeggio", "pad"]))
        notes = playable(notes + (music.tune(self.piece, 64, 86) if not is_pad and chance.happens(0.3) else []), False)
        sound = self.placed(sampler().play(chance, notes, chance.pick(PADS if is_pad else KEYBOARDS)))
        self.add(Stem(notes, sound), chance.between(-10, 1), chance.scale(40, 200), spaced=chance.happens(0.35))

    def line(self, notes: list[Note], programs: list[int], own_share: float, freedom: float, level_db: float) -> None:
        chance, notes, pitch = self.chance, playable(notes, True), None
        if chance.happens(own_share):
            sound, pitch = instruments.blow_or_bow(chance, notes, freedom)
        else:
            sound = sampler().play(chance, notes, chance.pick(programs), vibrato_cents=chance.pick([0, 0, 10, 20]))
        self.add(Stem(notes, self.placed(sound), pitch, True, pitch is not None and freedom > 0.4), level_db, 30)

    def lead(self) -> None:
        chance, low = self.chance, self.chance.whole(48, 70)
        notes = music.tune(self.piece, low, low + 18, chance.pick([0.1, 0.3, 0.6]))
        if chance.happens(0.2):
            section = playable(
                notes
                + music.harmonised(self.piece, notes, -2)
                + music.harmonised(self.piece, notes, chance.pick([-5, -7])),
                False,
            )
            self.add(
                Stem(section, self.placed(sampler().play(chance, section, chance.pick(LEADS)))),
                chance.between(-6, 2),
                80,
            )
            return
        self.line(notes, LEADS, 0.4, chance.pick([0.1, 0.2, 0.6]), chance.between(-6, 3))
        if chance.happens(0.3):
            self.line(
                music.harmonised(self.piece, notes, chance.pick([-2, -5, -7, 0])),
                LEADS,
                0.4,
                0.15,
                chance.between(-6, 2),
            )

    def singer(self, level_db: float) -> None:
        chance, low = self.chance, self.chance.whole(44, 64)
        notes, seed = playable(music.tune(self.piece, low, low + chance.whole(8, 15)), True), chance.whole(0, 1 << 30)
        freedom = chance.between(0.35, 1.3)
        lead, pitch = singer.sing(Chance(seed), chance, notes, freedom)
        sound, is_produced = (
            panned(lead, chance.pick([0, 0, 0, chance.spread(0.2)])),
            chance.happens(0.3 if self.session.channels == 1 else 0.85),
        )
        for steps in [0, chance.pick([2, -2, -5, 7])] if is_produced else []:
            if chance.happens(0.25):
                double = singer.sing(Chance(seed), chance, music.harmonised(self.piece, notes, steps), freedom)[0]
                sound += panned(double, chance.between(-1, 1)) * np.float32(chance.scale(0.2, 0.7))
        if is_produced:
            sound = studio.compressed(
                np.tanh(at_unit_level(sound) * np.float32(chance.scale(0.05, 0.6))), chance.between(0, 0.7)
            )
        echo_s = chance.between(0.08, 0.5) if is_produced and chance.happens(0.35) else 0
        self.add(
            Stem(notes, sound, pitch, True, True), level_db, chance.scale(60, 260), 5 if is_produced else -10, echo_s
        )

    def band(self) -> None:
        chance = self.chance
        if chance.happens(0.85):
            self.drums()
        if chance.happens(0.9):
            self.bass()
        if self.song.kind == "rock":
            self.rock_guitars()
        for _ in range(chance.pick([0, 0, 0, 1] if self.song.kind == "rock" else [1, 2, 2, 3])):
            self.guitar() if chance.happens(0.5) else self.keyboard(chance.happens(0.3))
        for _ in range(chance.pick([0, 1, 1, 2] if self.song.kind == "band" else [0, 0, 0, 1])):
            self.lead()
        if self.song.kind == "song" or self.song.kind == "rock" and chance.happens(0.8):
            self.singer(
                10 * np.log10(np.mean(sum(stem.sound for stem in self.song.stems) ** 2)) + chance.between(-8, 3)
            )

    def ensemble(self) -> None:
        chance, own_share = self.chance, self.chance.pick([0.3, 0.7, 1])
        for index in sorted(chance.generator.choice(len(VOICES), chance.pick([2, 3, 4, 4, 4, 5]), replace=False)):
            low, high, programs = VOICES[index]
            notes = (
                music.tune(self.piece, low, high, 0.1) if chance.happens(0.25) else music.voice(self.piece, low, high)
            )
            self.line(notes, programs, own_share, chance.between(0.02, 0.15), chance.spread(2.5))

    def choir(self) -> None:
        chance, freedom, width = self.chance, self.chance.between(0.15, 0.6), self.chance.between(0.2, 0.8)
        for (low, high), pan in zip(CHOIR_RANGES, np.linspace(-width, width, len(CHOIR_RANGES))):
            notes = music.tune(self.piece, low, high) if chance.happens(0.3) else music.voice(self.piece, low, high)
            notes, seed = playable(with_a_break(chance, notes), True), chance.whole(0, 1 << 30)
            singers = [singer.sing(Chance(seed), chance, notes, freedom) for _ in range(chance.pick([1, 1, 1, 3]))]
            sound = np.sum([panned(sound, pan + chance.spread(0.1)) for sound, _ in singers], axis=0)
            self.add(Stem(notes, sound, singers[0][1], True, True), chance.spread(2), 70)

    def piano(self) -> None:
        chance, program = self.chance, self.chance.pick([0, 0, 0, 1, 3])
        upper = music.tune(self.piece, 62, 88) + (music.chords(self.piece, "comp") if chance.happens(0.4) else [])
        lower = music.bass(self.piece) + music.chords(self.piece, chance.pick(["comp", "arpeggio"]))
        for hand in (upper, lower):
            pedal_s = chance.pick([0, 0.3, 1])
            notes = playable([replace(note, offset_s=note.offset_s + pedal_s) for note in hand], False)
            self.add(
                Stem(notes, sampler().play(chance, notes, program)),
                chance.spread(2),
                25,
                -6,
                spaced=chance.happens(0.5),
            )


def make(seed: int) -> Song:
    chance = Chance(seed)
    kind = KINDS[seed % len(KINDS)]
    recording = Recording(chance, kind)
    {"ensemble": recording.ensemble, "choir": recording.choir, "piano": recording.piano}.get(kind, recording.band)()
    song = recording.song
    mix = np.sum([stem.sound for stem in song.stems], axis=0)
    ceiling = chance.between(0.35, 1) if kind in BAND_KINDS else 1
    gain = studio.limiter_gain(mix, song.rate_hz, ceiling) / (ceiling * abs(mix).max())
    for stem in song.stems:
        stem.sound = stem.sound * gain
    return song
