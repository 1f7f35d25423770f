//! Seeded patterns that are drawn to hit the differences between engines, and texts for them.

use fastrand::Rng;
use nerode_automata::{Automaton, State};

/// Line ends of all kinds, letters with odd cases, digits and spaces outside ASCII, a mark and an
/// emoji.
const CHARACTERS: &str = "aaabbAkKsSfiI1_- \n\n\r\t\x0b\x1c\u{85}\u{a0}\u{2028}\u{feff}\
                          éÉßẞſ\u{212a}İıµσςΣǅﬁ²٣\u{301}中😀𐐀𐐨]{},&#^:\\";

const LITERALS: &str =
    r"a a a a a b b b A k K s S ss st fi i I 1 _ - é É ß ſ İ ı µ σ ς ǅ ﬁ 中 😀 𐐀 ] } { # & , :";
const ESCAPES: &str = r"\d \D \w \W \s \S \h \H \v \V \n \r \t \f \e \a \0 \07 \012 \101 \141
    \0101 \18 \400 \8 \x41 \x6b \xe9 \xc3\xa9 \x4 \x{e9} \x{1F600} \u00e9 \u212a \u0061 \u{e9}
    \u{1F600} \ud83d \ude00 \ud83d\ude00 \U0001F600 \o{141} \cJ \cj \c1 \C-j \N{DIGIT\ ONE}
    \N{U+61} \pL \PL \p{L} \p{Lu} \P{Lu} \p{^Ll} \p{Ll} \p{Lt} \p{Nd} \p{Mn} \p{So} \p{Greek}
    \p{Han} \p{Latin} \p{Script=Greek} \p{IsGreek} \p{InGreek} \p{Alpha} \p{Lower} \p{Upper}
    \p{Punct} \p{Space} \p{Word} \p{Alphabetic} \p{IsAlphabetic} \p{ASCII} \p{Any} \p{Letter}
    \p{L&} \p{greek} \- \] \[ \. \\ \/ \_ \< \> \& \# \é \y \k \g \p \u \Qa-\E \Q]\E \Q\E \E \b";
const ANCHORS: &str = r"^ ^ ^ $ $ $ \A \z \Z \b \b \B \G \K \< [[:<:]]";
const SIGNS: &str = r". . . . \R \N \C [^] []";
const POSIX: &str = "[:alpha:] [:^alpha:] [:upper:] [:lower:] [:^lower:] [:word:] [:^word:]
                     [:space:] [:punct:] [:digit:] [:alnum:] [:ascii:] [:graph:] [:print:]
                     [:blank:] [:cntrl:]";
const RANGES: &str = r"a-z a-z A-Z a-k j-t 0-9 Z-a à-ÿ \x00-\x7f \x80-\xff \u0080-\uffff α-ω 中-😀
    !-- \d-x a-\d z-a -";
const QUANTIFIERS: &str =
    "* * * + + + ? ? ? {2} {2} {1,} {2,} {0,2} {1,2} {2,3} {0} {1} {,2} {,} {2,1} {02}";
const GROUPS: &str = "( ( ( (?: (?: (?: (?: (?> (?> (?> (?= (?! (?<= (?<! (?<n> (?P<n> (?'n' (?|
                      (?i: (?-i: (?s: (?m: (?x: (?a: (?u: (?U:";
const OPTIONS: &str =
    "(?i) (?i) (?-i) (?m) (?s) (?x) (?xx) (?-x) (?a) (?u) (?U) (?d) (?iu) (?^) (?n) (?#c) (?)";
const CALLS: &str = r"(?1) \g<1> \g<n> (?&n) \1";

/// How many times likelier a piece is drawn if the engine takes it. With even chances, the engine
/// would refuse nearly every pattern.
const WEIGHT_OF_USABLE: usize = 8;

/// The pieces that patterns are made of.
pub struct Pieces {
    /// Each of the lists above, with its pieces repeated by their weights.
    lists: Vec<(&'static str, Vec<String>)>,
}

impl Pieces {
    /// `are_usable` tells for some patterns whether the engine takes each.
    pub fn new(are_usable: impl FnOnce(&[String]) -> Vec<bool>) -> Self {
        // A piece is tried on the engine in the place of the `…`.
        let contexts = [
            (LITERALS, "…"),
            (ESCAPES, "…"),
            (ANCHORS, "…"),
            (SIGNS, "…"),
            (POSIX, "[…]"),
            (RANGES, "[…]"),
            (QUANTIFIERS, "a…"),
            (GROUPS, "…a)"),
            (OPTIONS, "…"),
            (CALLS, "(?<n>a)…"),
        ];
        let pieces = |list: &str| {
            list.replace(r"\ ", "\0")
                .split_whitespace()
                .map(|piece| piece.replace('\0', " "))
                .collect::<Vec<_>>()
        };
        let trials = contexts.iter().flat_map(|(list, context)| {
            pieces(list)
                .into_iter()
                .map(|piece| context.replace('…', &piece))
        });
        let mut are_usable = are_usable(&trials.collect::<Vec<_>>()).into_iter();

        let mut lists = Vec::new();
        for (list, _) in contexts {
            let mut weighted = Vec::new();
            for piece in pieces(list) {
                let weight = if are_usable.next().unwrap() {
                    WEIGHT_OF_USABLE
                } else {
                    1
                };
                weighted.extend(vec![piece; weight]);
            }
            lists.push((list, weighted));
        }
        Self { lists }
    }

    fn one(&self, rng: &mut Rng, list: &str) -> String {
        let (_, pieces) = self.lists.iter().find(|(own, _)| *own == list).unwrap();
        pieces[rng.usize(..pieces.len())].clone()
    }

    pub fn pattern(&self, rng: &mut Rng) -> String {
        let pattern = match rng.u8(..10) {
            0 => (0..rng.usize(1..7)).map(|_| self.any_piece(rng)).collect(),
            1 | 2 => self.of_two_letters(rng, 4),
            _ => self.alternatives(rng, 2),
        };
        if rng.u8(..8) == 0 {
            self.one(rng, OPTIONS) + &pattern
        } else {
            pattern
        }
    }

    /// For patterns that are mostly malformed.
    fn any_piece(&self, rng: &mut Rng) -> String {
        match rng.usize(..2 * self.lists.len()) {
            index if index < self.lists.len() => {
                let (list, _) = self.lists[index];
                self.one(rng, list)
            }
            _ => rng
                .choice([
                    "[", "[", "[^", "]", "]", "(", ")", ")", "|", "&&", "-", " ", "?", "+", "a",
                    "\\", "\n",
                ])
                .unwrap()
                .into(),
        }
    }

    /// A pattern over `a` and `b`. It tests the order in which an engine tries alternatives, which
    /// matters in atomic groups and in iterations that match the empty word.
    fn of_two_letters(&self, rng: &mut Rng, depth: usize) -> String {
        if depth == 0 || rng.u8(..8) == 0 {
            return rng
                .choice([
                    "a", "a", "a", "b", "b", "[ab]", "ab", "", "", "^", "$", r"\b",
                ])
                .unwrap()
                .into();
        }
        let [first, second] = [(); 2].map(|()| self.of_two_letters(rng, depth - 1));
        match rng.u8(..10) {
            0..3 => first + &second,
            3 | 4 => format!("(?:{first}|{second})"),
            5 => format!("{}{first}){second}", self.one(rng, GROUPS)),
            _ => format!("(?:{first}){}", self.quantifier(rng)),
        }
    }

    fn quantifier(&self, rng: &mut Rng) -> String {
        let suffix = match rng.u8(..40) {
            0..6 => "?".into(),
            6..10 => "+".into(),
            10 => self.one(rng, QUANTIFIERS),
            11 => rng.choice([" ?", " +", "(?#c)?"]).unwrap().into(),
            _ => String::new(),
        };
        self.one(rng, QUANTIFIERS) + &suffix
    }

    fn alternatives(&self, rng: &mut Rng, depth: usize) -> String {
        let count = if rng.u8(..4) == 0 { 2 } else { 1 };
        let mut sequence = || {
            (0..rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 3, 3]).unwrap())
                .map(|_| self.term(rng, depth))
                .collect()
        };
        (0..count)
            .map(|_| sequence())
            .collect::<Vec<String>>()
            .join("|")
    }

    fn term(&self, rng: &mut Rng, depth: usize) -> String {
        // The atom gets a quantifier one time in `odds`.
        let (atom, odds) = match rng.u8(..100) {
            0..20 if depth > 0 => (
                format!(
                    "{}{})",
                    self.one(rng, GROUPS),
                    self.alternatives(rng, depth - 1)
                ),
                3,
            ),
            0..45 => (self.one(rng, LITERALS), 4),
            45..60 => (self.one(rng, ESCAPES), 4),
            60..75 => (self.class(rng, 1), 4),
            75..86 => (self.one(rng, ANCHORS), 30),
            86..93 => (self.one(rng, SIGNS), 3),
            93..95 => (self.one(rng, OPTIONS), 30),
            95 if rng.u8(..4) == 0 => (self.one(rng, CALLS), 4),
            _ => (
                rng.choice([" ", " ", "\n", "\r", "\x0b", "\u{85}", "#c\n"])
                    .unwrap()
                    .into(),
                8,
            ),
        };
        if rng.u8(..odds) == 0 {
            atom + &self.quantifier(rng)
        } else {
            atom
        }
    }

    fn class(&self, rng: &mut Rng, depth: usize) -> String {
        let opening = if rng.u8(..3) == 0 { "[^" } else { "[" };
        let member = |rng: &mut Rng| match rng.u8(..40) {
            0..10 => self.one(rng, LITERALS),
            10..21 => self.one(rng, ESCAPES),
            21..31 => self.one(rng, RANGES),
            31..35 => self.one(rng, POSIX),
            35 | 36 if depth > 0 => self.class(rng, depth - 1),
            37 | 38 if depth > 0 => {
                format!("{}&&{}", self.one(rng, RANGES), self.class(rng, depth - 1))
            }
            _ => rng
                .choice([" ", "^", "[", "\\w&&a-k", "--"])
                .unwrap()
                .into(),
        };
        format!(
            "{opening}{}]",
            (0..rng.usize(1..4))
                .map(|_| member(rng))
                .collect::<String>()
        )
    }
}

/// Words of the automaton, words that are one step from those, and texts of the pattern's own
/// characters.
pub fn texts(
    rng: &mut Rng,
    pattern: &str,
    automaton: Option<&Automaton>,
    is_over_bytes: bool,
) -> Vec<String> {
    let usable = |text: &str| {
        text.chars()
            .filter(|&c| !is_over_bytes || c <= '\u{ff}')
            .collect::<Vec<_>>()
    };
    let common = usable(CHARACTERS);
    let own = usable(&format!("{pattern}{}aabb\n", pattern.to_uppercase()));
    let mut character = |rng: &mut Rng| {
        let pool = if rng.bool() { &common } else { &own };
        *rng.choice(pool).unwrap()
    };
    let mut texts = vec![Vec::new()];
    for _ in 0..10 {
        texts.push((0..rng.usize(1..4)).map(|_| character(rng)).collect());
        texts.push(
            (0..rng.usize(1..6))
                .map(|_| if rng.bool() { 'a' } else { 'b' })
                .collect(),
        );
        let Some(word) = automaton.and_then(|automaton| word(rng, automaton, &mut character))
        else {
            continue;
        };
        let mut changed = word.clone();
        let at = rng.usize(..=word.len());
        let removed = at..word.len().min(at + rng.usize(..2));
        changed.splice(removed, (rng.u8(..4) > 0).then(|| character(rng)));
        texts.extend([word, changed]);
    }
    texts.into_iter().map(String::from_iter).collect()
}

/// The word of a random walk, if that soon accepts. Backtracking engines can take ages on a long
/// text.
fn word(
    rng: &mut Rng,
    automaton: &Automaton,
    character: &mut impl FnMut(&mut Rng) -> char,
) -> Option<Vec<char>> {
    let mut state: State = *rng.choice(automaton.initial())?;
    let mut word = Vec::new();
    for _ in 0..20 {
        let moves: Vec<_> = automaton.moves(state).collect();
        if word.len() > 7 {
            break;
        } else if automaton.accepting()[state] && (moves.is_empty() || rng.bool()) {
            return Some(word);
        }
        let (class, target) = rng.choice(moves)?;
        let spans = automaton.alphabet().spans();
        if let Some(&(first, ..)) = spans.iter().find(|&&(.., own)| own == class) {
            let is_member = |c: &char| automaton.alphabet().class_of(&(*c).into()) == Some(class);
            word.push(
                (0..200)
                    .map(|_| character(rng))
                    .find(is_member)
                    .unwrap_or(first),
            );
        }
        state = target;
    }
    None
}
