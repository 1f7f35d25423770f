//! Each construction against its definition, on all short words.

use fastrand::Rng;
use nerode_automata::{Automaton, Class, Limits, Symbol, SymbolSet, Word, build};
use nerode_testing::plain::Plain;
use nerode_testing::{automaton, canonical, word, words};

const SYMBOLS: &[&str] = &["a", "b", "coin"];

#[test]
fn each_construction_meets_its_definition() {
    let (mut rng, words, limits) = (Rng::with_seed(4), words(SYMBOLS, 4), &Limits::default());
    for _ in 0..250 {
        let [p, q, r] = [(); 3].map(|()| Plain::random(&mut rng, 4, SYMBOLS));
        let (a, b, c) = (&p.build(), &q.build(), &r.build());
        let holds = |name: &str, result: Automaton, definition: &dyn Fn(&[Symbol]) -> bool| {
            let wrong = words
                .iter()
                .zip(result.accepts_each(&words))
                .find(|(word, accepts)| *accepts != definition(word));
            assert_eq!(wrong, None, "{name} of {p:?} {q:?} {r:?}");
            result
        };
        holds("union", build::union(&[a, b, c], limits).unwrap(), &|w| {
            p.accepts(w) || q.accepts(w) || r.accepts(w)
        });
        let product = build::intersection(&[a, b, c], limits).unwrap();
        holds("intersection", product, &|w| {
            p.accepts(w) && q.accepts(w) && r.accepts(w)
        });
        holds(
            "difference",
            build::difference(a, b, limits).unwrap(),
            &|w| p.accepts(w) && !q.accepts(w),
        );
        holds(
            "symmetric",
            build::symmetric_difference(a, b, limits).unwrap(),
            &|w| p.accepts(w) != q.accepts(w),
        );
        let is_over = |w: &[Symbol]| {
            w.iter()
                .all(|symbol| a.alphabet().class_of(symbol).is_some())
        };
        holds("complement", build::complement(a, limits).unwrap(), &|w| {
            is_over(w) && !p.accepts(w)
        });
        let other = a
            .over(&SymbolSet::from_names(["b", "coin"]), limits)
            .unwrap();
        holds(
            "complement over",
            build::complement(&other, limits).unwrap(),
            &|w| !w.contains(&'a'.into()) && !p.accepts(w),
        );
        holds(
            "concatenation",
            build::concatenation(&[a, b, c], limits).unwrap(),
            &|w| {
                (0..=w.len()).any(|i| {
                    p.accepts(&w[..i])
                        && (i..=w.len()).any(|j| q.accepts(&w[i..j]) && r.accepts(&w[j..]))
                })
            },
        );
        holds("star", build::star(a), &|w| in_star(&p, w));
        holds("reverse", build::reverse(a), &|w| {
            p.accepts(&w.iter().rev().cloned().collect::<Word>())
        });
        assert!(matches!(
            holds(
                "determinize",
                build::determinize(a, limits).unwrap(),
                &|w| p.accepts(w)
            ),
            Automaton::Dfa(_)
        ));
        let plain = holds(
            "remove-epsilon",
            build::remove_epsilon(a, limits).unwrap(),
            &|w| p.accepts(w),
        );
        assert!(plain.edges().all(|edge| edge.1 != Class::EPSILON));
        assert_eq!(
            holds("single start", build::single_start(a).into_owned(), &|w| p
                .accepts(w))
            .initial()
            .len(),
            1
        );
        holds("trim", a.trim().into_owned(), &|w| p.accepts(w));

        let images: Vec<(Symbol, Word)> = SYMBOLS
            .iter()
            .map(|name| (Symbol::new(name), words[rng.usize(..13)].clone()))
            .collect();
        let image = |w: &[Symbol]| {
            w.iter()
                .flat_map(|symbol| {
                    images
                        .iter()
                        .find(|rule| rule.0 == *symbol)
                        .unwrap()
                        .1
                        .clone()
                })
                .collect::<Word>()
        };
        holds(
            "inverse",
            build::inverse_homomorphism(a, &images, limits).unwrap(),
            &|w| p.accepts(&image(w)),
        );
        let mapped = p.mapped(&images);
        holds(
            "homomorphism",
            build::homomorphism(a, &images, limits).unwrap(),
            &|w| mapped.accepts(w),
        );
        let forwards = build::homomorphism(a, &images, limits).unwrap();
        assert!(
            words
                .iter()
                .filter(|w| p.accepts(w))
                .all(|w| forwards.accepts(&image(w)))
        );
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
    assert_eq!(
        (canonical(&both).states(), both.accepts(&word("0110100"))),
        (8, true)
    );
}
