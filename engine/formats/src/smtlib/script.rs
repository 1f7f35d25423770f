//! The commands of a script.

use nerode_automata::{Language, Limits};

use super::evaluate::{Evaluator, Global};
use super::syntax::{Node, Tree};
use super::value::{Truth, Value};
use crate::text::{Fault, bail};

/// Commands that change nothing about the language. That includes `(set-info :status …)`, so the
/// answer that a file expects is not looked at.
const IGNORED: [&str; 8] = [
    "set-logic",
    "set-info",
    "set-option",
    "get-model",
    "get-value",
    "get-info",
    "get-unsat-core",
    "echo",
];

pub fn language(text: &str, limits: &Limits) -> Result<Language, Fault> {
    let tree = Tree::parse(text)?;
    let evaluator = Evaluator::new(&tree, limits);
    let mut script = Script {
        tree: &tree,
        evaluator,
        assertions: Vec::new(),
        variable: None,
        is_checked: false,
    };
    if tree.top.is_empty() {
        bail!("has no command");
    }

    for command in &tree.top {
        if let Some(("exit", _)) = tree.call(command) {
            break;
        }
        script
            .run(command)
            .map_err(|fault| tree.fault_at(command.offset, fault))?;
    }

    let logic = script.evaluator.operators.logic;
    match logic.and(script.assertions)? {
        Truth::IfSome(witnesses) if script.variable.is_none() => Ok(witnesses),
        truth => logic.solutions(truth),
    }
}

struct Script<'a> {
    tree: &'a Tree<'a>,
    evaluator: Evaluator<'a>,
    assertions: Vec<Truth>,
    variable: Option<&'a str>,
    is_checked: bool,
}

impl<'a> Script<'a> {
    fn run(&mut self, command: &Node<'a>) -> Result<(), Fault> {
        let tree = self.tree;
        let Some((name, arguments)) = tree.call(command) else {
            bail!("expected a command, such as `(assert …)`")
        };
        match (name, arguments) {
            _ if IGNORED.contains(&name) => {}
            ("check-sat", []) => self.is_checked = true,
            ("assert", _) if self.is_checked => {
                bail!("an `assert` after `check-sat` is a second problem; give each a file")
            }
            ("assert", [term]) => self.assert(term)?,
            ("declare-const", [name, sort]) => self.declare(name, sort)?,
            ("declare-fun", [name, parameters, sort]) if tree.items(parameters).is_empty() => {
                self.declare(name, sort)?
            }
            ("declare-fun", _) => bail!("`declare-fun` with parameters is not supported"),
            ("define-const", [name, _, body]) => self.define(name, &[], body)?,
            ("define-fun", [name, parameters, _, body]) => {
                self.define(name, tree.items(parameters), body)?
            }
            ("assert" | "check-sat" | "declare-const" | "define-fun", _) => {
                bail!("`{name}` does not take these arguments")
            }
            _ => bail!("the command `{name:.40}` is not supported"),
        }
        Ok(())
    }

    fn add(&mut self, name: &Node<'a>, meaning: Global<'a>) -> Result<(), Fault> {
        let name = name.atom().ok_or("expected a name")?;
        if self.evaluator.globals.insert(name, meaning).is_some() {
            bail!("`{name:.40}` is declared twice");
        }
        Ok(())
    }

    fn declare(&mut self, name: &Node<'a>, sort: &Node<'a>) -> Result<(), Fault> {
        let own = name.atom().unwrap_or_default();
        // A sort with parameters, such as `(RegEx String)`, goes by its first word.
        let constructor = self.tree.call(sort).map(|(constructor, _)| constructor);
        match sort.atom().or(constructor).unwrap_or_default() {
            "String" => match self.variable.replace(own) {
                Some(first) => bail!(
                    "`{own:.40}` is a second string variable, beside `{first:.40}`, and only one \
                     is supported"
                ),
                None => self.add(name, Global::Value(Value::Variable)),
            },
            "RegLan" | "RegEx" => self.add(name, Global::Undefined),
            sort => {
                bail!("`{own:.40}` is a variable of the sort {sort:.40}, which is not supported")
            }
        }
    }

    fn define(
        &mut self,
        name: &Node<'a>,
        parameters: &[Node<'a>],
        body: &Node<'a>,
    ) -> Result<(), Fault> {
        let meaning = if parameters.is_empty() {
            Global::Value(self.evaluator.value(body)?)
        } else {
            let name = |parameter| self.tree.call(parameter).map(|(name, _)| name);
            let names: Option<Vec<_>> = parameters.iter().map(name).collect();
            Global::Function(names.ok_or("a parameter is `(name sort)`")?, *body)
        };
        self.add(name, meaning)
    }

    fn assert(&mut self, term: &Node<'a>) -> Result<(), Fault> {
        if let Some((name, body)) = self.as_definition(term) {
            let regex = self.evaluator.value(body)?.regex("=")?;
            let meaning = Global::Value(Value::Regex(regex));
            self.evaluator.globals.insert(name, meaning);
        } else {
            let truth = self.evaluator.value(term)?.truth("assert")?;
            self.assertions.push(truth);
        }
        Ok(())
    }

    /// The name and the other side, if a term is an equation for a regular expression that has been
    /// declared and not yet defined.
    fn as_definition(&self, term: &Node<'a>) -> Option<(&'a str, &'a Node<'a>)> {
        let ("=", [left, right]) = self.tree.call(term)? else {
            return None;
        };
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(side, body)| {
                let name = side.atom()?;
                let is_undefined =
                    matches!(self.evaluator.globals.get(name), Some(Global::Undefined));
                is_undefined.then_some((name, body))
            })
    }
}
