"""Notes played on two MIT-licensed General MIDI soundfonts, through the FluidSynth library."""

import ctypes
import ctypes.util
from functools import cache

import numpy as np

from chance import Chance, Signal
from music import RATE_HZ, SAMPLES, Note

# Where Debian puts Frank Wen's Fluid and S. Christian Collins's MuseScore General.
SOUNDFONTS = ["/usr/share/sounds/sf2/FluidR3_GM.sf2", "/usr/share/sounds/sf2/MuseScore_General_Full.sf2"]
DRUM_BANK = 128
CHANNELS = 16
BLOCK_SAMPLES = 64
# Generator numbers of the SoundFont specification.
VIBRATO_DEPTH, CUTOFF, VIBRATO_RATE, DECAY, RELEASE, FINE_TUNE = 6, 8, 24, 36, 38, 52


class Sampler:
    def __init__(self) -> None:
        self.library = library = ctypes.CDLL(ctypes.util.find_library("fluidsynth"))
        library.new_fluid_settings.restype = library.new_fluid_synth.restype = ctypes.c_void_p
        settings = ctypes.c_void_p(library.new_fluid_settings())
        library.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE_HZ))
        for name in (b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory"):
            library.fluid_settings_setint(settings, name, 0)
        self.synth = ctypes.c_void_p(library.new_fluid_synth(settings))
        self.fonts = [library.fluid_synth_sfload(self.synth, path.encode(), 0) for path in SOUNDFONTS]
        if min(self.fonts) < 0:
            raise FileNotFoundError(f"one of these soundfonts is missing: {SOUNDFONTS}")

    def call(self, name: str, *arguments: object) -> None:
        getattr(self.library, f"fluid_synth_{name}")(self.synth, *arguments)

    def play(self, chance: Chance, notes: list[Note], program: int, bank: int = 0, vibrato_cents: float = 0) -> Signal:
        """Samples repeat exactly and players do not, so most parts get another tone for every note."""
        font, variety = chance.pick(self.fonts), chance.pick([0, 0.5, 1, 1])
        # Playing another key's sample, tuned back, makes another instrument of it.
        shift = chance.whole(-4, 4) if variety else 0
        tuning_cents = chance.spread(6) + (100 * shift if bank else 0)
        key_shifts = []
        for channel in range(CHANNELS):
            self.call("program_select", channel, font, bank, program)
            key_shift = 0 if bank else shift + round(variety * chance.spread(1.5))
            for generator, value in (
                (FINE_TUNE, tuning_cents + variety * chance.spread(5)),
                (CUTOFF, -variety * abs(chance.spread(900))),
                (DECAY, variety * chance.spread(400)),
                (RELEASE, variety * chance.spread(500)),
                (VIBRATO_DEPTH, vibrato_cents * chance.between(0.3, 1.2)),
                (VIBRATO_RATE, chance.between(-900, -400)),
            ):
                self.call("set_gen", channel, generator, ctypes.c_float(value))
            self.call("pitch_wheel_sens", channel, 16)
            self.call("pitch_bend", channel, 8192 - 512 * key_shift)
            key_shifts.append(key_shift)
        events = []
        for note in notes:
            channel = chance.whole(0, CHANNELS - 1)
            key = note.key + key_shifts[channel]
            events += [(note.onset_s, channel, key, round(127 * note.velocity)), (note.offset_s, channel, key, 0)]
        sound, done = np.zeros((2, SAMPLES), np.float32), 0
        for seconds, channel, key, velocity in sorted(events, key=lambda event: (event[0], event[3])):
            done = self.render(sound, done, int(seconds * RATE_HZ))
            self.call("noteon", channel, key, velocity)
        self.render(sound, done, SAMPLES)
        self.call("all_sounds_off", -1)
        # It renders in blocks, and the next part must start on one.
        self.render(np.zeros((2, 2 * BLOCK_SAMPLES), np.float32), 0, BLOCK_SAMPLES + -SAMPLES % BLOCK_SAMPLES)
        return sound

    def render(self, sound: Signal, start: int, end: int) -> int:
        left, right = (ctypes.c_void_p(channel.ctypes.data) for channel in sound)
        self.call("write_float", end - start, left, start, 1, right, start, 1)
        return end


@cache
def sampler() -> Sampler:
    return Sampler()
