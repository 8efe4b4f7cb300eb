//! Bad records: a stop by default, and dead letters on request.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::support::{BINARY, Scratch, json, json_lines};

#[test]
fn each_bad_record_keeps_its_bytes_place_and_reason_and_the_counts_add_up() {
    let scratch = Scratch::new();
    let (deep, long) = (
        format!("{{\"text\":\"\",\"a\":{}", "[".repeat(200)),
        format!("{{\"text\":\"{}\"}}", "a".repeat(400)),
    );
    let bad: [(&[u8], &str); 6] = [
        (b"{\"text\":\"\xFF\"}", "invalid UTF-8"),
        (b"{\"text\":", "invalid JSON"),
        (b"{\"body\":\"a\"}", "no field"),
        (b"{\"text\":null}", "not a string"),
        (deep.as_bytes(), "limit of 128"),
        (long.as_bytes(), "limit of 300 bytes"),
    ];
    let good = "{\"text\":\"学习历史\"}\n".as_bytes();
    let flags = "--input-format jsonl --output-format text --max-record-bytes 300";
    for (record, reason) in bad {
        scratch.write("in", [good, record, b"\n", good].concat());
        scratch.refuses(&format!("cut in {flags}"), "", 1, &["in: line 2: ", reason]);
    }
    scratch.write("in", bad.map(|(record, _)| [good, record, b"\n"].concat()).concat());
    let output = scratch.qieci(&format!("cut in {flags} --dead-letters dead --summary counts"), "");
    assert_eq!(output, "学习 历史\n\n".repeat(6));
    let letters = json_lines(&scratch.read("dead"));
    assert_eq!(letters.len(), bad.len());
    for (index, (letter, (record, reason))) in letters.iter().zip(bad).enumerate() {
        assert!(letter["source"] == "in" && letter["line"] == 2 * index + 2, "{letter}");
        assert!(letter["reason"].as_str().unwrap().contains(reason), "{letter}");
        assert_eq!(STANDARD.decode(letter["raw_base64"].as_str().unwrap()).unwrap(), record);
    }
    let counts = json(&scratch.read("counts"));
    assert_eq!(
        [&counts["read"], &counts["written"], &counts["filtered"], &counts["dead_lettered"]],
        [12, 6, 0, 6]
    );
}

#[test]
fn a_huge_record_is_kept_in_parts() {
    let (scratch, huge) = (Scratch::new(), "0123456789".repeat(300_000));
    let output =
        scratch.qieci("cut --max-record-bytes 1MiB --dead-letters dead", format!("好\n{huge}\n好\n"));
    assert_eq!(output, "好\n\n好\n");
    let parts = json_lines(&scratch.read("dead"));
    let bytes = parts.iter().flat_map(|part| STANDARD.decode(part["raw_base64"].as_str().unwrap()).unwrap());
    assert!(parts.len() > 1 && bytes.eq(huge.bytes()));
}

#[cfg(target_os = "linux")]
#[test]
fn an_endless_line_is_refused_under_a_memory_cap() {
    let script = "ulimit -v 600000; exec \"$0\" cut --threads 1 /dev/zero";
    let done = std::process::Command::new("sh").args(["-c", script, BINARY]).output().unwrap();
    let message = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.code() == Some(1) && message.contains("line 1: the record is longer"), "{message}");
}
