//! What the targets share.

use qieci::SegmenterBuilder;

/// Gives a stored file the checksum of its content, so that the damage gets past it.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    let mut file = bytes.to_vec();
    if let Some(body) = bytes.get(32..) {
        file[24..32].copy_from_slice(&xxhash_rust::xxh3::xxh3_64(body).to_le_bytes());
    }
    file
}

/// Whatever opens must cut without losing text.
pub fn check_cutting(builder: SegmenterBuilder) {
    let text = "客人在茶馆喝龙井茶。我们买了两斤铁观音和3个杯子";
    if let Ok(segmenter) = builder.confidence(true).build() {
        assert_eq!(segmenter.cut(text).iter().map(|token| token.text()).collect::<String>(), text);
    }
}
