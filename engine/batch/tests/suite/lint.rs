//! `lint`, against the plain search on every pair and every union.

use fastrand::Rng;
use nerode_backends::auto;
use nerode_batch::{Defect, DefectKind, Engine, Lint};
use nerode_testing::numbered_source;
use nerode_testing::plain::Plain;

fn is_within(own: &Plain, others: &[&Plain]) -> bool {
    own.is_within(&Plain::union(&own.symbols, others))
}

fn share_a_word(left: &Plain, right: &Plain) -> bool {
    left.least_word(right, |left, right| left && right)
        .is_some()
}

/// What the definitions say of one input.
fn expected_kind(plains: &[Plain], own: usize, is_ordered: bool) -> Option<DefectKind> {
    let within = |narrow: usize, wide: usize| is_within(&plains[narrow], &[&plains[wide]]);
    let mut rivals = 0..if is_ordered { own } else { plains.len() };
    if is_within(&plains[own], &[]) {
        Some(DefectKind::Never)
    } else if (0..own).any(|other| within(own, other) && within(other, own)) {
        Some(DefectKind::Duplicate)
    } else if rivals.any(|other| within(own, other) && !within(other, own)) {
        Some(DefectKind::Within)
    } else {
        let earlier: Vec<&Plain> = plains[..own].iter().collect();
        (is_ordered && is_within(&plains[own], &earlier)).then_some(DefectKind::Covered)
    }
}

/// Checks that a finding holds. Returns the number of its input, and those of the others it names.
fn verify(defect: &Defect, plains: &[Plain], is_ordered: bool) -> (usize, Vec<usize>) {
    let own: usize = defect.subject.name.parse().unwrap();
    let numbers: Vec<usize> = defect
        .others
        .iter()
        .map(|other| other.name.parse().unwrap())
        .collect();
    let others: Vec<&Plain> = numbers.iter().map(|&other| &plains[other]).collect();

    if let Some(word) = &defect.witness {
        assert!(plains[own].accepts(word), "{defect:?}");
        assert!(others.iter().any(|other| other.accepts(word)), "{defect:?}");
    }
    if defect.kind != DefectKind::Overlap {
        assert!(is_within(&plains[own], &others), "{defect:?}");
        assert!(
            !is_ordered || numbers.iter().all(|&other| other < own),
            "{defect:?}"
        );
    }
    (own, numbers)
}

/// Checks that each finding holds and that none is missing. Returns how many inputs are covered.
fn check_findings(plains: &[Plain], is_ordered: bool, round: usize) -> usize {
    let options = if is_ordered {
        Lint::new().ordered()
    } else {
        Lint::new()
    };
    let linted = Engine::new()
        .lint(numbered_source(plains), &auto(), options.with_overlaps())
        .unwrap();

    let mut kinds = vec![None; plains.len()];
    let mut named_pairs = Vec::new();
    for defect in &linted.defects {
        let (own, others) = verify(defect, plains, is_ordered);
        named_pairs.extend(others.iter().map(|&other| (own.max(other), own.min(other))));
        if defect.kind != DefectKind::Overlap {
            assert_eq!(kinds[own], None, "{defect:?}");
            kinds[own] = Some(defect.kind);
        }
    }

    let is_duplicate = |input: usize| kinds[input] == Some(DefectKind::Duplicate);
    let mut covered = 0;
    for own in 0..plains.len() {
        let expected = expected_kind(plains, own, is_ordered);
        // A duplicate may be within some third input as well.
        let is_either =
            kinds[own] == Some(DefectKind::Within) && expected == Some(DefectKind::Duplicate);
        assert!(
            kinds[own] == expected || is_either,
            "round {round}, {own}: {kinds:?}, {expected:?}"
        );
        covered += usize::from(expected == Some(DefectKind::Covered));

        for other in (0..own).filter(|&other| share_a_word(&plains[own], &plains[other])) {
            assert!(
                is_duplicate(own) || is_duplicate(other) || named_pairs.contains(&(own, other)),
                "round {round}, {own}, {other}"
            );
        }
    }
    covered
}

#[test]
fn each_input_gets_the_finding_that_the_definitions_give() {
    let mut rng = Rng::with_seed(1);
    let mut covered = 0;
    for round in 0..200 {
        // Past 16 inputs, words are looked up in an index.
        let count = if round % 25 == 0 { 30 } else { 7 };
        let mut plains = Plain::collection(&mut rng, count, 3);

        // A random input is seldom covered by several others, so add one that is likely to be.
        let parts = [(); 2].map(|()| rng.choice(&plains).unwrap());
        let union = Plain::union(&plains[0].symbols, &parts);
        plains.push(union.variant(&mut rng));

        let is_ordered = round % 2 == 0;
        covered += check_findings(&plains, is_ordered, round);
    }
    assert!(covered > 3, "{covered}");
}
