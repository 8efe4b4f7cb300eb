//! Whole-file reading and writing, for everything but the pipeline's own records.

use std::{
    fs::{File, Permissions},
    io::{self, BufWriter, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
    sync::Arc,
};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{
    Stop,
    batch::Batch,
    encoding::decode,
    format::{Format, OutputFormat, Reading, parse},
    input::Input,
    paths,
    source::Records,
};
use crate::{Error, Result};

/// Calls `each` with the number (from 1) and the text of every line, without its line end.
///
/// Streams; decompresses by magic bytes; drops a byte-order mark; detects the encoding unless one
/// is given. `-` is standard input. An error from `each` gets the file and line put in front.
pub(crate) fn read_lines(
    path: &Path,
    encoding: Option<&'static Encoding>,
    mut each: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let format = Arc::new(Format::for_reading(Reading { encoding, ..Reading::default() }));
    let mut records = Records::open(path, format.clone(), &Stop::default())?;
    let (mut batch, mut text, mut lone_returns) = (Batch::default(), String::new(), 0);
    while !batch.ends_input {
        batch.clear();
        records.fill(&mut batch, 1 << 16)?;
        for frame in &batch.frames {
            let place = |error: Error, line| error.at_line(&batch.origin.name, line);
            text.clear();
            match frame.part {
                0 => decode(&batch.raw[frame.bytes.clone()], batch.encoding(), &mut text),
                _ => Err(format.too_long()),
            }
            .map_err(|error| place(error, frame.line))?;
            for (index, line) in text.trim_end_matches('\r').split('\r').enumerate() {
                lone_returns += u64::from(index > 0);
                let number = frame.line + lone_returns;
                each(number, line).map_err(|error| place(error, number))?;
            }
        }
    }
    Ok(())
}

/// Calls `each` with every text to cut in a file of records. A bad record is an error.
pub(crate) fn read_texts(path: &Path, reading: &Reading, mut each: impl FnMut(&str)) -> Result<()> {
    let format = Format { output: OutputFormat::Text, ..Format::for_reading(reading.clone()) };
    if let Some((_, problem)) = format.problems().first() {
        return Err(Error::usage(problem));
    }
    let (mut records, mut batch) =
        (Records::open(path, Arc::new(format), &Stop::default())?, Batch::default());
    while !batch.ends_input {
        batch.clear();
        records.fill(&mut batch, 1 << 16)?;
        parse(&mut batch);
        batch.failure.take().map_or(Ok(()), Err)?;
        batch.texts.iter().for_each(|text| each(&batch.text[text.start as usize..text.end as usize]));
    }
    Ok(())
}

/// The first `limit` bytes of a file after decompression.
pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    Input::open(path, &Stop::default())?.read_up_to(limit)
}

/// Writes a file that appears under `path` only when it is complete and synced.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let written = match paths::replaceable(path) {
        None => File::options().append(true).open(path).and_then(|file| fill(&file)),
        Some(target) => (|| {
            let folder = paths::folder_of(&target);
            let mode = target.metadata().map_or(Permissions::from_mode(0o666), |old| old.permissions());
            let hidden = tempfile::Builder::new().prefix(".qieci").permissions(mode).tempfile_in(folder)?;
            fill(hidden.as_file())?;
            hidden.as_file().sync_all()?;
            hidden.persist(&target)?;
            File::open(folder)?.sync_all()
        })(),
    };
    written.map_err(|cause| Error::io(path, cause))
}

/// The encoding that `--encoding` names.
pub(crate) fn parse_encoding(name: &str) -> Result<&'static Encoding> {
    let label = match name.to_ascii_lowercase().replace('_', "-").as_str() {
        "cp936" => "gbk".to_owned(),
        "cp950" | "big5hkscs" | "big-5" => "big5".to_owned(),
        "utf-8-sig" => "utf-8".to_owned(),
        other => other.replace("utf16", "utf-16"),
    };
    let is_read = |&encoding: &&'static Encoding| {
        encoding.is_ascii_compatible() || [UTF_16LE, UTF_16BE].contains(&encoding)
    };
    Encoding::for_label(label.as_bytes()).or(Encoding::for_label(name.as_bytes())).filter(is_read).ok_or_else(
        || {
            Error::usage(format_args!(
                "qieci reads no encoding called {name:?}; try utf-8, utf-16, gbk, gb18030 or big5"
            ))
        },
    )
}
