//! Files with a pattern on each line.

use nerode_automata::{Automaton, Limits, SymbolSet};

use super::compile::compile;
use super::expression::{Expression, Sets, Side};
use super::{pcre, write};
use crate::line::{BUFFER_FLAGS, List, UNICODE_MARK, first_of_list};
use crate::text::{Fault, Reading, TextFormat, bail, content_lines};
use crate::{ReadOptions, RegexSyntax};

/// Patterns that match whole words.
pub(crate) const REGEX: TextFormat = TextFormat {
    first_unit: Some(first_of_list),
    list: Some(List::Patterns),
    write: Some(write::line),
    separator: Some(""),
    ..TextFormat::new("regex", &["re", "regex"], |text, reading| line(text, reading, whole_word))
};

/// `/pattern/flags`, matching anywhere, over bytes unless it is marked otherwise.
pub(crate) const PCRE: TextFormat = TextFormat {
    first_unit: Some(first_of_list),
    list: Some(|_| List::Rules),
    separator: Some(""),
    recognizes: Some(recognizes_rules),
    ..TextFormat::new("pcre", &["pcre"], |text, reading| line(text, reading, rule))
};

/// PCRE's flags, those of the buffers, and some that do not change what matches.
fn is_flag(flag: char) -> bool {
    "imsxAEGOg".contains(flag) || BUFFER_FLAGS.contains(flag)
}

pub(super) fn is_rule(line: &str) -> bool {
    line.trim().strip_prefix('/').and_then(|rest| rest.rsplit_once('/')).is_some_and(|(body, flags)| {
        !body.is_empty() && !body.starts_with(['*', '/']) && flags.len() < 6 && flags.chars().all(is_flag)
    })
}

fn recognizes_rules(head: &str) -> bool {
    content_lines(head).find(|(_, line)| !line.starts_with('#')).is_some_and(|(_, line)| is_rule(line))
}

/// What the author of a line of `.re` may have meant otherwise.
fn doubt(pattern: &str) -> Option<&'static str> {
    Some(if pattern.starts_with("# ") || pattern.starts_with("// ") {
        "looks like a comment, but this format has none, so it is a pattern; delete it, or write `\\` before it"
    } else if is_rule(pattern) {
        "has slashes around it, which are part of the pattern; to read it as a rule, use --from pcre"
    } else if pattern.contains("&&[") {
        "`&&[` within a class is read as an intersection, as in Java; for PCRE's meaning write `\\&&[`"
    } else if pattern.trim_matches([' ', '\t']) != pattern {
        "starts or ends with white space, which is part of the pattern"
    } else {
        return None;
    })
}

fn line(
    text: &str,
    reading: &mut Reading,
    read: fn(&str, &mut Reading) -> Result<Option<Automaton>, Fault>,
) -> Result<(), Fault> {
    let name = Some(reading.line_name());
    match content_lines(text).next().map_or(Ok(None), |_| read(text.trim_end_matches(['\r', '\n']), reading))
    {
        Ok(Some(automaton)) => reading.push(name, Some(0), automaton, None),
        Ok(None) => {}
        Err(fault) => reading.fail(name, fault),
    }
    Ok(())
}

fn whole_word(pattern: &str, reading: &mut Reading) -> Result<Option<Automaton>, Fault> {
    let (automaton, warning) = whole(pattern, reading.options(), &reading.limits)?;
    let doubt = doubt(pattern).filter(|_| reading.options().regex_syntax == RegexSyntax::Rust);
    if let Some(cause) = warning.or(doubt.map(String::from)) {
        reading.warn_named(Some(reading.line_name()), 0, cause);
    }
    Ok(Some(automaton))
}

/// The automaton of a listed pattern that matches whole words, and perhaps a warning.
pub(super) fn whole(
    pattern: &str,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<(Automaton, Option<String>), Fault> {
    if options.regex_syntax != RegexSyntax::Rust {
        return super::read(pattern, options, limits);
    }
    let mut sets = Sets::default();
    Ok((compile(&pcre::parse_text(pattern, "", &mut sets)?, &sets, limits)?, None))
}

fn rule(line: &str, reading: &mut Reading) -> Result<Option<Automaton>, Fault> {
    let line = line.trim();
    if let Some(comment) = line.strip_prefix('#') {
        if is_rule(comment) {
            reading.warn_named(Some(reading.line_name()), 0, "is commented out, and is not read".into());
        }
        return Ok(None);
    }
    let Some((_, flags)) = line.strip_prefix('/').and_then(|rest| rest.rsplit_once('/')) else {
        bail!("a line is `/pattern/flags`; for bare patterns that match whole words, use --from regex");
    };
    match flags.chars().find(|&flag| !is_flag(flag)) {
        Some(flag) if flag.is_whitespace() => {
            bail!("has text after its flags; a comment needs a line of its own")
        }
        Some(flag) => bail!("the flag `{flag}` is not supported"),
        None => {}
    }
    // The text has been decoded, so the pattern is taken from the bytes between the same slashes.
    let after_first = reading.raw_line().splitn(2, |&byte| byte == b'/').last().unwrap_or_default();
    let pattern = after_first.rsplitn(2, |&byte| byte == b'/').last().unwrap_or_default();
    if let Some(pattern) = pattern.strip_prefix(UNICODE_MARK.as_bytes()) {
        let Ok(pattern) = str::from_utf8(pattern) else {
            bail!("starts with `{UNICODE_MARK}`, and is not UTF-8")
        };
        return anywhere(Rule::Characters(pattern), flags, &reading.limits).map(Some);
    }
    let automaton = anywhere(Rule::Bytes(pattern), flags, &reading.limits)?;
    if str::from_utf8(pattern).is_ok_and(has_wide_character_in_class) {
        let cause = "has a character of several bytes between `[` and `]`, where each byte counts by itself; write alternatives, as in `(?:é|è)`";
        reading.warn_named(Some(reading.line_name()), 0, cause.into());
    }
    Ok(Some(automaton))
}

fn has_wide_character_in_class(pattern: &str) -> bool {
    let (mut is_inside, mut is_escaped) = (false, false);
    pattern.chars().any(|c| {
        is_inside = if !is_escaped && "[]".contains(c) { c == '[' } else { is_inside };
        is_escaped = c == '\\' && !is_escaped;
        is_inside && !c.is_ascii()
    })
}

/// A pattern that searches texts of bytes, or texts of Unicode characters.
pub(super) enum Rule<'a> {
    Bytes(&'a [u8]),
    Characters(&'a str),
}

/// The automaton of the texts in which a rule matches.
pub(super) fn anywhere(rule: Rule, flags: &str, limits: &Limits) -> Result<Automaton, Fault> {
    let mut sets = Sets::default();
    let last = if matches!(rule, Rule::Bytes(_)) { '\u{ff}' } else { char::MAX };
    let anything = sets.any_of(SymbolSet::from_ranges([('\0', last)])).repeated(0, None);
    let mut expression = match rule {
        Rule::Bytes(pattern) => pcre::parse_bytes(pattern, flags, &mut sets)?,
        Rule::Characters(pattern) => pcre::parse_text(pattern, flags, &mut sets)?,
    };
    expression.open_towards(Side::Ahead);
    let before = (!flags.contains('A')).then(|| {
        expression.open_towards(Side::Behind);
        anything.clone()
    });
    let parts = before.into_iter().chain([expression, anything]).collect();
    Ok(compile(&Expression::Sequence(parts), &sets, limits)?)
}
