//! Tabulates folding and classes for the Basic Multilingual Plane, so that nothing is computed at start.

#[path = "src/text/class.rs"]
#[allow(dead_code)]
mod class;
#[path = "src/text/shape.rs"]
mod shape;

use std::{collections::HashMap, env, fs, io, path::Path};

fn main() -> io::Result<()> {
    for source in ["variants.txt", "class.rs", "shape.rs"] {
        println!("cargo::rerun-if-changed=src/text/{source}");
    }
    let variants = fs::read_to_string("src/text/variants.txt")?;
    let simplified: HashMap<char, char> = variants
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
        .filter_map(|pair| pair.chars().next().zip(pair.chars().nth(1)))
        .collect();

    let mut table = Vec::new();
    for point in 0..=0xFFFF {
        let written = char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
        let folded = simplified.get(&written).copied().unwrap_or_else(|| shape::fold_shape(written));
        let class = class::Class::compute(folded);
        let code = match class {
            class::Class::Space => 0,
            class::Class::Digit => u32::from(b'0'),
            // Code 0 stands for white space and the edge of a record.
            _ => u32::from(folded).max(1),
        };
        let digit = folded.to_digit(10).unwrap_or(0);
        table.push(code | (class as u32) << 16 | digit << 24);
    }
    let target = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("plane.rs");
    fs::write(target, format!("{table:?}"))
}
