"""Made-up notes: a harmony, and basses, chords, tunes, inner voices and drums that follow it."""

from dataclasses import dataclass

from chance import Chance

RATE_HZ = 44_100
SECONDS = 17
SAMPLES = RATE_HZ * SECONDS
# Curves of pitch and loudness have this many points in a second.
CURVE_HZ = 441
CURVE_POINTS = CURVE_HZ * SECONDS
SCALES = [(0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 5, 7, 9, 10), (0, 2, 3, 5, 7, 9, 10)]
KICK, RIM, SNARE, CLAP, CLOSED_HAT, OPEN_HAT, CRASH, RIDE, SHAKER = 36, 37, 38, 39, 42, 46, 49, 51, 70
TOMS_AND_CONGAS = (41, 43, 45, 47, 48, 50, 62, 63, 64)


@dataclass(frozen=True)
class Note:
    onset_s: float
    offset_s: float
    key: int
    velocity: float


class Piece:
    """A tempo, a scale and a row of chords. Times are in beats until `note` turns them to seconds."""

    def __init__(self, chance: Chance) -> None:
        self.chance = chance
        self.beat_s = 60 / chance.between(60, 170)
        self.beats = int(SECONDS / self.beat_s) + 1
        self.swing = chance.pick([0, 0, 0, 0.1, 0.16])
        self.looseness_s = chance.pick([0, 0.005, 0.012, 0.02])
        self.tonic, self.scale = chance.whole(0, 11), chance.pick(SCALES)
        self.chord_beats = chance.pick([1, 2, 2, 4, 4, 4, 8])
        self.chord_size = chance.pick([3, 3, 3, 4, 5])
        loop = [chance.pick([0, 0, 0, 1, 2, 3, 3, 4, 4, 5, 6]) for _ in range(chance.pick([2, 4, 4, 8, 16]))]
        self.roots = [loop[index % len(loop)] for index in range(self.beats + 16)]

    def chord(self, beat: float) -> list[int]:
        """Pitch classes, from the root up."""
        root = self.roots[int(beat / self.chord_beats)]
        return [(self.tonic + self.scale[(root + 2 * step) % 7]) % 12 for step in range(self.chord_size)]

    def keys(self, beat: float, low: int, high: int, passing: bool = False) -> list[int]:
        classes = [(self.tonic + step) % 12 for step in self.scale] if passing else self.chord(beat)
        return [key for key in range(low, high + 1) if key % 12 in classes]

    def note(self, beat: float, beats: float, key: int, velocity: float, late_s: float = 0) -> Note:
        def seconds(at: float) -> float:
            return (at + self.swing * (1 - abs(2 * (at % 1) - 1))) * self.beat_s

        onset_s = max(0, seconds(beat) + late_s + self.chance.spread(self.looseness_s))
        velocity += self.chance.spread(5 * self.looseness_s + 0.01)
        return Note(onset_s, max(seconds(beat + beats), onset_s + 0.05), key, min(1, max(0.15, velocity)))

    def rhythm(self, lengths: list[float], rest_share: float) -> list[tuple[float, float]]:
        """Starts and lengths. Most players repeat a bar or two."""
        chance, period = self.chance, self.chance.pick([4, 4, 8, 8, self.beats])
        bar: list[tuple[float, float]] = []
        beat = 0.0
        while beat < period:
            beats = min(chance.pick(lengths), period - beat)
            if not bar or not chance.happens(rest_share):
                bar.append((beat, beats))
            beat += beats
        repeats = [(start + beat, beats) for start in range(0, self.beats, period) for beat, beats in bar]
        return [(beat, beats) for beat, beats in repeats if beat < self.beats]


def bass(piece: Piece) -> list[Note]:
    chance = piece.chance
    lengths: list[list[float]] = [[1], [0.5], [0.5, 1, 1.5], [0.25, 0.5, 0.75], [1, 2, 4], [1, 1, 1, 0.5], [1.5, 0.5]]
    low, held, walking = chance.whole(26, 36), chance.pick([0.6, 0.85, 0.95, 1]), chance.pick([0, 0.2, 0.5, 0.9])
    notes = []
    for beat, beats in piece.rhythm(chance.pick(lengths), chance.pick([0, 0, 0.25])):
        key = low + (piece.chord(beat)[0] - low) % 12
        if chance.happens(walking) and beat % piece.chord_beats:
            key = chance.pick(piece.keys(beat, low, low + 19, chance.happens(0.4)))
        notes.append(piece.note(beat, beats * held, key, 0.75))
    return notes


def chords(piece: Piece, style: str) -> list[Note]:
    """`style` is strum, power, comp, arpeggio or pad."""
    chance = piece.chance
    low = chance.whole(38, 50) if style in ("strum", "power") else chance.whole(43, 64)
    span, held = chance.whole(10, 26), chance.pick([0.4, 0.7, 0.95, 1, 1])
    lengths: list[list[float]] = [[0.5], [0.5, 1], [0.25, 0.5, 0.75], [1, 1.5, 2], [0.5, 1.5, 2, 4], [1]]
    beat_lengths = [float(min(piece.chord_beats, 4))] if style == "pad" else chance.pick(lengths)
    if style == "arpeggio":
        beat_lengths, held = chance.pick(lengths[:3]), chance.pick([0.9, 1, 2, 3])
    elif style == "pad":
        held = 1
    stroke_s = chance.between(0.002, 0.012) if style == "strum" else 0
    thinning, notes = chance.pick([0, 0.15, 0.35]), []
    for index, (beat, beats) in enumerate(
        piece.rhythm(beat_lengths, 0 if style == "pad" else chance.pick([0, 0.2, 0.4]))
    ):
        keys = piece.keys(beat, low, low + span)
        if style == "power":
            root = low + (piece.chord(beat)[0] - low) % 12
            keys = [root, root + 7, root + 12][: 2 + span % 2]
        elif style == "arpeggio":
            keys = [keys[index % len(keys)] if span % 2 else chance.pick(keys)]
        else:
            keys = [key for key in keys if not chance.happens(thinning)][:6]
        accent = chance.between(0.55, 0.8)
        for place, key in enumerate(reversed(keys) if beat % 1 else keys):
            notes.append(piece.note(beat, beats * held, key, accent, place * stroke_s))
    return notes


def tune(piece: Piece, low: int, high: int, rest_share: float = 0.25) -> list[Note]:
    """Phrases that move mostly by step, with rests between them."""
    chance = piece.chance
    lengths: list[list[float]] = [
        [0.5, 0.5, 1],
        [0.25, 0.5, 0.5, 1],
        [0.5, 1, 1, 2],
        [1, 1, 2, 3],
        [0.5, 0.5, 0.5, 1, 1.5],
    ]
    beat_lengths, held = chance.pick(lengths), chance.pick([0.7, 0.9, 1, 1, 1])
    key, beat, notes = chance.whole(low, high), chance.pick([0, 0, 0.5, 2]), []
    while beat < piece.beats:
        phrase_beats = chance.between(1.2, 5) / piece.beat_s
        end = min(beat + phrase_beats, piece.beats)
        while beat < end:
            beats = chance.pick(beat_lengths)
            if beat + beats >= end:
                beats *= chance.pick([1, 2, 3])
            aim = key + chance.pick([0, 1, 2, 2, 2, 3, 4, 5, 7]) * chance.pick([-1, 1])
            key = min(piece.keys(beat, low, high, chance.happens(0.55)), key=lambda other: abs(other - aim))
            notes.append(piece.note(beat, beats * held, key, chance.between(0.6, 0.85)))
            beat += beats
        beat += round(2 * phrase_beats * rest_share * chance.between(0.3, 1.7) * chance.pick([1, 1, 1, 3])) / 2
    return notes


def voice(piece: Piece, low: int, high: int) -> list[Note]:
    """One line of a part song, which holds the chords and sometimes passes between them."""
    chance = piece.chance
    key, held, notes = chance.whole(low, high), chance.pick([0.8, 0.95, 1, 1]), []
    lengths: list[list[float]] = [[1, 1, 1, 2, 0.5], [1, 2, 2, 4], [2, 2, 1]]
    for beat, beats in piece.rhythm(chance.pick(lengths), 0.05):
        aim = key + chance.spread(3)
        key = min(piece.keys(beat, low, high, beat % 1 > 0), key=lambda other: abs(other - aim))
        notes.append(piece.note(beat, beats * held, key, 0.7))
    return notes


def harmonised(piece: Piece, notes: list[Note], steps: int) -> list[Note]:
    """The same line, some steps of the scale away."""
    scale = piece.keys(0, 0, 127, passing=True)
    moved = {key: scale[min(len(scale) - 1, max(0, index + steps))] for index, key in enumerate(scale)}
    return [Note(note.onset_s, note.offset_s, moved.get(note.key, note.key), note.velocity) for note in notes]


def drums(piece: Piece) -> list[Note]:
    chance = piece.chance
    cymbal, step = chance.pick([CLOSED_HAT, CLOSED_HAT, OPEN_HAT, RIDE, RIDE, SHAKER]), chance.pick([0.25, 0.5, 0.5, 1])
    kick, snare, cymbal_velocity = (
        chance.between(0.4, 1),
        chance.pick([SNARE, SNARE, 40, RIM, CLAP]),
        chance.between(0.35, 0.8),
    )
    hits = [(index * step, cymbal, cymbal_velocity) for index in range(int(piece.beats / step))]
    lengths: list[list[float]] = [[1], [2], [0.5, 1.5, 2], [0.75, 0.5, 1.5, 0.25]]
    hits += [(beat, KICK, kick) for beat, _ in piece.rhythm(chance.pick(lengths), 0.1)]
    hits += [(beat, snare, 0.85) for beat in range(1, piece.beats, chance.pick([2, 2, 4]))]
    for _ in range(chance.whole(0, 14)):
        hits.append(
            (
                chance.whole(0, 4 * piece.beats) / 4,
                chance.pick([*TOMS_AND_CONGAS, SNARE, SNARE, CRASH]),
                chance.between(0.3, 0.9),
            )
        )
    return [piece.note(beat, 0.25, key, velocity) for beat, key, velocity in hits]


def with_a_break(chance: Chance, notes: list[Note]) -> list[Note]:
    """Now and then a player sits out some bars."""
    start_s = chance.between(-2, SECONDS) if chance.happens(0.3) else SECONDS
    end_s = start_s + chance.between(1.5, 6)
    return [note for note in notes if not start_s <= note.onset_s < end_s]


def playable(notes: list[Note], one_at_a_time: bool) -> list[Note]:
    """In order and within the piece, with each note ended by the next that needs its key or its player."""
    ordered = sorted((note for note in notes if note.onset_s < SECONDS - 0.1), key=lambda note: note.onset_s)
    result = []
    for index, note in enumerate(ordered):
        rivals = (later.onset_s for later in ordered[index + 1 :] if one_at_a_time or later.key == note.key)
        offset_s = min(note.offset_s, next(rivals, SECONDS - 0.01))
        if offset_s > note.onset_s + 0.02:
            result.append(Note(note.onset_s, offset_s, note.key, note.velocity))
    return result
