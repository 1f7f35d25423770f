//! Parsers for the values of flags.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use nerode_formats::Format;

/// The smallest `--memory`. The program itself takes a good part of it.
const MIN_MEMORY: u64 = 32 << 20;

/// The name of one of the formats that are wanted.
pub fn format(wanted: fn(&Format) -> bool) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().filter(wanted).map(Format::name))
        .try_map(|name| name.parse::<Format>())
}

/// One of some names, each of which stands for a value.
pub fn choice<T: Clone + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&(name, _)| name);
    PossibleValuesParser::new(names).try_map(|given: String| {
        let chosen = choices.iter().find(|(name, _)| *name == given);
        chosen.map(|(_, value)| value.clone()).ok_or("unknown")
    })
}

/// A whole number, which may have `_` or `,` between its digits.
pub fn number<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.replace(['_', ','], "")
        .parse()
        .map_err(|error: T::Err| error.to_string())
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(time)) if !time.is_zero() => Ok(time),
        _ => Err("expected a positive number of seconds, such as 10 or 0.5"),
    }
}

pub fn memory(text: &str) -> Result<usize, String> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes) if bytes >= MIN_MEMORY => Ok(usize::try_from(bytes).unwrap_or(usize::MAX)),
        Ok(_) => Err(format!("the least is {}M", MIN_MEMORY >> 20)),
        Err(_) => Err("expected a size such as 512M or 4G".into()),
    }
}

/// Parses flags that came inside the value of another flag, whose name is `name`.
pub fn parse<T: Args>(name: &'static str, words: &[String]) -> Result<T, clap::Error> {
    let command = T::augment_args(clap::Command::new(name).no_binary_name(true));
    T::from_arg_matches(&command.try_get_matches_from(words)?)
}
