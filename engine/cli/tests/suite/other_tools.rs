//! What we write, in the real tools, and what they write, in ours.

use nerode_testing::tools::installed;

use crate::support::shell::Shell;

const PATTERNS: [&str; 6] = ["(a|b)*abb", "0(01)*1?", "a? b*", "", r"[^\s\S]", "é+|x"];

#[test]
fn openfst_compiles_ours_and_we_read_its() {
    if !installed("fstcompile") {
        return;
    }
    for pattern in PATTERNS {
        Shell::new().ok(&format!(
            "nerode convert 're:{pattern}' -o x.att; nerode convert 're:{pattern}' -o table.syms
             fstcompile --isymbols=table.syms --osymbols=table.syms x.att | fstrmepsilon \
             | fstdeterminize | fstminimize > x.fst
             fstprint --isymbols=table.syms --osymbols=table.syms x.fst > names.att
             fstprint --acceptor --isymbols=table.syms x.fst > three.att
             fstprint --acceptor x.fst > numbers.att
             nerode check equivalent 're:{pattern}' names.att three.att --symbol-table table.syms
             nerode check equivalent 're:{pattern}' names.att --att-zero symbol
             cp table.syms numbers.syms; nerode check equivalent 're:{pattern}' numbers.att"
        ));
    }
}

#[test]
fn foma_reads_ours_and_we_read_its() {
    if !installed("foma") {
        return;
    }
    for pattern in PATTERNS {
        Shell::new().ok(&format!(
            "nerode convert 're:{pattern}' -o x.att; \
             foma -q -e 'read att x.att' -e 'minimize net' -e 'write att y.att' -s
             nerode check equivalent 're:{pattern}' y.att --att-zero symbol"
        ));
    }
    let shell = Shell::new();
    shell.ok(
        "foma -q -e 'regex [a | %0 | \" \"]* b (c);' -e 'write att x.att' -s; \
         nerode check equivalent x.att 're:[a0 ]*bc?'",
    );
    shell.fails(
        "foma -q -e 'regex a:b;' -e 'write att x.att' -s; nerode info x.att",
        "this is a transducer",
    );
    shell.fails(
        "foma -q -e 'regex ?;' -e 'write att x.att' -s; nerode info x.att",
        "wildcard",
    );
}

#[test]
fn hfst_reads_ours_and_we_read_its() {
    if !installed("hfst-txt2fst") {
        return;
    }
    let script = "nerode convert 're:0(01)*' 're:a? b' 're:0' -o x.att; \
                  hfst-txt2fst x.att | hfst-minimize | hfst-fst2txt > y.att
                  nerode dedup x.att y.att --classes - -q | cut -f2 | xargs";
    assert_eq!(Shell::new().ok(script), "class 0 1 2 0 1 2\n");
}

#[test]
fn graphviz_draws_ours_and_we_read_what_it_rewrites() {
    if !installed("dot") {
        return;
    }
    for pattern in PATTERNS.into_iter().chain([r#"\w["\\]&,"#]) {
        Shell::new().ok(&format!(
            "nerode minimize 're:{pattern}' -o x.dot; dot -Tsvg x.dot > x.svg; \
             dot -Tdot x.dot > y.dot; nerode check equivalent 're:{pattern}' y.dot"
        ));
    }
}
