//! The records of one input.

use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

use encoding_rs::Encoding;

use crate::{
    Error, Result,
    io::{
        Stop,
        batch::{Batch, Origin},
        encoding::{self, SAMPLE},
        format::{Columns, Ending, Format, Framer, InputFormat},
        input::{Got, Input},
    },
};

/// After so long without input, a record of joined lines is taken to be complete.
pub(super) const QUIET: Duration = Duration::from_secs(1);

pub(crate) struct Records {
    input: Input,
    pub(super) origin: Arc<Origin>,
    pub(super) framer: Framer,
    /// The bytes that were given out, and those read beyond them.
    pub(super) offset: u64,
    carry: Vec<u8>,
    pub(super) encoding: Option<&'static Encoding>,
    /// How the input ended. A failure waits until the records before it are out.
    end: Option<Result<()>>,
    last_read: Instant,
    stop: Stop,
}

impl Records {
    pub(crate) fn open(path: &Path, format: Arc<Format>, stop: &Stop) -> Result<Records> {
        Records::of(Input::open(path, stop)?, format, stop)
    }

    pub(in crate::io) fn of(input: Input, format: Arc<Format>, stop: &Stop) -> Result<Records> {
        let input = input.into_text(format.reading.encoding, stop)?;
        Ok(Records {
            framer: Framer::new(&format),
            origin: Arc::new(Origin {
                name: input.name.clone(),
                format,
                identity: fastrand::u64(..),
                ..Origin::default()
            }),
            offset: 0,
            carry: Vec::new(),
            encoding: input.encoding,
            end: None,
            last_read: Instant::now(),
            stop: stop.clone(),
            input,
        })
    }

    pub(super) fn is_pipe(&self) -> bool {
        self.input.is_pipe
    }

    pub(super) fn stored_bytes_read(&self) -> u64 {
        self.input.stored_bytes_read()
    }

    /// Goes on at a place that an earlier run reached.
    pub(super) fn resume(
        &mut self,
        offset: u64,
        line: u64,
        encoding: Option<&'static Encoding>,
    ) -> Result<()> {
        self.encoding = encoding.or(self.encoding);
        let mut header = Batch::default();
        while self.lacks_header() && self.offset < offset && !header.ends_input {
            header.clear();
            self.fill(&mut header, SAMPLE)?;
        }
        let read = self.offset + self.carry.len() as u64;
        if offset > read {
            self.input.skip(read, offset)?;
        }
        self.carry.drain(..(offset.clamp(self.offset, read) - self.offset) as usize);
        self.offset = offset;
        self.framer.restart(line);
        Ok(())
    }

    fn lacks_header(&self) -> bool {
        let format = self.origin.format.reading.input_format;
        matches!(format, InputFormat::Csv | InputFormat::Tsv) && self.origin.columns.is_none()
    }

    /// Fills an empty batch with the next records, and says in it if the input is idle or at its end.
    pub(crate) fn fill(&mut self, batch: &mut Batch, size: usize) -> Result<()> {
        std::mem::swap(&mut batch.raw, &mut self.carry);
        let enough = if self.lacks_header() { 0 } else { size.saturating_mul(2) };
        let mut ending = Ending::Open;
        let consumed = loop {
            ending = if matches!(self.end, Some(Ok(()))) { Ending::Closed } else { ending };
            let consumed = self.framer.frame(&batch.raw, ending, enough, &mut batch.frames);
            match &self.end {
                _ if consumed > 0 || batch.idle => break consumed,
                Some(end) => break end.clone().map(|()| 0)?,
                None => {}
            }
            let checked = batch.raw.len();
            batch.idle = self.read(&mut batch.raw, size) == Got::Idle;
            self.detect_encoding(&mut batch.raw, checked);
            ending = if self.last_read.elapsed() > QUIET { Ending::Quiet } else { Ending::Open };
        };
        if consumed == 0 {
            std::mem::swap(&mut batch.raw, &mut self.carry);
        } else {
            self.carry.extend_from_slice(&batch.raw[consumed..]);
            batch.raw.truncate(consumed);
        }
        self.offset += consumed as u64;
        batch.known_encoding = self.encoding;
        batch.ends_input = matches!(self.end, Some(Ok(()))) && self.carry.is_empty();
        if self.lacks_header() {
            self.take_header(batch)?;
        }
        batch.origin = self.origin.clone();
        Ok(())
    }

    fn read(&mut self, buffer: &mut Vec<u8>, size: usize) -> Got {
        // What is taken from a pipe cannot be put back, so a stop ends it at the next line end.
        let drains = self.input.is_pipe && self.stop.is_requested();
        let got = match drains {
            true if buffer.last().is_none_or(|&last| last == b'\n') => Ok(Got::End),
            true => self.input.read_into(buffer, 1).map(|got| if got == Got::Idle { Got::End } else { got }),
            false => self.input.read_into(buffer, size.clamp(1, 1 << 20)),
        };
        match &got {
            Ok(Got::Bytes) => self.last_read = Instant::now(),
            Ok(Got::Idle) => {}
            _ => self.end = Some(got.clone().map(drop)),
        }
        got.unwrap_or(Got::End)
    }

    /// Waits for the first byte that is not ASCII. Those before `checked` all are.
    fn detect_encoding(&mut self, buffer: &mut Vec<u8>, checked: usize) {
        let first =
            self.encoding.is_none().then(|| checked + Encoding::ascii_valid_up_to(&buffer[checked..]));
        let Some(first) = first.filter(|&first| first < buffer.len()) else { return };
        let started = Instant::now();
        while buffer.len() < first + SAMPLE && self.end.is_none() {
            let is_enough =
                || started.elapsed() > Stop::PATIENCE || encoding::is_plainly_utf8(&buffer[first..]);
            if (self.input.is_pipe && is_enough()) || self.read(buffer, SAMPLE) == Got::Idle {
                break;
            }
        }
        self.encoding = Some(encoding::detect(&buffer[first..], &self.input.name));
    }

    fn take_header(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(frame) = batch.frames.pop() else { return Ok(()) };
        let (format, mut header) = (&self.origin.format, String::new());
        let place = |error: Error| error.at_line(&self.input.name, frame.line);
        if frame.part > 0 {
            return Err(place(format.too_long()));
        }
        encoding::decode(&batch.raw[frame.bytes.clone()], batch.encoding(), &mut header).map_err(place)?;
        if !header.trim().is_empty() {
            let columns =
                Columns::new(&header, self.framer.delimiter().unwrap_or(b','), format).map_err(place)?;
            Arc::make_mut(&mut self.origin).columns = Some(columns);
        }
        Ok(())
    }
}
