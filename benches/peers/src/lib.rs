//! What the peers share: a buffered loop over lines.

use std::{
    error::Error,
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Read, Write},
};

pub type Outcome = Result<(), Box<dyn Error>>;

/// Writes what `cut` makes of each line of the file, or of standard input for `-`.
pub fn filter_lines(path: &str, mut cut: impl FnMut(&str, &mut String) -> Outcome) -> Outcome {
    let input: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut input = BufReader::with_capacity(1 << 16, input);
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let (mut line, mut tokens) = (String::new(), String::new());
    while input.read_line(&mut line)? > 0 {
        cut(line.trim_end(), &mut tokens)?;
        tokens.push('\n');
        output.write_all(tokens.as_bytes())?;
        line.clear();
        tokens.clear();
    }
    Ok(output.flush()?)
}
