//! A program written against release 0.3. It uses what that release added to the library.

use std::error::Error;

use nerode::bench::{Experiment, Plan, Results, Suite};
use nerode::check::{self, Decision, Question, Witness};
use nerode::{
    Anchoring, Canceller, Change, ChangeKind, DedupPlan, DedupRequest, Defect, DefectKind, Dialect,
    Diff, Diffed, Engine, Family, Finding, Generator, Language, Limits, Lint, Linted, Mention, Pattern,
    PatternError, ReadOptions, Recipe, Refusal, Registry, Source, Symbol, Task, build, regex,
};

type Outcome = Result<(), Box<dyn Error>>;

fn word(text: &str) -> Vec<Symbol> {
    text.chars().map(Symbol::from).collect()
}

fn rules(json: &str) -> Source {
    let mut options = ReadOptions::default();
    options.dialect = Some(Dialect::Go);
    options.flags = "s".into();
    options.anchoring = Some(Anchoring::Whole);
    options.patterns_at = Some("re".into());
    options.id_at = Some("id".into());
    options.group_at = None;
    Source::from_bytes("rules.json", json, &options)
}

#[test]
fn patterns() -> Outcome {
    let limits = Limits::default();
    let pattern = Pattern::new("a{,2}b", Dialect::Python).with_flags("i").with_anchoring(Anchoring::Start);
    assert_eq!(pattern.text(), "a{,2}b");
    assert!(pattern.automaton(&limits)?.accepts(&word("ABc")));
    let refusal = |text| Pattern::new(text, Dialect::Pcre).automaton(&limits).err();
    assert!(matches!(refusal("("), Some(PatternError::Invalid(_))));
    assert!(matches!(refusal(r"(a)\1"), Some(PatternError::Unsupported(_))));
    Ok(())
}

#[test]
fn languages() -> Outcome {
    let (limits, auto) = (Limits::default(), nerode::auto());
    let wide = Pattern::new("[ab]*a[ab]{40}", Dialect::Rust).with_anchoring(Anchoring::Whole).language(&limits)?;
    let a = Language::from(regex("a")?);
    let others = Language::everything(&wide.symbols()?)?.difference(&wide);
    assert!(others.accepts(&word("ab"), &limits)?);
    let operands = [a.repeated(1, None), others];
    let Decision { answer, is_shortest, .. } =
        check::ask(Question::Included, &operands, &auto, Witness::Shortest, &limits)?;
    assert_eq!((answer.witness(), is_shortest), (Some(&word(&"a".repeat(41))), true));
    let nothing = a.concatenation(&a).intersection(&a).union(&a.symmetric_difference(&a));
    assert!(check::ask(Question::Empty, &[nothing], &auto, Witness::Any, &limits)?.answer.is_yes());
    assert!(Question::Disjoint.compares() && a.automaton(&limits)?.accepts(&word("a")));
    Ok(())
}

#[test]
fn a_question_about_each_language() -> Outcome {
    let mut options = ReadOptions::default();
    options.keeps_languages = true;
    let auto = nerode::auto();
    let is_empty = |language: &Language, limits: &Limits| {
        check::ask(Question::Empty, std::slice::from_ref(language), &auto, Witness::Any, limits)
    };
    let mut answers = Vec::new();
    Engine::new().ask_each(Source::open(["re:a{100000}"], &options), is_empty, |finding| {
        if let Finding::Answered { answer, .. } = finding {
            answers.push(answer.is_yes());
        }
        Ok(())
    })?;
    assert_eq!(answers, [false]);
    Ok(())
}

#[test]
fn quotients() -> Outcome {
    let (whole, limits) = (regex("abc")?, Limits::default());
    assert!(build::left_quotient(&whole, &regex("a")?, &limits)?.accepts(&word("bc")));
    assert!(build::right_quotient(&whole, &regex("c")?, &limits)?.accepts(&word("ab")));
    Ok(())
}

#[test]
fn cancelling() -> Outcome {
    let canceller = Canceller::new();
    let limits = Limits::default().with_canceller(&canceller);
    canceller.cancel();
    let outcome = nerode::auto().minimize(&regex("[ab]*a[ab]{18}")?, &limits);
    assert!(matches!(outcome, Err(Refusal::Cancelled)));
    Ok(())
}

#[test]
fn reviews() -> Outcome {
    let (engine, auto) = (Engine::new(), nerode::auto());
    let old = r#"[{"id": "many", "re": "a+"}, {"id": "two", "re": "aa"}]"#;
    let new = r#"[{"id": "many", "re": "a*"}, {"id": "two", "re": "a{2}"}]"#;

    let Linted { summary, defects, .. } = engine.lint(rules(old), &auto, Lint::new().ordered().with_overlaps())?;
    let Defect { subject, kind, others, cause, .. } = &defects[0];
    let Mention { id, pattern, place, .. } = subject;
    assert_eq!((summary.automata, *kind, kind.name(), cause), (2, DefectKind::Within, "within", &None));
    assert_eq!((id.as_deref(), pattern.as_deref()), (Some("two"), Some("/aa/s")));
    assert_eq!((place, others[0].id.as_deref()), (&("rules.json".into(), Some(1)), Some("many")));

    let Diffed { changes, .. } = engine.diff(rules(old), rules(new), &auto, Diff::new().by_rows())?;
    let Change { old, new, kind, only_old, only_new, error, dialogues, .. } = &changes[0];
    assert!(old.is_some() && new.is_some() && error.is_none() && dialogues.is_empty());
    assert_eq!((*kind, only_old, only_new), (ChangeKind::Wider, &None, &Some(word(""))));
    assert_eq!((changes[1].id(), changes[1].kind.name()), (Some("two"), "equal"));
    Ok(())
}

#[test]
fn a_race_for_emptiness() -> Outcome {
    let mut recipe = Recipe::new(Family::RandomNfa, 6);
    (recipe.count, recipe.seed, recipe.alphabet_size) = (Some(4), 1, 2);
    let generator = Generator::new(&recipe)?;
    assert_eq!((generator.count(), generator.slice(1..3).records().count()), (4, 2));
    let backend = Registry::default().get("derivatives")?.clone();
    let race = Engine::new().compare(Source::open(["re:a"], &ReadOptions::default()), Task::Emptiness, &[backend])?;
    assert_eq!((race.standings[0].solved, generator.source().records().count()), (1, 4));
    Ok(())
}

#[test]
fn deduplicating_in_steps() -> Outcome {
    let (engine, folder) = (Engine::new(), tempfile::tempdir()?);
    let mut request = DedupRequest::default();
    request.generated = Some(Recipe::new("exhaustive".parse()?, 3));
    DedupPlan::create(folder.path(), &request, 2, 2)?;
    let plan = DedupPlan::open(folder.path())?;
    assert_eq!((plan.shards(), plan.partitions()), (2, 2));
    for shard in plan.unmapped() {
        plan.map(&engine, shard)?;
    }
    for partition in plan.unreduced() {
        plan.reduce(&engine, partition)?;
    }
    assert_eq!(plan.gather(&engine)?.languages, 1054);
    Ok(())
}

#[test]
fn experiments() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("suite.toml"), "[[workload]]\ngenerate = { family = 'chain' }\nbackends = ['auto']")?;
    let suite = Suite::load(&path("suite.toml"))?;
    let mut experiment = Experiment::new(path("report"));
    (experiment.executable, experiment.jobs) = (vec![env!("CARGO_BIN_EXE_nerode").into()], 1);

    let results: Results = experiment.run(&suite, |_, _, _| {})?;
    assert!(!results.has_faults() && !results.has_problems() && !results.is_unfinished());
    assert!(results.write_report(&path("report"))?.is_file());
    assert!(!Results::load(&path("report/results.json"))?.has_faults());

    Plan::create(&path("parts"), &experiment, &suite, 2)?;
    let plan = Plan::open(&path("parts"))?;
    for part in plan.missing() {
        plan.measure(part, &experiment.executable, |_, _, _| {})?;
    }
    assert!(plan.parts() == 1 && !plan.gather()?.is_unfinished());
    Ok(())
}
