//! Files as people really save them.

use encoding_rs::{BIG5, GB18030};

use crate::support::Scratch;

const TEXT: &str = "plain first line\n今天下午的會議改在三樓舉行。\n\n請大家帶好材料。\n";

#[test]
fn every_encoding_gives_the_clean_files_result_and_says_what_it_assumed() {
    let (scratch, windows) = (Scratch::new(), TEXT.replace('\n', "\r\n"));
    let marked = format!("\u{FEFF}{windows}");
    for format in ["text", "jsonl"] {
        let expected = scratch.ok(&["cut", "--output-format", format], TEXT);
        for (saved, note) in [
            (marked.clone().into_bytes(), ""),
            (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), ""),
            (marked.encode_utf16().flat_map(u16::to_be_bytes).collect(), ""),
            (GB18030.encode(&windows).0.into(), "qieci: in.txt: not UTF-8; reading it as GB18030 (GBK)\n"),
            (BIG5.encode(&windows).0.into(), "qieci: in.txt: not UTF-8; reading it as Big5\n"),
        ] {
            scratch.write("in.txt", saved);
            assert_eq!(
                scratch.run(&["cut", "in.txt", "--output-format", format], ""),
                (0, expected.clone(), note.into())
            );
        }
    }
}

#[test]
fn doubt_names_the_flag_and_the_flag_wins() {
    let (scratch, bytes) = (Scratch::new(), GB18030.encode("你好\n").0);
    let (_, output, note) = scratch.run(&["cut"], &bytes);
    assert!(output == "你好\n" && note.contains("unsure") && note.contains("--encoding"), "{note}");
    let (_, output, note) = scratch.run(&["cut", "--encoding", "big5"], &bytes);
    assert_eq!((output.replace(' ', ""), note), (BIG5.decode(&bytes).0.into(), String::new()));
    scratch.refuses("cut --encoding utf-8", &bytes, 1, &["line 1: invalid UTF-8"]);
    scratch.refuses("cut --encoding klingon", "", 2, &["try utf-8"]);
}

#[test]
fn carriage_returns_end_lines_only_where_there_are_no_line_feeds() {
    let scratch = Scratch::new();
    assert_eq!(scratch.qieci("cut", "学习历史\r\r好\r"), "学习 历史\n\n好\n");
    assert_eq!(
        scratch.qieci("cut --input-format csv --output-format text", "ID,Text\r1,好\r2,对\r"),
        "好\n对\n"
    );
    scratch.write("in.txt", "好\r".repeat(5000) + "\n");
    assert_eq!(scratch.qieci("cut in.txt", "").lines().count(), 1);
}
