//! The `untutti` command end to end, on files that the tests make themselves.

mod arguments;
mod compressed_files;
mod demo;
mod each_note;
mod guides;
mod midi_files;
mod midi_parts;
mod output_formats;
mod outputs;
mod separation;
mod smf;
mod support;
mod wav_files;
