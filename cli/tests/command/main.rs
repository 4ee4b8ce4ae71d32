//! The `untutti` command end to end, on files that the tests make themselves.

mod alignment;
mod arguments;
mod chosen_stems;
mod compressed_files;
mod containers;
mod demo;
mod each_note;
mod finding;
mod guides;
#[cfg(unix)]
mod interruptions;
mod midi_files;
mod midi_parts;
mod midi_tracks;
mod movies;
mod output_formats;
mod outputs;
mod profiles;
mod remix;
mod replacing;
mod separation;
mod several_mixes;
mod smf;
mod sounds;
mod support;
mod surround;
mod tags;
mod wav_files;
