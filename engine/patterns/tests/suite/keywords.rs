//! Searches for many keywords have large NFAs whose subsets are small.

use fastrand::Rng;
use itertools::Itertools;
use nerode_automata::{Automaton, Determinizer, Limits, Refusal};
use nerode_patterns::{Anchoring, Dialect, Pattern};
use nerode_testing::word;

const NO_OTHER_ROUTE: Determinizer =
    Determinizer(|_, _| Err(Refusal::Unsupported("plain subsets gave up".into())));

#[test]
fn plain_subsets_finish_a_search_for_keywords() {
    let mut rng = Rng::with_seed(1);
    let mut keyword = || (0..8).map(|_| rng.lowercase()).collect::<String>();
    let keywords = (0..1000).map(|_| keyword()).collect_vec();
    let source = format!("(?:{}).{{3}}=", keywords.join("|"));

    let limits = Limits::default();
    let pattern = Pattern::new(&source, Dialect::Rust).with_anchoring(Anchoring::Anywhere);
    let nfa = pattern.automaton(&limits).unwrap();
    let dfa = nfa.to_dfa_by(NO_OTHER_ROUTE, &limits).unwrap().into_owned();
    let dfa = Automaton::from(dfa);

    let engine = regex::Regex::new(&source).unwrap();
    for (keyword, end) in keywords.iter().zip(["abc=", "ab=", "abcd="].iter().cycle()) {
        let text = format!("x{keyword}{end}");
        assert_eq!(dfa.accepts(&word(&text)), engine.is_match(&text), "{text}");
    }
}
