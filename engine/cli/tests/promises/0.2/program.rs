//! A program written against release 0.2. It uses what that release added to the library.

use std::error::Error;
use std::time::Duration;

use nerode::words::{self, Sampler, Shortlex};
use nerode::{
    Dedup, Destination, Engine, Fate, Finder, Finding, Format, Keep, Limits, Member, Prune, Pruned,
    ReadOptions, Record, RegexSyntax, Registry, Relation, Source, Symbol, Task, Writer, build, check, regex,
};

type Outcome = Result<(), Box<dyn Error>>;

fn source() -> Source {
    Source::open(["re:a+", "re:a*", "re:aa*"], &ReadOptions::default())
}

#[test]
fn one_automaton() -> Outcome {
    let (language, limits) = (regex("a[ab]")?, Limits::default().with_timeout(Duration::from_secs(600)));
    let mut finder = Finder::new(&language, &limits);
    assert!(!finder.is_at_end() && !finder.push('a') && finder.push('b'));
    let first = Shortlex::new(&language, &limits)?.of_length(2).next_within(&limits)?;
    assert_eq!(first, Some(vec![Symbol::from('a'); 2]));
    assert_eq!(words::count(&language, 2, &limits)?.to_string(), "2");
    assert!(Sampler::new(&language, 2, 1, &limits)?.take(3).all(|word| language.accepts(&word)));
    let reduced = build::reduce(&language, &limits)?;
    assert!(check::all_equivalent(&[&language, &reduced], &nerode::auto(), &limits)?.is_yes());
    Ok(())
}

#[test]
fn two_machines() -> Outcome {
    let machine = |edges: &str| {
        let dot = format!("digraph {{ __start -> s; {edges} }}");
        Source::from_bytes("m.dot", dot, &ReadOptions::default()).records().next().expect("it has one")
    };
    let strict = machine(r#"s -> s [label="read/no"]"#)?.automaton;
    let lax = machine(r#"s -> s [label="read/yes"]; s -> s [label="ping/pong"]"#)?.automaton;
    let check::Dialogue { inputs, outputs, unshared, .. } =
        check::dialogue(&[&strict, &lax], &[Symbol::new("read/no")]).ok_or("no machines")?;
    assert_eq!((inputs, unshared), (vec!["read".into()], vec![vec![], vec!["ping".into()]]));
    assert_eq!(outputs, [[["no"]], [["yes"]]]);
    assert!(
        !check::on_shared_inputs(&[&strict, &lax], &Limits::default())?[1]
            .accepts(&[Symbol::new("ping/pong")])
    );
    Ok(())
}

#[test]
fn whole_collections() -> Outcome {
    let (engine, auto, folder) = (Engine::new(), nerode::auto(), tempfile::tempdir()?);
    let table = || Destination::file(folder.path().join("table.tsv"));
    let output = || Writer::folder(folder.path().join("kept"), Format::NRD);

    let known = Source::from_records([Record::new("known", regex("b")?)]);
    let options =
        Dedup::new().keeping(Keep::Original).against(known).listing_members().with_largest_groups(1);
    let result = engine.dedup(source(), &auto, options.with_output(output()?).with_classes(table()?))?;
    let Member { name, class, states, .. } = &result.members[2];
    assert_eq!((&**name, *class, *states), ("re:aa*", 1, None));

    let options = Prune::new().ordered().all_pairs().with_output(output()?).with_pairs(table()?);
    let Pruned { summary, inputs, .. } = engine.prune(source(), &auto, options)?;
    let Fate { name, pattern, is_kept, relations, .. } = &inputs[2];
    assert_eq!((summary.automata, &**name, pattern, *is_kept), (3, "re:aa*", &None, false));
    assert_eq!(relations, &[(Relation::Equal, 0), (Relation::Within, 1)]);
    assert_eq!(Relation::Unknown.name(), "unknown");

    let mut answers = Vec::new();
    engine.check_each(source(), check::empty, |finding| {
        match finding {
            Finding::Answered { name, answer, accepts_witness, .. } => {
                answers.push((name, answer.is_yes(), accepts_witness))
            }
            Finding::Refused(problem) | Finding::Unreadable(problem) => panic!("{problem}"),
            _ => {}
        }
        Ok(())
    })?;
    assert_eq!(answers[1], ("re:a*".into(), false, true));

    let race =
        engine.compare(source(), Task::Canonize, &[Registry::default().get("guess-and-prove")?.clone()])?;
    assert_eq!((race.standings[0].solved, race.standings[0].unverified), (3, 0));
    Ok(())
}

#[test]
fn reading() -> Outcome {
    let mut options = ReadOptions::default();
    (options.patterns_at, options.all_accept, options.regex_syntax) =
        (Some("re".into()), false, RegexSyntax::Brics);
    options.flags_at = None;
    let records: Vec<Record> =
        Source::from_bytes("r.yaml", "re: a*&aa", &options).records().collect::<Result<_, _>>()?;
    assert_eq!(check::count(&records[0].automaton, &Limits::default())?, Some(1u8.into()));
    Ok(())
}
