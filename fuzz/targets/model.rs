//! A model is mostly empty tables, so the input is a list of changes to the used bytes of a frozen one.
#![no_main]

use std::sync::LazyLock;

use qieci::{Decoder::*, Model, Segmenter};
use qieci_fuzz::{check_cutting, resealed};

static SAMPLES: LazyLock<[(Vec<u8>, Vec<usize>); 3]> = LazyLock::new(|| {
    ["joint", "generative", "latent"].map(|name| {
        let path = format!("{}/../../fixtures/models/version-1-{name}.model.zst", env!("CARGO_MANIFEST_DIR"));
        let bytes = zstd::decode_all(&std::fs::read(path).unwrap()[..]).unwrap();
        let used = (8..bytes.len()).filter(|&at| bytes[at - 8..=at] != [0; 9]).collect();
        (bytes, used)
    })
});

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<(u16, u8)>)| {
    let (mut bytes, used) = SAMPLES[usize::from(input.0) % 3].clone();
    input.1.into_iter().for_each(|(place, byte)| bytes[used[usize::from(place) % used.len()]] = byte);
    if let Ok(model) = Model::from_bytes(&resealed(&bytes)) {
        for decoder in [Crf, Perceptron, Joint, Dual, Generative, Latent] {
            check_cutting(Segmenter::builder().model(model.clone()).decoder(decoder));
        }
    }
});
