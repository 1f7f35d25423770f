//! Ignoring case: which characters of a text a character of a pattern then matches.

use std::sync::LazyLock;

use itertools::Itertools;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::code_points::CodePoints;
use super::properties::Version;

/// Sorted pairs of a character of a pattern and another character that it matches.
#[derive(Debug)]
pub struct Case(Vec<(u32, u32)>);

/// Simple case folding has joined each of these with another letter only since Unicode 15.1.
const FOLDED_SINCE_15_1: [char; 3] = ['\u{1fd3}', '\u{1fe3}', '\u{fb05}'];

impl Case {
    pub fn from_pairs(pairs: impl IntoIterator<Item = (char, char)>) -> Self {
        let codes = pairs
            .into_iter()
            .filter(|(own, other)| own != other)
            .map(|(own, other)| (own.into(), other.into()));
        Self(codes.sorted_unstable().dedup().collect())
    }

    /// Characters match if they have the same key.
    pub fn by_key<K: Ord>(version: Version, key: impl Fn(char) -> K) -> Self {
        let keyed = Self::letters(version)
            .map(|c| (key(c), c))
            .sorted()
            .collect_vec();
        let groups = keyed
            .chunk_by(|(left, _), (right, _)| left == right)
            .map(|group| group.iter().map(|&(_, letter)| letter));
        Self::from_pairs(groups.flat_map(|group| group.clone().cartesian_product(group)))
    }

    /// Every character that has another case.
    pub fn letters(version: Version) -> impl Iterator<Item = char> {
        static LETTERS: LazyLock<CodePoints> =
            LazyLock::new(|| Version::Latest.union("Changes_When_Casemapped"));
        LETTERS
            .chars()
            .filter(move |&c| version.known().contains(c.into()))
    }

    /// Only the letters of ASCII have case.
    pub fn ascii() -> &'static Self {
        static ASCII: LazyLock<Case> = LazyLock::new(|| {
            let letters = ('a'..='z').zip('A'..='Z');
            Case::from_pairs(letters.flat_map(|(lower, upper)| [(lower, upper), (upper, lower)]))
        });
        &ASCII
    }

    /// Unicode's simple case folding.
    pub fn simple(version: Version) -> &'static Self {
        fn make(version: Version) -> Case {
            let is_unfolded = |c| version < Version::Latest && FOLDED_SINCE_15_1.contains(&c);
            Case::by_key(version, |c| (Case::least_variant(c), is_unfolded(c)))
        }
        static V13: LazyLock<Case> = LazyLock::new(|| make(Version::V13));
        static V14: LazyLock<Case> = LazyLock::new(|| make(Version::V14));
        static LATEST: LazyLock<Case> = LazyLock::new(|| make(Version::Latest));
        match version {
            Version::V13 => &V13,
            Version::V14 => &V14,
            Version::Latest => &LATEST,
        }
    }

    /// The least character that has the same simple case folding.
    pub fn least_variant(c: char) -> char {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        class.ranges()[0].start()
    }

    /// The pairs whose first character, that of the pattern, is within a range.
    pub fn pairs(&self, (first, last): (u32, u32)) -> &[(u32, u32)] {
        let start = self.0.partition_point(|&(own, _)| own < first);
        let end = self.0.partition_point(|&(own, _)| own <= last);
        &self.0[start..end]
    }

    /// All that these characters match.
    pub fn fold(&self, set: &CodePoints) -> CodePoints {
        let others = set
            .ranges()
            .iter()
            .flat_map(|&range| self.pairs(range))
            .map(|&(_, other)| (other, other));
        CodePoints::from_ranges(set.ranges().iter().copied().chain(others))
    }
}

/// Unicode's simple mapping, which always gives one character.
pub fn simple_lowercase(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

/// Unicode's simple mapping, which always gives one character.
pub fn simple_uppercase(c: char) -> char {
    if let Ok(capital) = c.to_uppercase().exactly_one() {
        return capital;
    }
    // Of the letters that become several in upper case, only the Greek ones with an iota below
    // have a single capital too. It stands this far after the small letter.
    let offset = match c {
        '\u{1f80}'..='\u{1faf}' if u32::from(c) & 8 == 0 => 8,
        '\u{1fb3}' | '\u{1fc3}' | '\u{1ff3}' => 9,
        _ => 0,
    };
    char::from_u32(u32::from(c) + offset).unwrap_or(c)
}

/// Unicode's full case folding, where it gives several characters, as it gives `ss` for `ß`.
pub fn full_folding(c: char) -> Option<Vec<char>> {
    let folded = c
        .to_lowercase()
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .collect_vec();
    (folded.len() > 1).then_some(folded)
}
