//! `lint`, against the plain search on every pair and every union.

use fastrand::Rng;
use nerode::{DefectKind, Engine, Lint, Record, Source};

use crate::support::plain::Plain;
use crate::support::shell::Shell;

fn is_within(own: &Plain, others: &[&Plain]) -> bool {
    own.least_word(&Plain::union(&own.symbols, others), |own, others| {
        own && !others
    })
    .is_none()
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

#[test]
fn each_input_gets_the_finding_that_the_definitions_give() {
    let (mut rng, mut covers) = (Rng::with_seed(1), 0);
    for round in 0..200 {
        // Past 16 inputs, words are looked up in an index.
        let mut plains = Plain::collection(&mut rng, if round % 25 == 0 { 30 } else { 7 }, 3);
        // Chance alone seldom makes a cover.
        let parts = [(); 2].map(|()| rng.choice(&plains).unwrap());
        let covered = Plain::union(&plains[0].symbols, &parts).relative(&mut rng);
        plains.push(covered);
        let is_ordered = round % 2 == 0;
        let record =
            |(number, plain): (usize, &Plain)| Record::new(number.to_string(), plain.build());
        let source =
            Source::from_records(plains.iter().enumerate().map(record).collect::<Vec<_>>());
        let options = if is_ordered {
            Lint::new().ordered()
        } else {
            Lint::new()
        };
        let linted = Engine::new()
            .lint(source, &nerode::auto(), options.with_overlaps())
            .unwrap();

        let mut kinds = vec![None; plains.len()];
        let mut named_pairs = Vec::new();
        for defect in &linted.defects {
            let own: usize = defect.subject.name.parse().unwrap();
            let numbers: Vec<usize> = defect
                .others
                .iter()
                .map(|other| other.name.parse().unwrap())
                .collect();
            let others: Vec<&Plain> = numbers.iter().map(|&other| &plains[other]).collect();
            named_pairs.extend(
                numbers
                    .iter()
                    .map(|&other| (own.max(other), own.min(other))),
            );
            if let Some(word) = &defect.witness {
                assert!(plains[own].accepts(word), "{defect:?}");
                assert!(others.iter().any(|other| other.accepts(word)), "{defect:?}");
            }
            if defect.kind != DefectKind::Overlap {
                assert_eq!(kinds[own].replace(defect.kind), None, "{defect:?}");
                assert!(is_within(&plains[own], &others), "{defect:?}");
                assert!(
                    !is_ordered || numbers.iter().all(|&other| other < own),
                    "{defect:?}"
                );
            }
        }
        for own in 0..plains.len() {
            let expected = expected_kind(&plains, own, is_ordered);
            // A duplicate may be within some third input as well.
            let is_either =
                [kinds[own], expected] == [Some(DefectKind::Within), Some(DefectKind::Duplicate)];
            assert!(
                kinds[own] == expected || is_either,
                "round {round}, {own}: {kinds:?}, {expected:?}"
            );
            covers += usize::from(expected == Some(DefectKind::Covered));
            for other in (0..own).filter(|&other| share_a_word(&plains[own], &plains[other])) {
                let has_duplicate = [own, other]
                    .iter()
                    .any(|&one| kinds[one] == Some(DefectKind::Duplicate));
                assert!(
                    has_duplicate || named_pairs.contains(&(own, other)),
                    "round {round}, {own}, {other}"
                );
            }
        }
    }
    assert!(covers > 3, "{covers}");
}

#[test]
fn each_kind_is_a_line_for_an_editor() {
    let shell = Shell::new();
    shell.write(
        "l.pcre",
        "/x*/\n/^ab/\n/^ac/\n/^a[bc]/\n/^ab+/\n/^abc/\n/a^b/\n/(x)\\1/\n",
    );
    let lines = shell.expect(1, "nerode lint l.pcre --ordered").out;
    let expected = [
        "l.pcre:1: always: /x*/ matches every text",
        "l.pcre:4: covered: /^a[bc]/ matches only what these do between them: l.pcre:2, l.pcre:3",
        "l.pcre:5: duplicate: /^ab+/ is equal to l.pcre:2, /^ab/",
        "l.pcre:6: within: /^abc/ is within l.pcre:2, /^ab/",
        "l.pcre:7: never: /a^b/ matches nothing",
        "l.pcre:8: unreadable: ",
    ];
    assert_eq!(lines.lines().count(), expected.len(), "{lines}");
    assert!(
        lines
            .lines()
            .zip(expected)
            .all(|(line, start)| line.starts_with(start)),
        "{lines}"
    );
    assert_eq!(shell.expect(0, "nerode lint re:a re:b --overlaps").out, "");
    shell.expect(2, "nerode lint re:a missing.pcre");
}

#[test]
fn groups_keep_rules_apart() {
    let shell = Shell::new();
    shell.write("lists.yaml", "- rules:\n  - a\n  - ab\n- rules:\n  - abc\n");
    shell.write("rows.csv", "p,os\na,x\nab,y\nabc,x\n");
    shell.write(
        "tree.xml",
        "<r>\n<g><p>a</p>\n<p>ab</p></g>\n<g><p>abc</p></g></r>",
    );
    for (input, line) in [
        (
            "lists.yaml --patterns-at rules --group-at rules",
            "lists.yaml:3",
        ),
        ("rows.csv --patterns-at p --group-at os", "rows.csv:4"),
        ("tree.xml --patterns-at p --group-at g", "tree.xml:3"),
    ] {
        let run = shell.expect(1, &format!("nerode lint {input} --dialect go --json"));
        assert_eq!(run.json()["name"], line);
        assert_eq!(
            shell.json(&format!("nerode prune {input} --dialect go --json"))["kept"],
            2
        );
    }
}

#[test]
fn the_author_of_a_lexer_is_told_where_earlier_text_counts() {
    let shell = Shell::new();
    let warns = |list: &str| {
        shell
            .write("l.pcre", list)
            .expect(1, "nerode lint l.pcre --match start")
            .err
            .contains("further on")
    };
    assert!(warns("/(?<=x)y/\n"));
    assert!(!warns("/[^x]/\n/y/\n"));
}
