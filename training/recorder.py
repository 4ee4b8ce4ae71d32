"""Plays a job through the engine, by `engine/examples/record.rs`, and collects what a network sees."""

import os
import subprocess
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from chance import Signal
from music import Note

# Seconds, kind, channel, key or controller, value.
Event = tuple[float, int, int, int, float]
NOTE_OFF, BEND, CONTROLLER, NOTE_ON, NOTE_AHEAD = range(5)
NOTHING, CONTOUR, WEIGHTING = range(3)
BEND_RANGE_SEMITONES = 2
FEATURES = {CONTOUR: 48, WEIGHTING: 64}
# As `Event::NOTE_AHEAD_SECONDS`.
AHEAD_S = 0.4
# Features lie within 4 of 0, and the recorder packs them as bytes.
STEPS_PER_UNIT = 31.75
# Longer than any mode's latency.
FLUSH_S = 0.1


@dataclass
class Job:
    kind: str
    rate_hz: int
    mode: int
    mix: Signal
    # By MIDI channel.
    truths: dict[int, Signal]
    is_piano: bool = False
    events: list[Event] = field(default_factory=list)
    sidechain: Signal | None = None
    # From -1 to 1, by MIDI channel.
    places: dict[int, float] = field(default_factory=dict)
    # A first pass makes a profile.
    learns: bool = False
    # Its notes are announced.
    is_score: bool = False


@dataclass
class Record:
    # The energy of the part's error in the engine's output.
    error: float
    # The energy of the true part's spectra.
    power: float
    hop_s: float
    # Frames, places, features.
    features: NDArray[np.int8]
    answers: Signal


def note_events(notes: list[Note], channel: int) -> list[Event]:
    return [
        event
        for note in notes
        for event in (
            (note.onset_s, NOTE_ON, channel, note.key, note.velocity),
            (note.offset_s, NOTE_OFF, channel, note.key, 0),
        )
    ]


def bend_events(bends: list[tuple[float, float]], channel: int) -> list[Event]:
    return [
        (seconds, BEND, channel, 0, min(1, max(-1, semitones / BEND_RANGE_SEMITONES))) for seconds, semitones in bends
    ]


def play(job: Job, wanted: int, without: list[str]) -> list[Record]:
    """One record for each true part. `without` names stages to switch off."""
    announcements = [
        (max(0, seconds - AHEAD_S), NOTE_AHEAD, channel, key, min(seconds, AHEAD_S))
        for seconds, kind, channel, key, _ in job.events
        if kind == NOTE_ON and job.is_score
    ]
    events = np.array(sorted((round(seconds * job.rate_hz), *rest) for seconds, *rest in job.events + announcements))
    sidechain = np.zeros(0) if job.sidechain is None else job.sidechain
    sounds = [
        np.pad(channel, (0, int(FLUSH_S * job.rate_hz)))
        for sound in (job.mix, *job.truths.values())
        for channel in sound
    ]
    settings = [job.rate_hz, len(job.mix), job.mode, job.is_piano, wanted, job.learns]
    rows = [
        np.asarray(row, "<f4").ravel()
        for row in (settings, events, sidechain, list(job.truths), list(job.places.items()), *sounds)
    ]
    request = b"".join(piece for row in rows for piece in (len(row).to_bytes(4, "little"), row.tobytes()))
    with open(os.memfd_create("request"), "w+b") as source, open(os.memfd_create("reply"), "w+b") as sink:
        source.write(request)
        source.seek(0)
        subprocess.run([os.environ["UNTUTTI_RECORDER"], *without], stdin=source, stdout=sink, check=True)
        sink.seek(0)

        def row() -> Signal:
            return np.frombuffer(sink.read(4 * int.from_bytes(sink.read(4), "little")), "<f4")

        records = []
        for _ in job.truths:
            error, power, bands, hop_s = map(float, row())
            features = row().view(np.int8).reshape(-1, int(bands) or 64, FEATURES.get(wanted, 1))
            records.append(Record(error, power, hop_s, features, row()))
    return records
