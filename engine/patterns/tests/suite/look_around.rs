//! Look-around against libpcre2, and against its definition where libpcre2 cannot go.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use nerode_automata::{Automaton, Limits, check};
use nerode_formats::regex;
use nerode_testing::tools::corpus;
use nerode_testing::{canonical, parse, texts, word};

use crate::pcre2::{self, Pattern};

#[derive(Debug)]
enum Tree {
    /// Its spelling, and the characters that it matches.
    Set(&'static str, &'static str),
    Anchor(&'static str),
    Sequence(Box<[Tree; 2]>),
    Choice(Box<[Tree; 2]>),
    Star(Box<Tree>),
    Look(&'static str, Box<Tree>),
}

impl Tree {
    /// With `length`, every match has that many characters. With `is_bounded`, each look-behind has
    /// a fixed length too, as libpcre2 demands.
    fn random(rng: &mut Rng, depth: usize, length: Option<usize>, is_bounded: bool) -> Self {
        let part =
            |rng: &mut Rng, length| Self::random(rng, depth.saturating_sub(1), length, is_bounded);
        match (rng.u8(..if depth == 0 { 2 } else { 12 }), length) {
            (0 | 1, None | Some(1)) => {
                let sets = [
                    ("a", "a"),
                    ("b", "b"),
                    ("[ab]", "ab"),
                    (r"\n", "\n"),
                    ("[^a]", "b\n"),
                    (r"[\s\S]", "ab\n"),
                ];
                let (spelling, members) = sets[rng.usize(..sets.len())];
                Self::Set(spelling, members)
            }
            (2, None) | (0..=2, Some(0)) => Self::Anchor([r"\A", r"\z", r"\b", ""][rng.usize(..4)]),
            (3..=6, None | Some(0)) => {
                let opening = ["?=", "?!", "?<=", "?<!"][rng.usize(..4)];
                let length = (is_bounded && opening.contains('<')).then(|| rng.usize(..3));
                Self::Look(opening, part(rng, length).into())
            }
            (7, None) => Self::Star(part(rng, None).into()),
            (8, _) => Self::Choice([part(rng, length), part(rng, length)].into()),
            _ => {
                let first = length.map(|length| rng.usize(..=length));
                let second = length.zip(first).map(|(whole, first)| whole - first);
                Self::Sequence([part(rng, first), part(rng, second)].into())
            }
        }
    }

    fn spelled(&self) -> String {
        match self {
            Self::Set(spelling, _) | Self::Anchor(spelling) => (*spelling).into(),
            Self::Sequence(parts) => parts[0].spelled() + &parts[1].spelled(),
            Self::Choice(parts) => format!("(?:{}|{})", parts[0].spelled(), parts[1].spelled()),
            Self::Star(body) => format!("(?:{})*", body.spelled()),
            Self::Look(opening, body) => format!("({opening}{})", body.spelled()),
        }
    }

    /// Where the matches that start at a position end.
    fn ends(&self, text: &[u8], at: usize) -> BTreeSet<usize> {
        let only_if = |holds: bool, end: usize| holds.then_some(end).into_iter().collect();
        let is_word = |at: usize| text.get(at).is_some_and(u8::is_ascii_alphabetic);
        match self {
            Self::Set(_, members) => only_if(
                text.get(at).is_some_and(|c| members.as_bytes().contains(c)),
                at + 1,
            ),
            Self::Anchor(r"\A") => only_if(at == 0, at),
            Self::Anchor(r"\z") => only_if(at == text.len(), at),
            Self::Anchor(r"\b") => only_if(is_word(at.wrapping_sub(1)) != is_word(at), at),
            Self::Anchor(_) => only_if(true, at),
            Self::Sequence(parts) => parts[0]
                .ends(text, at)
                .into_iter()
                .flat_map(|at| parts[1].ends(text, at))
                .collect(),
            Self::Choice(parts) => parts.iter().flat_map(|part| part.ends(text, at)).collect(),
            Self::Star(body) => {
                let mut ends = BTreeSet::from([at]);
                for start in at..=text.len() {
                    if ends.contains(&start) {
                        ends.extend(body.ends(text, start));
                    }
                }
                ends
            }
            Self::Look(opening, body) => {
                let matches = match opening.contains('<') {
                    true => (0..=at).any(|start| body.ends(text, start).contains(&at)),
                    false => !body.ends(text, at).is_empty(),
                };
                only_if(matches != opening.ends_with('!'), at)
            }
        }
    }
}

#[test]
fn look_around_matches_what_pcre2_matches() {
    if !pcre2::is_installed() {
        return;
    }
    let mut rng = Rng::with_seed(1);
    for flags in ["", "u"] {
        let pattern = |_| Pattern {
            text: Tree::random(&mut rng, 5, None, true).spelled(),
            flags: flags.into(),
        };
        let patterns: Vec<_> = (0..1500)
            .map(pattern)
            .filter(|pattern| !pattern.text.is_empty())
            .collect();
        let agreement = pcre2::compare(&patterns, &texts(&["a", "b", "\n"], 5), |_| Vec::new());
        assert!(agreement.refused.is_empty(), "{agreement:?}");
        assert!(agreement.patterns > 1300, "{agreement:?}");
        assert!(agreement.matched > 3000, "{agreement:?}");
    }
}

#[test]
fn look_behind_of_any_length_has_its_definition() {
    let mut rng = Rng::with_seed(2);
    let texts = texts(&["a", "b", "\n"], 4);
    for _ in 0..1200 {
        let tree = Tree::random(&mut rng, 5, None, false);
        let pattern = tree.spelled();
        let whole = regex(&pattern).unwrap();
        let anywhere = parse("x.pcre", format!("/{pattern}/"));
        for text in &texts {
            let ends = |at| tree.ends(text.as_bytes(), at);
            assert_eq!(
                whole.accepts(&word(text)),
                ends(0).contains(&text.len()),
                "{pattern} on {text:?}"
            );
            let is_found = (0..=text.len()).any(|at| !ends(at).is_empty());
            assert_eq!(
                anywhere.accepts(&word(text)),
                is_found,
                "/{pattern}/ on {text:?}"
            );
        }
    }
}

#[test]
fn long_look_around_stays_linear() {
    for (looking, plain) in [
        ("/(?<=a.{40})b/s", "/a.{40}b/s"),
        ("/(?=.*a.{40}b)/s", "/a.{40}b/s"),
        ("/(?<!a.{40})b/s", "/[^a].{40}b|^.{0,40}b/s"),
    ] {
        let [looking, plain] = [looking, plain].map(|rule| parse("x.pcre", rule));
        assert!(looking.states() < 500, "{}", looking.states());
        assert!(
            check::equivalent(
                &looking,
                &plain,
                &nerode_backends::auto(),
                &Limits::default()
            )
            .unwrap()
            .is_yes()
        );
    }
}

#[test]
fn an_anchor_adds_no_symbol_to_the_alphabet_and_a_look_around_does() {
    let symbols = |pattern| regex(pattern).unwrap().alphabet().symbols().to_string();
    assert_eq!([symbols(r"^\ba$"), symbols("(?!b)a")], ["a", "a,b"]);
    assert_eq!(
        canonical(&regex("(?i)(?!b)[a-c]").unwrap()),
        canonical(&regex("[acAC]").unwrap())
    );
}

/// The word of a random walk through a trim automaton, which tends to end in acceptance.
/// `characters` has some of each class.
fn walk(rng: &mut Rng, trim: &Automaton, characters: &[Vec<char>]) -> Vec<char> {
    let mut word = Vec::new();
    let Some(&(mut state)) = rng.choice(trim.initial()) else {
        return word;
    };
    while word.len() < 200 && (!trim.accepting()[state] || rng.u8(..3) == 0) {
        // Higher states tend to be nearer to the end, so take the highest of three.
        let moves: Vec<_> = trim.moves(state).collect();
        let drawn = (0..3).filter_map(|_| rng.choice(&moves));
        let Some(&(class, target)) = drawn.max_by_key(|(_, target)| *target) else {
            break;
        };
        if let Some(members) = characters.get(class.index()) {
            word.extend(rng.choice(members));
        }
        state = target;

        // Without this, a cycle that adds no character could go on for ever.
        if rng.u16(..1000) == 0 {
            break;
        }
    }
    word
}

/// ASCII words of walks through an automaton, and slight changes of them.
fn probes(rng: &mut Rng, automaton: &Automaton) -> Vec<String> {
    let trim = automaton.trim();
    let mut characters: Vec<Vec<char>> = Vec::new();
    for set in trim.alphabet().sets().iter() {
        let first = set.listed().take(128).flat_map(|symbol| symbol.as_char());
        characters.push(first.filter(char::is_ascii).collect());
    }

    let mut words = Vec::new();
    for _ in 0..20 {
        let mut word = walk(rng, &trim, &characters);
        for _ in 0..4 {
            words.push(word.iter().collect());

            let at = rng.usize(..=word.len());
            let other = rng.choice(&characters).and_then(|class| rng.choice(class));
            let removed = at..word.len().min(at + rng.usize(..2));
            let inserted = other.filter(|_| rng.bool());
            word.splice(removed, inserted.copied());
        }
    }
    words
}

/// The patterns with look-around in a list, which is a `.pcre` or an `.re`.
fn patterns_that_look_around(path: &Path) -> Vec<Pattern> {
    let bytes = std::fs::read(path).unwrap();
    let has_rules = path.extension().unwrap() == "pcre";
    let mut patterns = Vec::new();
    for line in String::from_utf8_lossy(&bytes).lines() {
        let (text, flags) = match line
            .strip_prefix('/')
            .and_then(|rule| rule.rsplit_once('/'))
        {
            Some(rule) if has_rules => rule,
            _ => (line, "u"),
        };
        let looks_around = ["(?=", "(?!", "(?<=", "(?<!"]
            .iter()
            .any(|opening| line.contains(opening));
        // Java's intersection of classes is read as Java reads it, with a warning.
        if looks_around && !text.contains("&&[") {
            patterns.push(Pattern {
                text: text.into(),
                flags: flags.into(),
            });
        }
    }
    patterns
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn real_look_around_matches_what_pcre2_matches() {
    if !pcre2::is_installed() {
        return;
    }
    let mut patterns = Vec::new();
    for file in [
        "patterns/snort.pcre",
        "patterns/regexlib.re",
        "rules/lists/devices.pcre",
        "rules/lists/regexeval.re",
    ] {
        let Some(path) = corpus(file) else {
            return;
        };
        patterns.extend(patterns_that_look_around(&path));
    }

    let mut rng = Rng::with_seed(1);
    let agreement = pcre2::compare(&patterns, &[], |automaton| probes(&mut rng, automaton));
    assert!(agreement.patterns > 440, "{agreement:?}");
    assert!(agreement.matched > 8000, "{agreement:?}");
    assert!(agreement.unmatched > 8000, "{agreement:?}");
}
