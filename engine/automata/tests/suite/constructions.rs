//! Each construction against its definition, on all short words.

use fastrand::Rng;
use nerode_automata::{Automaton, Class, Limits, Symbol, SymbolSet, Word, build};
use nerode_testing::plain::Plain;
use nerode_testing::{automaton, canonical, word, words};

const SYMBOLS: &[&str] = &["a", "b", "coin"];

/// Three random operands, and the words on which the result of a construction is tried.
struct Trial<'a> {
    plains: [Plain; 3],
    automata: [Automaton; 3],
    words: &'a [Word],
}

impl Trial<'_> {
    #[track_caller]
    fn assert_language(
        &self,
        name: &str,
        result: &Automaton,
        definition: &dyn Fn(&[Symbol]) -> bool,
    ) {
        for (word, accepts) in self.words.iter().zip(result.accepts_each(self.words)) {
            assert_eq!(
                accepts,
                definition(word),
                "{name} of {:?} on {word:?}",
                self.plains
            );
        }
    }

    fn boolean_operations(&self, limits: &Limits) {
        let [p, q, r] = &self.plains;
        let [a, b, c] = &self.automata;

        let union = build::union(&[a, b, c], limits).unwrap();
        self.assert_language("union", &union, &|w| {
            p.accepts(w) || q.accepts(w) || r.accepts(w)
        });

        let product = build::intersection(&[a, b, c], limits).unwrap();
        self.assert_language("intersection", &product, &|w| {
            p.accepts(w) && q.accepts(w) && r.accepts(w)
        });

        let difference = build::difference(a, b, limits).unwrap();
        self.assert_language("difference", &difference, &|w| {
            p.accepts(w) && !q.accepts(w)
        });

        let symmetric = build::symmetric_difference(a, b, limits).unwrap();
        self.assert_language("symmetric", &symmetric, &|w| p.accepts(w) != q.accepts(w));

        let is_in_alphabet = |symbol: &Symbol| a.alphabet().class_of(symbol).is_some();
        let complement = build::complement(a, limits).unwrap();
        self.assert_language("complement", &complement, &|w| {
            w.iter().all(is_in_alphabet) && !p.accepts(w)
        });

        let without_a = a
            .over(&SymbolSet::from_names(["b", "coin"]), limits)
            .unwrap();
        let complement = build::complement(&without_a, limits).unwrap();
        self.assert_language("complement over", &complement, &|w| {
            !w.contains(&'a'.into()) && !p.accepts(w)
        });
    }

    fn regular_operations(&self, limits: &Limits) {
        let [p, q, r] = &self.plains;
        let [a, b, c] = &self.automata;

        let concatenation = build::concatenation(&[a, b, c], limits).unwrap();
        let in_last_two =
            |w: &[Symbol]| (0..=w.len()).any(|at| q.accepts(&w[..at]) && r.accepts(&w[at..]));
        self.assert_language("concatenation", &concatenation, &|w| {
            (0..=w.len()).any(|at| p.accepts(&w[..at]) && in_last_two(&w[at..]))
        });

        self.assert_language("star", &build::star(a), &|w| in_star(p, w));
        self.assert_language("reverse", &build::reverse(a), &|w| {
            p.accepts(&w.iter().rev().cloned().collect::<Word>())
        });
    }

    /// These change the shape of an automaton, and keep its language.
    fn normal_forms(&self, limits: &Limits) {
        let automaton = &self.automata[0];
        let unchanged = &|w: &[Symbol]| self.plains[0].accepts(w);

        let dfa = build::determinize(automaton, limits).unwrap();
        self.assert_language("determinize", &dfa, unchanged);
        assert!(matches!(dfa, Automaton::Dfa(_)));

        let without_epsilon = build::remove_epsilon(automaton, limits).unwrap();
        self.assert_language("remove-epsilon", &without_epsilon, unchanged);
        assert!(
            without_epsilon
                .edges()
                .all(|(_, class, _)| class != Class::EPSILON)
        );

        let single_start = build::single_start(automaton);
        self.assert_language("single start", &single_start, unchanged);
        assert_eq!(single_start.initial().len(), 1);

        self.assert_language("trim", &automaton.trim(), unchanged);
    }

    fn homomorphisms(&self, images: &[(Symbol, Word)], limits: &Limits) {
        let plain = &self.plains[0];
        let automaton = &self.automata[0];
        let image_of_symbol = |symbol: &Symbol| {
            let (_, image) = images.iter().find(|(own, _)| own == symbol).unwrap();
            image.clone()
        };
        let image = |w: &[Symbol]| w.iter().flat_map(image_of_symbol).collect::<Word>();

        let inverse = build::inverse_homomorphism(automaton, images, limits).unwrap();
        self.assert_language("inverse", &inverse, &|w| plain.accepts(&image(w)));

        let forwards = build::homomorphism(automaton, images, limits).unwrap();
        let mapped = plain.mapped(images);
        self.assert_language("homomorphism", &forwards, &|w| mapped.accepts(w));
        for word in self.words.iter().filter(|w| plain.accepts(w)) {
            assert!(forwards.accepts(&image(word)));
        }
    }
}

#[test]
fn each_construction_meets_its_definition() {
    let mut rng = Rng::with_seed(4);
    let limits = &Limits::default();
    let short_words = words(SYMBOLS, 2);
    let words = words(SYMBOLS, 4);
    for _ in 0..250 {
        let plains = [(); 3].map(|()| Plain::random(&mut rng, 4, SYMBOLS));
        let trial = Trial {
            automata: plains.each_ref().map(Plain::build),
            plains,
            words: &words,
        };
        trial.boolean_operations(limits);
        trial.regular_operations(limits);
        trial.normal_forms(limits);

        let images: Vec<(Symbol, Word)> = SYMBOLS
            .iter()
            .map(|name| (Symbol::new(name), rng.choice(&short_words).unwrap().clone()))
            .collect();
        trial.homomorphisms(&images, limits);
    }
}

fn in_star(plain: &Plain, word: &[Symbol]) -> bool {
    word.is_empty()
        || (1..=word.len()).any(|end| plain.accepts(&word[..end]) && in_star(plain, &word[end..]))
}

#[test]
fn a_product_has_only_reachable_states() {
    let cycle = automaton(&[0], &[0], "0 a 1, 1 a 2, 2 a 0");
    assert_eq!(
        build::intersection(&[&cycle, &cycle, &cycle], &Limits::default())
            .unwrap()
            .states(),
        3
    );
    assert_eq!(
        build::difference(&cycle, &cycle, &Limits::default())
            .unwrap()
            .states(),
        3
    );
}

#[test]
fn containing_010_with_an_even_number_of_zeros_needs_eight_states() {
    let [contains, even] =
        ["[01]*010[01]*", "(1*01*0)*1*"].map(|pattern| nerode_formats::regex(pattern).unwrap());
    let both = build::intersection(&[&contains, &even], &Limits::default()).unwrap();
    assert_eq!(canonical(&both).states(), 8);
    assert!(both.accepts(&word("0110100")));
}
