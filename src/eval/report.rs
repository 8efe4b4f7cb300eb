//! One self-contained page about a run. It has no script, and all corpus text in it is escaped.

use super::{
    Agreement, Line, Run, differences, overlapping,
    scores::{Tally, percent},
    summary::Summary,
};

const MOST_ERRORS: usize = 40;
const MOST_SENTENCES: usize = 500;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `rounds` are those of dual decomposition, if the model can run it.
pub(crate) fn report(corpus: &str, summary: &Summary, run: &Run, rounds: Option<&Agreement>) -> String {
    let (corpus, style) = (escaped(corpus), include_str!("report.css"));
    let scores: String = summary
        .0
        .iter()
        .map(|figure| format!("<div><dt>{}</dt><dd>{}</dd></div>", figure.label, figure.shown()))
        .collect();
    let rounds = rounds.map_or("<p>This model has no dual decomposition.</p>".to_owned(), rounds_plot);
    let (recall, errors, sentences) = (recall_plot(&run.lines), errors(&run.lines), sentences(&run.lines));
    format!(
        r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>qieci on {corpus}</title><style>{style}</style></head><body>
<h1>qieci on {corpus}</h1>
<h2>Scores</h2><dl>{scores}</dl>
<div class="plots"><section><h2>Recall by word length</h2>{recall}</section>
<section><h2>Rounds to agreement</h2>{rounds}</section></div>
<h2>Commonest errors</h2>{errors}
<h2>Gold beside output</h2>{sentences}
</body></html>
"#
    )
}

/// Each bar has a label, a height in percent, and a count.
fn plot(title: &str, bars: &[(String, f64, usize)]) -> String {
    let step = 480.0 / bars.len() as f64;
    let bar = |(index, (label, share, count)): (usize, &(String, f64, usize))| {
        let (middle, height) = (step * (index as f64 + 0.5), share * 1.6);
        let (left, width, top) = (middle - step * 0.35, step * 0.7, 180.0 - height);
        let value = if *count == 0 { String::new() } else { format!("{share:.1}%") };
        format!(
            r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}"/><text x="{middle:.1}" y="{:.1}">{value}</text><text x="{middle:.1}" y="198">{label}</text><text class="count" x="{middle:.1}" y="214">n={count}</text>"#,
            top - 5.0
        )
    };
    let bars: String = bars.iter().enumerate().map(bar).collect();
    format!(
        r#"<svg viewBox="0 0 480 238" role="img" aria-label="{title}">{bars}<line x1="0" x2="480" y1="180" y2="180"/><text x="240" y="234">{title}</text></svg>"#
    )
}

fn recall_plot(lines: &[Line]) -> String {
    let mut tallies = [Tally::default(); 6];
    for (line, word) in lines.iter().flat_map(|line| line.gold.iter().map(move |word| (line, word))) {
        let length = line.text[word.clone()].chars().count().clamp(1, tallies.len());
        tallies[length - 1].add(overlapping(&line.output, word) == std::slice::from_ref(word));
    }
    let bar = |(label, tally): (&str, Tally)| (label.to_owned(), tally.recall().unwrap_or(0.0), tally.words);
    plot(
        "Characters in the gold word",
        &["1", "2", "3", "4", "5", "6+"].into_iter().zip(tallies).map(bar).collect::<Vec<_>>(),
    )
}

fn rounds_plot(rounds: &Agreement) -> String {
    let label = |(first, last): (u32, u32)| {
        if first == last { first.to_string() } else { format!("{first}–{last}") }
    };
    let ranges = [(1, 1), (2, 5), (6, 10), (11, 20), (21, 50), (51, 100)];
    let counts = ranges.map(|range| (label(range), rounds.count(range.0..=range.1)));
    let never = ("never".to_owned(), rounds.searches() - rounds.count(0..=u32::MAX));
    let bar = |(label, count)| (label, percent(count, rounds.searches()), count);
    plot("Rounds of dual decomposition", &counts.into_iter().chain([never]).map(bar).collect::<Vec<_>>())
}

fn table(first_column: &str, rows: impl Iterator<Item = (usize, [String; 2])>) -> String {
    let row = |(number, [gold, output]): (usize, [String; 2])| {
        format!("<tr><td>{number}</td><td>{gold}</td><td>{output}</td></tr>\n")
    };
    match rows.map(row).collect::<String>() {
        rows if rows.is_empty() => "<p>None: the output equals the gold.</p>".to_owned(),
        rows => format!(
            r#"<table><thead><tr><th>{first_column}</th><th>Gold</th><th>Output</th></tr></thead><tbody lang="zh">{rows}</tbody></table>"#
        ),
    }
}

fn errors(lines: &[Line]) -> String {
    let errors = differences::commonest(lines).into_iter().take(MOST_ERRORS);
    table("Times", errors.map(|(sides, count)| (count, sides.map(|side| escaped(&side)))))
}

fn sentences(lines: &[Line]) -> String {
    let wrong = || (1..).zip(lines).filter(|(_, line)| line.gold != line.output);
    let marked = |line: &Line, side: usize| {
        let shown = |stretch: differences::Stretch| match escaped(&stretch.sides()[side]) {
            words if stretch.is_right() => words,
            words => format!("<mark>{words}</mark>"),
        };
        differences::stretches(line).map(shown).collect::<Vec<_>>().join(" ")
    };
    let (count, rows) = (
        wrong().count(),
        wrong().take(MOST_SENTENCES).map(|(number, line)| (number, [0, 1].map(|side| marked(line, side)))),
    );
    let shown = if count > MOST_SENTENCES {
        format!(" The first {MOST_SENTENCES} are shown.")
    } else {
        String::new()
    };
    format!("<p>{count} of {} sentences differ.{shown}</p>{}", lines.len(), table("Sentence", rows))
}
