//! `qieci train`.

use std::path::PathBuf;

use crate::{
    Decoder, Lexicon, Result,
    io::{corpus, files},
    train::{self, Task},
};

/// Train a model on segmented text
#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    #[arg(short, long)]
    output: PathBuf,
    #[arg(long, default_value = "joint")]
    decoder: Decoder,
    #[arg(long)]
    lexicon: Vec<PathBuf>,
    #[arg(long)]
    closed: bool,
    #[arg(long)]
    epochs: Option<usize>,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    reading: corpus::CorpusOptions,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut corpus = Vec::new();
    for path in &args.corpus {
        corpus.extend(corpus::read_corpus(path, &args.reading)?);
    }
    let lexicons = args.lexicon.iter().map(Lexicon::open).collect::<Result<Vec<_>>>()?;
    let progress = |name: &str, done, total, loss: f64| eprintln!("{name} {done}/{total} {loss:.4}");
    let task = Task {
        corpus: &corpus,
        lexicons: &lexicons,
        seed: args.seed,
        epochs: args.epochs,
        progress: &progress,
    };
    let model = train::train(&task, args.decoder)?;
    files::write_atomically(&args.output, |out| out.write_all(model.file().bytes()))
}
