//! Files with a pattern on each line.

use nerode_automata::{Refusal, Setting};
use nerode_patterns::{Anchoring, Dialect, Notation, Pattern, UNICODE_MARK, has_slashes};

use crate::line::{List, first_of_list};
use crate::rule::BUFFER_FLAGS;
use crate::text::{Fault, Reading, TextFormat, Writing, bail, first_uncommented_line};
use crate::{RegexSyntax, Rule};

/// Bare patterns, which match whole words.
pub(crate) const REGEX: TextFormat = TextFormat {
    first_unit: Some(first_of_list),
    list: Some(List::Patterns),
    write: Some(write),
    separator: Some(""),
    ..TextFormat::new("regex", &["re", "regex"], |text, reading| {
        read_line(text, reading, bare)
    })
};

/// `/pattern/flags`, matching anywhere, over bytes unless it is marked otherwise.
pub(crate) const PCRE: TextFormat = TextFormat {
    first_unit: Some(first_of_list),
    list: Some(|_| List::Rules),
    separator: Some(""),
    recognizes: Some(recognizes_rules),
    ..TextFormat::new("pcre", &["pcre"], |text, reading| {
        read_line(text, reading, between_slashes)
    })
};

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let expression =
        nerode_patterns::expression(writing.automaton, writing.regex_syntax, writing.limits)?;
    out.extend([&expression, "\n"]);
    Ok(())
}

fn recognizes_rules(head: &str) -> bool {
    first_uncommented_line(head, '#').is_some_and(has_slashes)
}

/// What one line of a list says.
struct Parsed {
    /// `None` for a comment.
    rule: Option<Rule>,
    /// A warning that its author may have meant something else.
    doubt: Option<String>,
}

fn read_line(
    text: &str,
    reading: &mut Reading,
    parse: fn(&str, &Reading) -> Result<Parsed, Fault>,
) -> Result<(), Fault> {
    if text.trim().is_empty() {
        return Ok(());
    }
    let name = Some(reading.line_name());
    match parse(text.trim_end_matches(['\r', '\n']), reading) {
        Ok(Parsed { rule, doubt }) => match (rule, doubt) {
            (Some(rule), doubt) => reading.push_rule(rule, doubt.as_deref()),
            (None, Some(doubt)) => reading.warn_named(name, 0, doubt),
            (None, None) => {}
        },
        Err(fault) => reading.fail(name, fault),
    }
    Ok(())
}

fn bare(line: &str, reading: &Reading) -> Result<Parsed, Fault> {
    let options = reading.options();
    let text = if options.dialect == Some(Dialect::Pcre) {
        reading.raw_line()
    } else {
        line.as_bytes()
    };
    let pattern = options.pattern(text, Notation::Line, Anchoring::Whole);
    let has_own_syntax = options.dialect.is_none() && options.regex_syntax != RegexSyntax::Rust;
    Ok(Parsed {
        rule: Some(Rule::new(pattern)),
        doubt: if has_own_syntax {
            None
        } else {
            doubt_of_bare(line)
        },
    })
}

/// The warning for a bare pattern that looks like a comment or a rule, or has stray white space.
fn doubt_of_bare(line: &str) -> Option<String> {
    if line.starts_with("# ") || line.starts_with("#^") || line.starts_with("// ") {
        Some(
            "looks like a comment, but this format has none, so it is a pattern; delete it, or \
             write `\\` before it"
                .into(),
        )
    } else if has_slashes(line) {
        let as_pcre = Setting::InputFormat.with_value("pcre");
        Some(format!(
            "has slashes around it, which are part of the pattern; to read it as a rule, use \
             {as_pcre}"
        ))
    } else if line.trim_matches([' ', '\t']) != line {
        Some("starts or ends with white space, which is part of the pattern".into())
    } else {
        None
    }
}

fn between_slashes(line: &str, reading: &Reading) -> Result<Parsed, Fault> {
    let line = line.trim();
    if let Some(comment) = line.strip_prefix('#') {
        let doubt = has_slashes(comment).then(|| "is commented out, and is not read".into());
        return Ok(Parsed { rule: None, doubt });
    }
    let Some((_, flags)) = line
        .strip_prefix('/')
        .and_then(|rest| rest.rsplit_once('/'))
    else {
        let as_regex = Setting::InputFormat.with_value("regex");
        bail!("a line is `/pattern/flags`; for bare patterns, use {as_regex}");
    };
    if flags.contains(char::is_whitespace) {
        bail!("has text after its flags; a comment needs a line of its own");
    }

    // The line has been decoded, so the pattern is taken from the bytes between the same slashes.
    let text = within_outer_slashes(reading.raw_line());
    let options = reading.options();
    let pattern = match options.dialect {
        None | Some(Dialect::Pcre) => options.pattern_in(
            text,
            options.dialect.map_or(Notation::Rule, Notation::Engine),
            Anchoring::Anywhere,
        ),
        // Nerode puts this mark on the rules that it writes. They are always read as rules, so that
        // such a list means the same under any dialect.
        Some(_) if text.starts_with(UNICODE_MARK.as_bytes()) => {
            Pattern::written(text, Notation::Rule)
                .with_anchoring(options.anchoring.unwrap_or(Anchoring::Anywhere))
        }
        Some(dialect) => {
            let pattern = options.pattern_in(text, Notation::Engine(dialect), Anchoring::Anywhere);
            let rule = Some(Rule::new(pattern.with_flags(flags)));
            return Ok(Parsed { rule, doubt: None });
        }
    };

    let splits_character = pattern.is_over_bytes()
        && !flags.contains('u')
        && str::from_utf8(text).is_ok_and(has_wide_character_in_class);
    let doubt = "has a character of several bytes between `[` and `]`, where each byte counts by \
        itself; write alternatives, as in `(?:é|è)`";
    Ok(Parsed {
        rule: Some(with_snorts_flags(pattern, flags)),
        doubt: splits_character.then(|| doubt.into()),
    })
}

/// The bytes after the first slash and before the last.
fn within_outer_slashes(line: &[u8]) -> &[u8] {
    let is_slash = |&byte: &u8| byte == b'/';
    let after_first = line.splitn(2, is_slash).last().unwrap_or_default();
    after_first.rsplitn(2, is_slash).last().unwrap_or_default()
}

/// Reads flags as Snort does. Most capitals choose a buffer there, `U` among them, so it writes `G`
/// for PCRE's `U`. Its `O` only lifts a limit of the engine, and is dropped.
fn with_snorts_flags(pattern: Pattern, flags: &str) -> Rule {
    let buffers = flags
        .chars()
        .filter_map(|flag| BUFFER_FLAGS.find(flag))
        .fold(0, |bits, position| bits | 1 << position);
    let letters = flags
        .replace(|flag| flag == 'O' || BUFFER_FLAGS.contains(flag), "")
        .replace('G', "U");
    Rule {
        buffers,
        ..Rule::new(pattern.with_flags(&letters))
    }
}

fn has_wide_character_in_class(pattern: &str) -> bool {
    let mut is_inside = false;
    let mut is_escaped = false;
    for c in pattern.chars() {
        match c {
            '[' if !is_escaped => is_inside = true,
            ']' if !is_escaped => is_inside = false,
            _ if is_inside && !c.is_ascii() => return true,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    false
}
