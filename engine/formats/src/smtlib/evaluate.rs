//! From a term to its value, under the names that are declared and bound.

use hashbrown::HashMap;
use nerode_automata::Limits;

use super::operators::{ASSOCIATIVE, OTHERS, Operators};
use super::strings;
use super::syntax::{Content, Node, Tree};
use super::value::Value;
use crate::text::{Fault, bail};

/// The deepest that terms may nest. Chains of one associative operator, and of `let`, count once.
const MAX_NESTING: usize = 1000;
/// Functions that call each other can take exponential time, so the limits are looked at once in
/// this many terms.
const TERMS_BETWEEN_CHECKS: usize = 1024;
/// The memory to allow for the value of each term.
const BYTES_PER_TERM: usize = 128;

/// What a name stands for in the whole script.
#[derive(Clone)]
pub enum Global<'a> {
    Value(Value),
    /// A regular expression that is declared, and waits for the equation that defines it.
    Undefined,
    /// With the names of its parameters, and its body.
    Function(Vec<&'a str>, Node<'a>),
}

pub struct Evaluator<'a> {
    tree: &'a Tree<'a>,
    limits: &'a Limits,
    pub operators: Operators<'a>,
    pub globals: HashMap<&'a str, Global<'a>>,
    /// For each name its values, the innermost last.
    locals: HashMap<&'a str, Vec<Value>>,
    nesting: usize,
    terms: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(tree: &'a Tree<'a>, limits: &'a Limits) -> Self {
        let operators = Operators::new(limits);
        Self {
            tree,
            limits,
            operators,
            globals: HashMap::new(),
            locals: HashMap::new(),
            nesting: 0,
            terms: 0,
        }
    }

    pub fn value(&mut self, node: &Node<'a>) -> Result<Value, Fault> {
        self.nesting += 1;
        let value = self.admit().and_then(|()| self.evaluate(node));
        self.nesting -= 1;
        match value {
            Ok(value) if value.depth() > MAX_NESTING => {
                Err(self.tree.fault_at(node.offset, too_deep()))
            }
            value => value.map_err(|fault| self.tree.fault_at(node.offset, fault)),
        }
    }

    fn admit(&mut self) -> Result<(), Fault> {
        self.terms += 1;
        if self.terms.is_multiple_of(TERMS_BETWEEN_CHECKS) {
            self.limits.admit(0, BYTES_PER_TERM * self.terms)?;
        }
        if self.nesting > MAX_NESTING {
            Err(too_deep())
        } else {
            Ok(())
        }
    }

    fn evaluate(&mut self, node: &Node<'a>) -> Result<Value, Fault> {
        let tree = self.tree;
        match (node.content, tree.call(node)) {
            (Content::Literal(text), _) => Ok(Value::Text(strings::unescaped(text)?.into())),
            (Content::Atom(name), _) => self.named(name),
            (_, Some(("let", _))) => self.bind(node),
            (_, Some(("!" | "as", [term, ..]))) => self.value(term),
            (_, Some(("_", [name, indices @ ..]))) => {
                self.call(name.atom().unwrap_or_default(), indices.iter())
            }
            (_, Some((name, arguments))) => self.call(name, arguments.iter()),
            _ => self.call_indexed(node),
        }
    }

    /// A call such as `((_ re.loop 1 3) body)`. The indices are passed after the arguments.
    fn call_indexed(&mut self, node: &Node<'a>) -> Result<Value, Fault> {
        let tree = self.tree;
        if let Some((head, arguments)) = tree.items(node).split_first()
            && let Some(("_", [name, indices @ ..])) = tree.call(head)
        {
            let name = name.atom().unwrap_or_default();
            return self.call(name, arguments.iter().chain(indices));
        }
        bail!("a list does not start with an operator")
    }

    fn named(&self, name: &str) -> Result<Value, Fault> {
        if let Some(value) = self.locals.get(name).and_then(|values| values.last()) {
            return Ok(value.clone());
        }
        let hexadecimal = || {
            let number = i64::from_str_radix(name.strip_prefix("#x")?, 16).ok()?;
            Some(Value::Number(number))
        };
        match self.globals.get(name) {
            Some(Global::Value(value)) => Ok(value.clone()),
            Some(Global::Undefined) => {
                bail!("`{name:.40}` is used before an assertion `(= {name:.40} …)` has defined it")
            }
            Some(Global::Function(..)) => bail!("the function `{name:.40}` lacks its arguments"),
            None => self
                .operators
                .constant(name)
                .or_else(hexadecimal)
                .ok_or_else(|| format!("`{name:.40}` is not declared, or is not supported").into()),
        }
    }

    fn call(
        &mut self,
        name: &str,
        arguments: impl DoubleEndedIterator<Item = &'a Node<'a>>,
    ) -> Result<Value, Fault> {
        let function = match self.globals.get(name) {
            Some(Global::Function(parameters, body)) => Some((parameters.clone(), *body)),
            _ if ASSOCIATIVE.contains(&name) || OTHERS.contains(&name) => None,
            _ => bail!("`{name:.40}` is not supported"),
        };

        // Nested calls of one associative operator are flattened, so that a long chain needs no
        // deep stack.
        let mut pending: Vec<&Node> = arguments.rev().collect();
        let mut values = Vec::new();
        while let Some(argument) = pending.pop() {
            match self.tree.call(argument) {
                Some((inner, nested)) if inner == name && ASSOCIATIVE.contains(&name) => {
                    pending.extend(nested.iter().rev())
                }
                _ => values.push(self.value(argument)?),
            }
        }

        let Some((parameters, body)) = function else {
            return self.operators.apply(name, &values);
        };
        if parameters.len() != values.len() {
            bail!("`{name:.40}` takes {} arguments", parameters.len());
        }
        // The body sees its parameters, and none of the caller's bindings.
        let own = parameters
            .into_iter()
            .zip(values)
            .map(|(parameter, value)| (parameter, vec![value]))
            .collect();
        let outer = std::mem::replace(&mut self.locals, own);
        let value = self.value(&body);
        self.locals = outer;
        value
    }

    /// Evaluates a `let`. If its body is another `let`, that is done in the same loop.
    fn bind(&mut self, node: &Node<'a>) -> Result<Value, Fault> {
        let tree = self.tree;
        let mut body = node;
        let mut bound = Vec::new();
        while let Some(("let", arguments)) = tree.call(body) {
            let malformed = "a `let` has a list of pairs `(name term)`, and then a term";
            let [bindings, inner] = arguments else {
                return Err(malformed.into());
            };
            // No binding sees another of the same list.
            let mut values = Vec::new();
            for binding in tree.items(bindings) {
                let Some((name, [term])) = tree.call(binding) else {
                    return Err(malformed.into());
                };
                values.push((name, self.value(term)?));
            }
            for (name, value) in values {
                self.locals.entry(name).or_default().push(value);
                bound.push(name);
            }
            body = inner;
        }
        let value = self.value(body);
        for name in bound {
            self.locals.entry(name).or_default().pop();
        }
        value
    }
}

fn too_deep() -> Fault {
    format!("is nested more than {MAX_NESTING} deep").into()
}
