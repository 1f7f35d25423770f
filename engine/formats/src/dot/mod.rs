//! Graphviz's DOT, as people and the field's tools write automata in it.

mod dialects;
mod drawn_labels;
mod graph;
mod labels;
mod machine;
mod parser;
mod picture;
mod read;
mod spot;
mod tokens;
mod write;

use self::tokens::Token;
use crate::text::TextFormat;

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    write: Some(write::graph),
    separator: Some("\n"),
    ..TextFormat::new("dot", &["dot", "gv"], read::graphs)
};

/// A graph starts `[strict] digraph [name] {`, so its first four tokens tell.
fn recognizes(head: &str) -> bool {
    let first: Vec<Token> = tokens::all(head)
        .map_while(Result::ok)
        .map(|(_, token)| token)
        .take(4)
        .collect();
    first
        .iter()
        .take(2)
        .any(|token| token.is_keyword("digraph"))
        && first.contains(&Token::Mark('{'))
}
