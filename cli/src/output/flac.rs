//! Writes FLAC files.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::Result;
use flac_codec::encode::{FlacSampleWriter, Options};

use crate::audio::{Format, TIME_REFERENCE_TAG};

pub struct FlacWriter {
    encoder: FlacSampleWriter<SharedFile>,
    file: SharedFile,
}

impl FlacWriter {
    pub fn new(file: BufWriter<File>, format: Format, bits: u16) -> Result<Self> {
        let file = SharedFile(Rc::new(RefCell::new(file)));
        let mut options = Options::default();
        if let Some(samples) = format.time_reference_samples {
            options = options.tag(TIME_REFERENCE_TAG, samples);
        }
        let encoder = FlacSampleWriter::new(
            file.clone(),
            options,
            format.sample_rate_hz,
            bits.into(),
            format.channels as u8,
            None,
        )?;
        Ok(Self { encoder, file })
    }

    pub fn write(&mut self, interleaved: &[i32]) -> Result<()> {
        Ok(self.encoder.write(interleaved)?)
    }

    pub fn finish(mut self) -> Result<File> {
        self.encoder.finalize()?;
        self.file.flush()?;
        Ok(self.file.0.borrow().get_ref().try_clone()?)
    }
}

/// The encoder never gives its writer back, and a buffer that is merely dropped hides its errors.
#[derive(Clone)]
struct SharedFile(Rc<RefCell<BufWriter<File>>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(position)
    }
}
