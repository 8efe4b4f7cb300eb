//! Trains the CRF and the perceptron, from nothing or from a stored model.

mod bonuses;
mod crf;
mod draft;
mod examples;
mod perceptron;
mod word_list;

pub(super) use self::{draft::Draft, examples::Examples};
pub(crate) use self::{
    draft::Words,
    word_list::{WordList, listed_words},
};
use super::Task;
use crate::{Result, knob};

/// The settings of one kind of training. All were chosen on development sets.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    crf: crf::Schedule,
    perceptron: perceptron::Schedule,
}

impl Plan {
    pub(super) fn knobs(self) -> Plan {
        let (c, p) = (self.crf, self.perceptron);
        Plan {
            crf: crf::Schedule {
                epochs: knob("EP", c.epochs as f32) as usize,
                sparse_rate: knob("LR", c.sparse_rate),
                dense_rate: knob("DLR", c.dense_rate),
                sparse_dropout: knob("SD", c.sparse_dropout),
                dense_dropout: knob("DD", c.dense_dropout),
                entry_dropout: knob("ED", c.entry_dropout),
                margin: knob("M", c.margin),
                least_weight: knob("LW", c.least_weight),
            },
            perceptron: perceptron::Schedule {
                epochs: knob("PEP", p.epochs as f32) as usize,
                step: knob("PS", p.step as f32) as i8,
                margin: knob("PM", p.margin as f32) as i32,
                dropout: knob("PD", p.dropout),
                entry_dropout: knob("PED", p.entry_dropout),
                least_weight: knob("PLW", p.least_weight),
            },
        }
    }

    pub(super) const FRESH: Plan = Plan {
        crf: crf::Schedule {
            epochs: 8,
            sparse_rate: 0.15,
            dense_rate: 0.1,
            sparse_dropout: 0.2,
            dense_dropout: 0.2,
            entry_dropout: 0.03,
            margin: 1.0,
            least_weight: 0.25,
        },
        perceptron: perceptron::Schedule {
            epochs: 6,
            step: 2,
            margin: 20,
            dropout: 0.1,
            entry_dropout: 0.02,
            least_weight: 3.0,
        },
    };

    /// Without a word list, rare features are all that a model has: it trains longer, and keeps them.
    pub(super) const CLOSED: Plan = Plan {
        crf: crf::Schedule {
            epochs: 14,
            sparse_dropout: 0.15,
            entry_dropout: 0.02,
            least_weight: 0.0,
            ..Plan::FRESH.crf
        },
        perceptron: perceptron::Schedule { epochs: 10, least_weight: 1.0, ..Plan::FRESH.perceptron },
    };

    /// Characters and words move freely, while what all words share hardly does: that is where
    /// the model would forget.
    pub(super) const FURTHER: Plan = Plan {
        crf: crf::Schedule { sparse_rate: 0.15, dense_rate: 0.02, least_weight: 0.05, ..Plan::FRESH.crf },
        perceptron: perceptron::Schedule { least_weight: 1.0, ..Plan::FRESH.perceptron },
    };

    /// One round on the models' own agreements.
    pub(super) const UNLABELLED: Plan = Plan {
        crf: crf::Schedule { epochs: 2, ..Plan::FURTHER.crf },
        perceptron: perceptron::Schedule { epochs: 2, ..Plan::FURTHER.perceptron },
    };

    pub(super) const LITTLE_UNLABELLED: Plan = Plan {
        crf: crf::Schedule { sparse_rate: 0.05, dense_rate: 0.002, ..Plan::UNLABELLED.crf },
        perceptron: perceptron::Schedule { step: 1, ..Plan::UNLABELLED.perceptron },
    };
}

/// Teaches `draft` the task's corpus. Its perceptron is trained if it has one.
pub(super) fn train(draft: &mut Draft, task: &Task, plan: Plan) -> Result<()> {
    let mut plan = plan.knobs();
    if let Some(epochs) = task.epochs {
        (plan.crf.epochs, plan.perceptron.epochs) = (epochs, epochs);
    }
    let examples = Examples::learn_words(task.corpus, &mut draft.words)?;
    if !task.lexicons.is_empty() {
        draft.bonuses = bonuses::fit(draft, &examples, task.lexicons, plan.crf, task.seed);
    }
    learn(draft, &examples, plan, task.seed, task.progress);
    Ok(())
}

/// Trains the two models side by side.
pub(super) fn learn(
    draft: &mut Draft,
    examples: &Examples,
    plan: Plan,
    seed: u64,
    progress: super::Progress,
) {
    let trainer = crf::Trainer::new(draft, examples, plan.crf, seed);
    std::thread::scope(|scope| {
        if let Some(features) = &mut draft.perceptron {
            let progress = move |done, loss| progress("perceptron", done, plan.perceptron.epochs, loss);
            scope.spawn(move || {
                *features = perceptron::train(features, examples, plan.perceptron, seed, progress)
            });
        }
        draft.crf = trainer.train(|done, loss| progress("crf", done, plan.crf.epochs, loss));
    });
}

#[cfg(test)]
mod tests;
