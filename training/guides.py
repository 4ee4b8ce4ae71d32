"""The guides that users have: exact notes, notes from a pitch tracker or an ear, and wrong ones."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from chance import Chance, Signal
from music import CURVE_HZ, Note, playable
from songs import Stem

# Seconds, semitones.
Bend = tuple[float, float]
PLAIN_VELOCITY = 0.63


def keys_of(pitch: Signal, smoothing_s: float) -> tuple[Signal, Signal]:
    """The pitch with its gaps bridged, and the nearest key, which is 0 in the gaps."""
    voiced, points = ~np.isnan(pitch), np.arange(len(pitch))
    bridged = np.interp(points, points[voiced], pitch[voiced]).astype(np.float32)
    return bridged, np.round(ndimage.median_filter(bridged, int(smoothing_s * CURVE_HZ))) * voiced


def notes_of(keys: Signal, shortest_s: float) -> list[Note]:
    edges = np.r_[0, np.flatnonzero(np.diff(keys)) + 1, len(keys)]
    runs = [Note(start / CURVE_HZ, end / CURVE_HZ, int(keys[start]), PLAIN_VELOCITY) for start, end in pairwise(edges)]
    return [note for note in runs if note.key and note.offset_s - note.onset_s > shortest_s]


def with_bends(pitch: Signal) -> tuple[list[Note], list[Bend]]:
    bridged, keys = keys_of(pitch, 0.2)
    bends = [
        (point / CURVE_HZ - 0.005, float(bridged[point] - keys[point]))
        for point in range(2, len(keys), 4)
        if keys[point]
    ]
    return notes_of(keys, 0), bends


def flawed(chance: Chance, notes: list[Note], is_line: bool) -> list[Note]:
    """Late or early, cut short or split, missed, an octave out, or with overtones taken for notes."""
    jitter_s, lag_s = chance.scale(0.003, 0.035), chance.between(-0.01, 0.025)
    missed, slipped = chance.between(0, 0.1 if is_line else 0.45), chance.pick([0, 0.03, 0.1])
    ghosts, split = 0 if is_line else chance.between(0, 0.25), chance.pick([0, 0.1, 0.3])
    shortened, result = chance.pick([0, 0.1] if is_line else [0, 0.3, 0.6]), []
    for note in notes:
        if chance.happens(missed):
            continue
        onset_s, offset_s = (
            max(0, note.onset_s + lag_s + chance.spread(jitter_s)),
            note.offset_s + chance.spread(1.5 * jitter_s),
        )
        if chance.happens(shortened):
            offset_s = onset_s + max(0.1, (offset_s - onset_s) * chance.between(0.3, 1.2))
        keys = [note.key + (chance.pick([-12, 12]) if chance.happens(slipped) else 0)]
        keys += [note.key + chance.pick([12, 12, 19, 24, -12])] if chance.happens(ghosts) else []
        edges = [onset_s, offset_s]
        if offset_s - onset_s > 0.25 and chance.happens(split):
            edges.insert(1, chance.between(onset_s + 0.08, offset_s - 0.08))
        result += [Note(start, end, key, PLAIN_VELOCITY) for key in keys for start, end in pairwise(edges)]
    return playable(result, is_line)


def merged(notes: list[Note]) -> list[Note]:
    """A pitch tracker hears a repeated key as one note."""
    result: list[Note] = []
    for note in notes:
        if result and result[-1].key == note.key and note.onset_s - result[-1].offset_s < 0.07:
            result[-1] = replace(result[-1], offset_s=note.offset_s)
        else:
            result.append(note)
    return result


def plain_notes(chance: Chance, stem: Stem, exact_share: float) -> list[Note]:
    notes = stem.notes
    if stem.pitch is not None and stem.is_free and chance.happens(0.75):
        notes = notes_of(keys_of(stem.pitch, chance.between(0.07, 0.22))[1], chance.pick([0, 0.03, 0.06]))
    elif stem.is_line and chance.happens(0.25):
        notes = merged(notes)
    if not chance.happens(exact_share):
        return flawed(chance, notes, stem.is_line)
    return notes if chance.happens(0.5) else [replace(note, velocity=PLAIN_VELOCITY) for note in notes]


def transposed(chance: Chance, notes: list[Note]) -> list[Note]:
    semitones = chance.pick([-6, -2, -1, 1, 1, 3, 6])
    return [replace(note, key=note.key + semitones) for note in notes]
