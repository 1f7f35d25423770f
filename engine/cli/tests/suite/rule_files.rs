//! Public rule files as they are distributed, each against its own engine.

use std::collections::HashMap;

use fastrand::Rng;
use nerode::{Anchoring, Automaton, Dialect, Engine, Prune, ReadOptions, Record, Relation, Source};

use crate::corpora::corpus;
use crate::support::engines::{self, Case};
use crate::support::word;

/// Each file with its dialect, its key, its flags, and where it matches.
const FILES: [(&str, Dialect, &str, &str, Anchoring); 7] = [
    ("recog/new", Dialect::Ruby, "pattern", "", Anchoring::Anywhere),
    ("linguist-heuristics.yml", Dialect::Ruby, "pattern", "", Anchoring::Anywhere),
    ("clearurls.json", Dialect::JavaScript, "rules", "i", Anchoring::Whole),
    ("sherlock.json", Dialect::Python, "regexCheck", "", Anchoring::Anywhere),
    ("PhoneNumberMetadata.xml", Dialect::Java, "nationalNumberPattern", "x", Anchoring::Whole),
    ("secrets-patterns.yml", Dialect::Go, "regex", "", Anchoring::Anywhere),
    ("regexeval-pairs.csv", Dialect::Python, "reference", "", Anchoring::Whole),
];

pub fn options(file: &str) -> ReadOptions {
    let &(_, dialect, key, flags, anchoring) = FILES.iter().find(|entry| entry.0 == file).unwrap();
    let mut options = ReadOptions::default();
    options.dialect = Some(dialect);
    options.patterns_at = Some(key.into());
    options.flags_at = file.starts_with("recog").then(|| "flags".into());
    options.flags = flags.into();
    options.anchoring = Some(anchoring);
    options
}

/// A rule as its engine is asked about it.
pub fn case(record: &Record, texts: Vec<String>) -> Case {
    let pattern = &record.identity.rule.as_ref().unwrap().pattern;
    Case {
        pattern: pattern.text().into(),
        flags: pattern.flag_letters(),
        anchoring: pattern.anchoring(),
        is_over_bytes: false,
        texts,
    }
}

/// Words of random walks, each of which soon heads for the nearest end.
pub fn sample(rng: &mut Rng, automaton: &Automaton, count: usize) -> Vec<String> {
    let automaton = automaton.trim();
    let mut distances: Vec<usize> =
        automaton.accepting().iter().map(|&accepts| if accepts { 0 } else { usize::MAX }).collect();
    let edges: Vec<_> = automaton.edges().collect();
    while edges.iter().rev().fold(false, |has_changed, &(source, _, target)| {
        let through = distances[target].saturating_add(1);
        let is_nearer = through < distances[source];
        distances[source] = distances[source].min(through);
        has_changed || is_nearer
    }) {}
    let sets = automaton.alphabet().sets();
    let walk = |_| {
        let mut state = *rng.choice(automaton.initial())?;
        let mut text = String::new();
        while distances[state] > 0 {
            let is_free = rng.u8(..4) == 0;
            let moves: Vec<_> = automaton
                .moves(state)
                .filter(|step| is_free || distances[step.1] < distances[state])
                .collect();
            let (class, target) = rng.choice(moves)?;
            let range = sets.get(class.index()).and_then(|set| rng.choice(set.ranges()));
            text.extend(range.map(|&(first, last)| rng.char(first..=last)));
            state = if is_free && text.len() > 300 { return None } else { target };
        }
        Some(text)
    };
    (0..count).filter_map(walk).collect()
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn no_engine_refutes_what_prune_claims() {
    let mut rng = Rng::with_seed(1);
    for (file, dialect, ..) in FILES.into_iter().filter(|entry| engines::is_installed(entry.1)) {
        let source = || Source::open([corpus("rule-files").join(file)], &options(file));
        let pruned = Engine::new().prune(source(), &nerode::auto(), Prune::new()).unwrap();
        let records: HashMap<String, Record> =
            source().records().flatten().map(|record| (record.name().into(), record)).collect();
        assert!(pruned.summary.failed * 20 < pruned.summary.automata, "{file}: {:?}", pruned.summary);

        // The narrower rule and the wider one must both match each word.
        let mut cases = Vec::new();
        for fate in &pruned.inputs {
            for &(_, other) in fate.relations.iter().filter(|relation| relation.0 != Relation::Unknown) {
                let texts = sample(&mut rng, &records[&fate.name].automaton, 5);
                cases.extend(
                    [&fate.name, &pruned.inputs[other].name].map(|name| case(&records[name], texts.clone())),
                );
            }
        }
        assert!(cases.len() > 10, "{file}");
        for (case, verdicts) in cases.iter().zip(engines::ask(dialect, &[], &cases)) {
            assert!(!verdicts.unwrap().contains(&Some(false)), "{file}: {case:?}");
        }
    }
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn each_example_of_recog_matches_its_rule() {
    let mut examples = 0;
    for entry in
        ["old", "new"].iter().flat_map(|age| std::fs::read_dir(corpus("rule-files/recog").join(age)).unwrap())
    {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let rules: Vec<_> = document.descendants().filter(|node| node.has_tag_name("fingerprint")).collect();
        let records: Vec<Record> =
            Source::open([&path], &options("recog/new")).records().map(Result::unwrap).collect();
        assert_eq!(rules.len(), records.len());
        for (rule, record) in rules.iter().zip(records) {
            let is_plain =
                |node: &roxmltree::Node| node.has_tag_name("example") && !node.has_attribute("_encoding");
            for example in rule.children().filter(is_plain).filter_map(|node| node.text()) {
                assert!(record.automaton.accepts(&word(example)), "{}: {example}", record.name());
                examples += 1;
            }
        }
    }
    assert!(examples > 5000, "{examples}");
}
