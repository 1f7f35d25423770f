//! Substring search.

use crate::scan::{Scanner, Subset};
use crate::{Automaton, Limits, Refusal, Symbol};

/// Finds every position of a text at which a word of a language ends, overlapping ones included.
///
/// The text is given a character at a time, and is not kept. The time is linear in its length, and
/// the memory is bounded, however large the DFA of the language would be.
///
/// ```
/// # use nerode_automata::{Builder, Finder, Limits};
/// # let mut builder = Builder::new();
/// # let [p, q, r] = [(); 3].map(|()| builder.add_state());
/// # builder.set_initial(p);
/// # builder.add(p, "a", q);
/// # builder.add(q, "a", r);
/// # builder.set_accepting(r);
/// # let twice_a = builder.finish().unwrap();
/// let mut finder = Finder::new(&twice_a, &Limits::default());
/// let ends: Vec<bool> = "baaa".chars().map(|c| finder.push(c)).collect();
/// assert_eq!(ends, [false, false, true, true]);
/// ```
pub struct Finder<'a> {
    automaton: &'a Automaton,
    scanner: Scanner<'a>,
    subset: Subset,
    /// The letters of the first 256 code points. A letter is a class, or the number after the last
    /// class for a character that is in none.
    letters: [u32; 256],
}

fn letter(automaton: &Automaton, c: char) -> usize {
    let alphabet = automaton.alphabet();
    alphabet
        .class_of(&Symbol::from(c))
        .map_or(alphabet.class_count(), |class| class.index())
}

impl<'a> Finder<'a> {
    /// A finder at the start of a text. The limits bound what it remembers, and never make it
    /// refuse.
    pub fn new(automaton: &'a Automaton, limits: &Limits) -> Self {
        let letters = std::array::from_fn(|code| letter(automaton, char::from(code as u8)) as u32);
        Self {
            automaton,
            scanner: Scanner::new(automaton, limits),
            subset: Subset::START,
            letters,
        }
    }

    /// Reads the next character, and tells whether a word ends with it.
    #[inline]
    pub fn push(&mut self, c: char) -> bool {
        let letter = match self.letters.get(c as usize) {
            Some(&letter) => letter as usize,
            None => letter(self.automaton, c),
        };
        self.subset = self.scanner.step(self.subset, letter);
        self.is_at_end()
    }

    /// Refuses to go on once the time is up. It is cheap enough to follow each character.
    #[doc(hidden)]
    #[inline]
    pub fn check_time(&mut self, limits: &Limits) -> Result<(), Refusal> {
        self.scanner.check_time(limits)
    }

    /// Whether a word ends where the text so far does. Before the first character, only the empty
    /// word can.
    #[inline]
    pub fn is_at_end(&self) -> bool {
        self.scanner.accepts(self.subset)
    }
}
