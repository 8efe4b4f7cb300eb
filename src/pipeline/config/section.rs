//! Reads one table of a pipeline file as the flags of a `clap::Args`.

use std::{cell::RefCell, error::Error as _, ffi::OsString, fmt::Display, path::Path};

use clap::{
    Arg, ArgAction, Args, Command, ValueHint,
    error::{ContextKind, ErrorKind},
};
use toml::de::{DeTable, DeValue};

use super::variables::expand;
use crate::{Error, Result};

/// Each problem, and the byte of the file at which it is.
#[derive(Default)]
pub(super) struct Problems(RefCell<Vec<(usize, String)>>);

impl Problems {
    pub(super) fn add(&self, at: usize, why: impl Display) {
        self.0.borrow_mut().push((at, why.to_string()));
    }

    pub(super) fn sorted(&self) -> Vec<(usize, String)> {
        let mut problems = self.0.take();
        problems.sort_by_key(|problem| problem.0);
        problems
    }
}

pub(super) fn unknown(what: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<_> = known.iter().map(AsRef::as_ref).collect();
    match known.iter().min_by_key(|known| strsim::damerau_levenshtein(known, name)) {
        Some(near) if strsim::damerau_levenshtein(near, name) <= 2 => {
            format!("unknown {what} `{name}`; did you mean `{near}`?")
        }
        _ => format!("unknown {what} `{name}`; choose from {}", known.join(", ")),
    }
}

pub(super) struct Section<'a> {
    name: &'static str,
    start: usize,
    entries: Vec<(&'a str, usize, &'a DeValue<'a>)>,
    /// `None` if it cannot be known which keys belong here.
    known: Option<Vec<String>>,
    folder: &'a Path,
    problems: &'a Problems,
}

fn key_of(arg: &Arg) -> String {
    arg.get_long().filter(|&flag| flag != "output").unwrap_or(arg.get_id().as_str()).replace('-', "_")
}

impl<'a> Section<'a> {
    pub(super) fn new(
        name: &'static str,
        document: &'a DeTable<'a>,
        folder: &'a Path,
        problems: &'a Problems,
    ) -> Section<'a> {
        let found = document.iter().find(|(key, _)| key.get_ref() == name);
        let table = found.and_then(|(_, value)| value.get_ref().as_table());
        let entries = table
            .into_iter()
            .flatten()
            .map(|(key, value)| (key.get_ref().as_ref(), key.span().start, value.get_ref()))
            .collect();
        Section {
            name,
            start: found.map_or(0, |(key, _)| key.span().start),
            entries,
            known: Some(Vec::new()),
            folder,
            problems,
        }
    }

    pub(super) fn place_of(&self, key: &str) -> Option<usize> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub(super) fn check<T>(&self, key: &str, outcome: Result<T>) {
        if let Err(error) = outcome {
            self.problems.add(self.place_of(key).unwrap_or(self.start), format_args!("{key}: {error}"));
        }
    }

    pub(super) fn require(&self, key: &str) -> Option<()> {
        let is_empty = |value: &DeValue| value.as_array().is_some_and(|items| items.is_empty());
        let found = self.entries.iter().any(|entry| entry.0 == key && !is_empty(entry.2));
        if !found {
            self.problems.add(self.start, format_args!("[{}] needs `{key}`", self.name));
        }
        found.then_some(())
    }

    /// The value of `type`, which is the first of `kinds` unless it is given.
    pub(super) fn kind(&mut self, kinds: &[&'static str]) -> Option<&'static str> {
        self.known.iter_mut().for_each(|known| known.push("type".into()));
        let Some(&(_, at, value)) = self.entries.iter().find(|entry| entry.0 == "type") else {
            return kinds.first().copied();
        };
        let given = scalar(value).unwrap_or_default();
        let kind = kinds.iter().copied().find(|&kind| kind == given);
        if kind.is_none() {
            self.problems.add(at, unknown("type", &given, kinds));
            self.known = None;
        }
        kind
    }

    /// A wrong key is reported and left out, so that the others can still be checked together.
    pub(super) fn read<A: Args>(&mut self) -> Option<A> {
        let command = A::augment_args(Command::new("pipeline").no_binary_name(true));
        let (mut words, mut positional, mut is_complete) = (Vec::new(), vec![OsString::from("--")], true);
        for arg in command.get_arguments() {
            let key = key_of(arg);
            let given =
                self.entries.iter().find(|entry| entry.0 == key).map(|entry| self.words(arg, entry.2));
            let is_needed = arg.is_required_set() || arg.is_positional();
            match given {
                Some(Ok(more)) => if arg.is_positional() { &mut positional } else { &mut words }.extend(more),
                None if arg.is_required_set() => is_complete &= self.require(&key).is_some(),
                None => {}
                Some(failed) => {
                    self.check(&key, failed);
                    is_complete &= !is_needed;
                }
            }
            self.known.iter_mut().for_each(|known| known.push(key.clone()));
        }
        words.extend(positional);
        let parsed = is_complete
            .then(|| command.try_get_matches_from(words).and_then(|matches| A::from_arg_matches(&matches)))?;
        parsed
            .inspect_err(|error| {
                self.problems.add(self.start, format_args!("[{}] {}", self.name, reason(error)))
            })
            .ok()
    }

    /// The words that would give `value` on a command line.
    fn words(&self, arg: &Arg, value: &DeValue) -> Result<Vec<OsString>> {
        let flag = arg.get_long().map(|flag| format!("--{flag}"));
        let values = match (arg.get_action(), value) {
            (ArgAction::SetTrue, _) => {
                let on: bool = scalar(value)?.parse().map_err(|_| Error::usage("write true or false"))?;
                return Ok(flag.filter(|_| on).map(OsString::from).into_iter().collect());
            }
            (_, DeValue::Boolean(_)) => return Err(Error::usage("write a string or a number")),
            (ArgAction::Append, DeValue::Array(items)) => {
                items.iter().map(|item| scalar(item.get_ref())).collect::<Result<_>>()?
            }
            _ => vec![scalar(value)?],
        };
        let mut alone = Arg::new("value").long("value").value_parser(arg.get_value_parser().clone());
        alone = alone.value_delimiter(arg.get_value_delimiter());
        let mut alone = Command::new("pipeline").no_binary_name(true).arg(alone);
        let word = |value: String| {
            alone
                .try_get_matches_from_mut([format!("--value={value}")])
                .map_err(|error| Error::usage(reason(&error)))?;
            let is_path = arg.get_value_hint() == ValueHint::AnyPath && value != "-";
            let mut word = OsString::from(flag.as_ref().map_or(String::new(), |flag| format!("{flag}=")));
            word.push(if is_path { self.folder.join(value) } else { value.into() });
            Ok(word)
        };
        values.into_iter().map(word).collect()
    }

    pub(super) fn report_unknown_keys(&self) {
        let Some(known) = &self.known else { return };
        for &(key, at, _) in self.entries.iter().filter(|entry| known.iter().all(|known| known != entry.0)) {
            self.problems.add(at, format_args!("[{}] {}", self.name, unknown("key", key, known)));
        }
    }
}

fn scalar(value: &DeValue) -> Result<String> {
    match value {
        DeValue::String(text) => expand(text, |name| std::env::var(name).ok()),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map(|number| number.to_string())
            .map_err(Error::usage),
        DeValue::Boolean(on) => Ok(on.to_string()),
        other => Err(Error::usage(format_args!(
            "write one string or whole number here, not this {}",
            other.type_str()
        ))),
    }
}

fn reason(error: &clap::Error) -> String {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    match (error.source(), error.kind()) {
        (Some(cause), _) => cause.to_string(),
        (_, ErrorKind::InvalidValue) if context(ContextKind::InvalidValue).is_empty() => {
            "the value is empty".to_owned()
        }
        (_, ErrorKind::InvalidValue) => format!(
            "{:?} is not one of {}",
            context(ContextKind::InvalidValue),
            context(ContextKind::ValidValue)
        ),
        (_, ErrorKind::MissingRequiredArgument) => {
            let flags = context(ContextKind::InvalidArg);
            let keys: Vec<_> = flags.split([' ', ',']).filter_map(|word| word.strip_prefix("--")).collect();
            format!("also needs {}", keys.join(", ").replace('-', "_"))
        }
        (_, kind) => kind.to_string(),
    }
}
