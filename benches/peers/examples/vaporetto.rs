//! `vaporetto train CORPUS MODEL` and `vaporetto cut FILE MODEL`, with the settings of Vaporetto's own tools.

use std::{
    fs::{self, File},
    io::{BufReader, BufWriter},
};

use qieci_peers::{Outcome, filter_lines};
use vaporetto::{Model, Predictor, Sentence, SolverType, Trainer};

/// The corpus has full-width digits and letters, and other text has half-width ones.
fn narrowed(text: &str) -> String {
    let narrow = |wide: char| match wide {
        '０'..='９' | 'Ａ'..='Ｚ' | 'ａ'..='ｚ' => char::from_u32(wide as u32 - 0xFEE0).unwrap_or(wide),
        _ => wide,
    };
    text.chars().map(narrow).collect()
}

fn train(corpus: &str, model: &str) -> Outcome {
    let text = narrowed(&fs::read_to_string(corpus)?).replace('\\', "\\\\").replace('/', "\\/");
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let sentences = lines.map(Sentence::from_tokenized).collect::<Result<Vec<_>, _>>()?;
    let mut trainer = Trainer::new(3, 3, 3, 3, Vec::new(), 4, &[])?;
    sentences.iter().for_each(|sentence| trainer.add_example(sentence));
    let trained = trainer.train(0.01, 1.0, SolverType::L1RegularizedL2LossSVC)?;
    Ok(trained.write(BufWriter::new(File::create(model)?))?)
}

fn cut(input: &str, model: &str) -> Outcome {
    let predictor = Predictor::new(Model::read(BufReader::new(File::open(model)?))?, false)?;
    let mut sentence = Sentence::default();
    filter_lines(input, |line, tokens| {
        if sentence.update_raw(line.to_owned()).is_ok() {
            predictor.predict(&mut sentence);
            sentence.iter_tokens().for_each(|token| tokens.extend([token.surface(), " "]));
            tokens.pop();
        }
        Ok(())
    })
}

fn main() -> Outcome {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [action, corpus, model] if action == "train" => train(corpus, model),
        [action, input, model] if action == "cut" => cut(input, model),
        _ => Err("usage: vaporetto train CORPUS MODEL | vaporetto cut FILE MODEL".into()),
    }
}
