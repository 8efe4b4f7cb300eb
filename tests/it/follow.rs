//! Following files through rotation and restarts.

use std::{
    fs::{self, File},
    io::Write,
    time::Duration,
};

use crate::support::{Running, Scratch, wait_until};

fn follow(scratch: &Scratch, flags: &str) -> Running {
    let job = scratch.start(&format!("cut --follow logs/*.log -o out --checkpoint state {flags}"));
    wait_until("the first checkpoint", || scratch.has("state/state"));
    job
}

fn append(scratch: &Scratch, name: &str, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(scratch.path("logs")).unwrap();
    let mut file =
        File::options().create(true).append(true).open(scratch.path(&format!("logs/{name}"))).unwrap();
    file.write_all(bytes.as_ref()).unwrap();
}

#[track_caller]
fn expect(scratch: &Scratch, lines: &str) {
    let (count, output) = (lines.matches('\n').count(), || {
        String::from_utf8_lossy(&fs::read(scratch.path("out")).unwrap()).into_owned()
    });
    wait_until(lines, || output().matches('\n').count() >= count);
    assert_eq!(output(), lines);
}

fn rename(scratch: &Scratch, from: &str, to: &str) {
    fs::rename(scratch.path(&format!("logs/{from}")), scratch.path(&format!("logs/{to}"))).unwrap();
}

fn copy_and_truncate(scratch: &Scratch, copy: &str) {
    fs::copy(scratch.path("logs/app.log"), scratch.path(&format!("logs/{copy}"))).unwrap();
    scratch.write("logs/app.log", "");
}

#[test]
fn half_a_character_waits_for_the_rest() {
    let (scratch, line) = (Scratch::new(), "学习历史\n".as_bytes());
    append(&scratch, "app.log", [b"a\n", &line[..4]].concat());
    let job = follow(&scratch, "");
    expect(&scratch, "a\n");
    job.terminate();
    let job = follow(&scratch, "");
    append(&scratch, "app.log", &line[4..]);
    expect(&scratch, "a\n学习 历史\n");
    job.terminate();
}

#[test]
fn new_files_are_told_from_old_ones_with_the_same_first_line() {
    let scratch = Scratch::new();
    let job = follow(&scratch, "");
    let mut expected = String::new();
    for (round, name) in ["a.log", "b.log", "a.log", "a.log", "b.log"].into_iter().enumerate() {
        let _ = fs::remove_file(scratch.path(&format!("logs/{name}")));
        append(&scratch, name, format!("start\n{round}\n"));
        expected += &format!("start\n{round}\n");
        expect(&scratch, &expected);
    }
    job.terminate();
}

#[test]
fn what_happened_while_it_was_down_is_caught_up_in_order() {
    let scratch = Scratch::new();
    append(&scratch, "app.log", "1\n");
    let job = follow(&scratch, "");
    expect(&scratch, "1\n");
    job.terminate();
    append(&scratch, "app.log", "2\n");
    rename(&scratch, "app.log", "app.log.2");
    append(&scratch, "app.log", "3\n");
    rename(&scratch, "app.log", "app.log.1");
    append(&scratch, "app.log", "4\n");
    let job = follow(&scratch, "");
    expect(&scratch, "1\n2\n3\n4\n");
    job.terminate();
    append(&scratch, "app.log", "5\n");
    copy_and_truncate(&scratch, "app.log-20260101");
    append(&scratch, "app.log", "6\n7\n8\n");
    let job = follow(&scratch, "");
    expect(&scratch, "1\n2\n3\n4\n5\n6\n7\n8\n");
    job.terminate();
    // The new file is likely to get the old one's inode.
    fs::remove_file(scratch.path("logs/app.log")).unwrap();
    append(&scratch, "app.log", "6\n9\n10\n");
    let _job = follow(&scratch, "");
    expect(&scratch, "1\n2\n3\n4\n5\n6\n7\n8\n6\n9\n10\n");
}

#[test]
fn lines_are_joined_by_a_pattern() {
    let scratch = Scratch::new();
    append(&scratch, "app.log", "1 错误\n  at a\n  at b\n2 完成\n");
    let _job = follow(&scratch, r"--record-start ^\d");
    expect(&scratch, "1 错误 at a at b\n2 完成\n");
}

#[test]
fn a_hundred_rotations_with_kills_lose_and_repeat_nothing() {
    let scratch = Scratch::new();
    let start = || follow(&scratch, "--checkpoint-milliseconds 15");
    let (mut job, mut random, mut written) = (Some(start()), fastrand::Rng::with_seed(100), 0);
    for rotation in 0..100 {
        for _ in 0..random.usize(1..12) {
            append(&scratch, "app.log", format!("连接失败 {written}\n"));
            written += 1;
            std::thread::sleep(Duration::from_millis(random.u64(..12)));
            if random.usize(..25) == 0 {
                job = if job.take().is_some() && random.bool() { None } else { Some(start()) };
            }
        }
        let rotated = format!("app.log-{rotation:03}");
        if random.bool() {
            rename(&scratch, "app.log", &rotated)
        } else {
            copy_and_truncate(&scratch, &rotated)
        }
    }
    drop(job);
    let job = start();
    append(&scratch, "app.log", "end\n");
    let output = || String::from_utf8_lossy(&fs::read(scratch.path("out")).unwrap()).into_owned();
    wait_until("the last line", || output().contains("end\n"));
    let settled = std::time::Instant::now() + Duration::from_secs(20);
    wait_until("every line", || output().lines().count() > written || std::time::Instant::now() > settled);
    job.terminate();
    let output = output().replace("end\n", "").replace("连接 失败 ", "");
    let mut numbers: Vec<usize> = output.lines().map(|line| line.parse().unwrap()).collect();
    numbers.sort_unstable();
    assert_eq!(numbers, (0..written).collect::<Vec<_>>());
}
