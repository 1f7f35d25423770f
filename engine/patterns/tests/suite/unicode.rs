//! The sets of each dialect against its real engine, on every character that Unicode has assigned.

use itertools::izip;
use nerode_automata::{Limits, Word};
use nerode_patterns::{Anchoring, Dialect, Pattern};
use nerode_testing::engines::{self, Case};
use nerode_testing::word;

/// The characters of a class of the `regex` crate, each as a text.
fn members(class: &str) -> Vec<String> {
    let class = regex::Regex::new(class).unwrap();
    ('\0'..=char::MAX)
        .map(String::from)
        .filter(|text| class.is_match(text))
        .collect()
}

/// The first code points that only the engine matches, after `+`, or that only we do, after `-`.
fn disputed_characters(
    texts: &[String],
    ours: impl Iterator<Item = bool>,
    theirs: Vec<Option<bool>>,
) -> String {
    let disputed =
        izip!(texts, ours, theirs).filter(|&(_, accepts, matches)| matches == Some(!accepts));
    let mut list = String::new();
    for (text, accepts, _) in disputed.take(400) {
        let sign = if accepts { '-' } else { '+' };
        let code = u32::from(text.chars().next().unwrap());
        list += &format!(" {sign}{code:x}");
    }
    list
}

/// Each pattern comes with its flags.
fn agree(dialect: Dialect, texts: &[String], patterns: &[(String, &str)]) {
    if !engines::is_installed(dialect) {
        return;
    }
    let case = |(pattern, flags): &(String, &str)| Case {
        pattern: pattern.clone(),
        flags: (*flags).into(),
        anchoring: Anchoring::Whole,
        is_over_bytes: false,
        texts: Vec::new(),
    };
    let cases: Vec<Case> = patterns.iter().map(case).collect();
    let words: Vec<Word> = texts.iter().map(|text| word(text)).collect();

    let mut differences = Vec::new();
    for (case, verdicts) in cases.iter().zip(engines::ask(dialect, texts, &cases)) {
        let ours = Pattern::new(&case.pattern, dialect)
            .with_flags(&case.flags)
            .automaton(&Limits::default());
        let difference = match (ours, verdicts) {
            (Ok(ours), Some(verdicts)) => {
                disputed_characters(texts, ours.accepts_each(&words), verdicts)
            }
            (Err(_), None) => String::new(),
            (ours, _) => format!("{:?}", ours.err()),
        };
        if !difference.is_empty() {
            differences.push(format!("{} /{}:{difference}", case.pattern, case.flags));
        }
    }
    assert!(
        differences.is_empty(),
        "{dialect}:\n{}",
        differences.join("\n")
    );
}

/// Each of some patterns that spaces separate, with the same flags.
fn with_flags<'a>(flags: &'a str, patterns: &str) -> impl Iterator<Item = (String, &'a str)> {
    patterns
        .split_whitespace()
        .map(move |pattern| (pattern.to_owned(), flags))
}

const PROPERTIES: &str = r"\p{L} \p{Lu} \p{Mn} \p{N} \p{C} \p{Han} \p{Latin} \p{Greek}";

#[test]
fn classes_have_the_characters_of_their_engines() {
    // One ideograph and one syllable stand for their blocks.
    let texts = members(
        r"[\p{Assigned}--\p{Co}--\p{Unified_Ideograph}--\x{ac01}-\x{d7a3}--\x{17001}-\x{187f7}]|中",
    );
    let sets = [
        (
            Dialect::Pcre,
            "u",
            format!(r"\w \d \s \h [[:graph:]] [[:punct:]] {PROPERTIES}"),
        ),
        (Dialect::Python, "", r"\w \d \s".into()),
        (
            Dialect::JavaScript,
            "u",
            r"\s . \p{Lu} \p{Nd} \p{sc=Greek}".into(),
        ),
        (Dialect::Go, "", PROPERTIES.into()),
        (
            Dialect::Java,
            "U",
            r"\w \d \s (?-U)\b. \p{IsHan} \p{Graph} \p{Print} \p{javaWhitespace} \p{InGreek}"
                .into(),
        ),
        (
            Dialect::Ruby,
            "",
            format!(r"(?u)\w \b. [[:alpha:]] [[:word:]] [[:print:]] [[:punct:]] {PROPERTIES}"),
        ),
    ];
    for (dialect, flags, patterns) in sets {
        agree(
            dialect,
            &texts,
            &with_flags(flags, &patterns).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn each_letter_matches_the_cases_that_it_does_in_its_engine() {
    // Python is not read past the first plane. Node.js may know letters that the tables do not.
    let letters = members(r"[\p{Changes_When_Casemapped}&&\x00-\x{ffff}--\x{a7d3}\x{a7d5}]");
    let with_odd_cases = members(
        r"[\x00-\x{24f}\x{345}-\x{3ff}\x{1c80}-\x{1c88}\x{1e9b}-\x{1e9e}\x{1f80}-\x{2132}\x{fb00}-\x{fb06}&&\p{CWCM}]",
    );
    let forms = ["…", "[…-…\x01]"];
    let dialects = [
        (Dialect::Pcre, "iu"),
        (Dialect::Python, "i"),
        (Dialect::JavaScript, "i"),
        (Dialect::JavaScript, "iu"),
        (Dialect::Go, "i"),
        (Dialect::Java, "iu"),
        (Dialect::Ruby, "i"),
    ];
    for (dialect, flags) in dialects {
        let patterns = with_odd_cases
            .iter()
            .flat_map(|letter| forms.map(|form| (form.replace('…', letter), flags)));
        agree(dialect, &letters, &patterns.collect::<Vec<_>>());
    }
}

#[test]
fn the_names_of_characters_are_those_of_the_engines() {
    let names = [
        "DIGIT ONE",
        "hyphen-minus",
        "DIGIT_ONE",
        "-",
        "-ONE",
        "ONE-",
        "",
    ];
    let patterns = names.map(|name| (format!(r"\N{{{name}}}"), ""));
    for dialect in [Dialect::Python, Dialect::Java] {
        agree(dialect, &["1".into(), "-".into()], &patterns);
    }
}
