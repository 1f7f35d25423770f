//! SMT-LIB. What each script means is taken from the theory of strings in its standard.

use crate::support::shell::Shell;

const X: &str = "(declare-const x String)";

fn means(script: &str, brics: &str) {
    let shell = Shell::new();
    // Only the first plane is compared, since the alphabets end at different places.
    shell.write(
        "s.smt2",
        format!("{X}{script}(assert (str.in_re x (re.* (re.range \"\\u{{0}}\" \"\\u{{d7ff}}\"))))"),
    );
    shell.write("r.re", format!("({brics})&~(.*[\u{e000}-\u{10ffff}].*)"));
    shell.ok("nerode check equivalent s.smt2 r.re --regex-syntax brics");
    shell.ok("nerode convert s.smt2 -o s.nrd; \
              nerode check equivalent s.nrd r.re --regex-syntax brics --backend product-bfs");
}

#[test]
fn the_language_is_the_values_of_the_variable() {
    let within = |regex: &str| format!("(assert (str.in_re x {regex}))");
    means(
        &within(
            r#"(re.++ (re.+ (re.range "a" "c")) (re.opt (str.to_re "\u{41}\u0042""")) re.allchar)"#,
        ),
        r#"[a-c]+(AB\")?."#,
    );
    means(
        &within(
            r#"(re.union ((_ re.loop 2 3) (str.to_re "a"))
                   ((_ re.^ 2) (str.to_re (_ char #x62)))
                   ((_ re.loop 3 2) re.all))"#,
        ),
        "a{2,3}|bb",
    );
    means(
        &within(
            r#"(re.inter (re.comp (str.to_re "\n")) (re.diff re.all re.none (re.range "ab" "c")))"#,
        ),
        r"~(\\n)",
    );
    means(
        r#"(define-fun w () String (str.++ "a" "b"))
           (assert (or (= x w) (and (< 2 (str.len x) 5) (distinct (str.len x) 3))))"#,
        "ab|.{4}",
    );
    means(
        r#"(assert (let ((a (str.to_re "a"))) (let ((a (re.* a)) (b a))
               (xor (str.in_re x a) (str.in_re x b)))))"#,
        "()|aa+",
    );
    means(
        r#"(define-fun has ((r RegLan)) Bool (str.in_re x (re.++ re.all r re.all)))
           (assert (=> (has (str.to_re "a")) (has (str.to_re "b"))))"#,
        "[^a]*|.*b.*",
    );
    means(
        r#"(declare-const r RegLan)
           (assert (= r (re.* (str.to_re "a"))))
           (assert (str.in_re "aa" r))
           (assert (ite (>= (str.len x) 2) (str.in_re x r) false))"#,
        "aa+",
    );
}

#[test]
fn without_a_variable_it_is_empty_just_if_it_is_unsatisfiable() {
    let shell = Shell::new();
    let star = r#"(re.* (str.to_re "a"))"#;
    let plus = r#"(re.+ (str.to_re "a"))"#;
    let is_empty = |assertion: String| {
        shell.write(
            "s.smt2",
            format!("(set-info :status unknown)(assert {assertion})(check-sat)"),
        );
        shell.run("nerode check empty s.smt2 --json").json()["answer"].clone()
    };
    assert_eq!(is_empty(format!("(= {star} {plus})")), true);
    assert_eq!(is_empty(format!("(= {star} (re.opt {plus}))")), false);
    assert_eq!(is_empty(format!("(not (= {star} (re.opt {plus})))")), true);
    assert_eq!(
        is_empty(r#"(= re.none (re.range "\u{d800}" "\u{dfff}"))"#.into()),
        true
    );
    assert_eq!(is_empty(format!("(not (= {star} {plus}))")), false);
    assert_eq!(shell.ok("nerode words s.smt2"), "\n");
}

#[test]
fn what_is_not_regular_is_refused_by_name() {
    let shell = Shell::new();
    for (script, message) in [
        (
            "\n(assert (str.contains x \"a\"))",
            "line 2: `str.contains` is not supported",
        ),
        (
            "(declare-const y String)",
            "`y` is a second string variable",
        ),
        ("(declare-fun n () Int)", "of the sort Int"),
        (
            "(assert (= (str.++ x \"a\") \"ba\"))",
            "`str.++` is supported for constant strings",
        ),
        ("(push 1)", "the command `push`"),
        ("(check-sat)(assert true)", "a second problem"),
        ("(assert (not true)", "a `(` is not closed"),
        (
            &format!(
                "(assert {}true{})",
                "(not ".repeat(50_000),
                ")".repeat(50_000)
            ),
            "nested more than 1000 deep",
        ),
    ] {
        shell
            .write("s.smt2", format!("{X}{script}"))
            .fails("nerode check empty s.smt2", message);
    }
}
