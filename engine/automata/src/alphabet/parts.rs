//! An alphabet as plain numbers and strings, for storing and for hashing.

use super::Alphabet;
use super::diagram::Diagram;
use super::order::{after, name_order};
use crate::error::require;
use crate::{Class, Invalid};

/// The fields of an [`Alphabet`], unchecked. `docs/nrd.md` gives their meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AlphabetParts {
    /// First code point, last code point and class of each range of characters.
    pub spans: Vec<[u32; 3]>,
    /// Each longer name with its class.
    pub names: Vec<(String, u32)>,
    /// The Boolean variables.
    pub variables: Vec<String>,
    /// Variable, link if false and link if true of each decision node.
    pub nodes: Vec<[u32; 3]>,
    /// The link to the root of the diagram.
    pub root: u32,
}

impl From<&Alphabet> for AlphabetParts {
    fn from(alphabet: &Alphabet) -> Self {
        Self {
            spans: alphabet
                .spans
                .iter()
                .map(|&(first, last, class)| [first as u32, last as u32, class.0])
                .collect(),
            names: alphabet
                .names
                .iter()
                .map(|(name, class)| (name.to_string(), class.0))
                .collect(),
            variables: alphabet
                .assignments
                .variables
                .iter()
                .map(|name| name.to_string())
                .collect(),
            nodes: alphabet.assignments.nodes.clone(),
            root: alphabet.assignments.root,
        }
    }
}

impl TryFrom<AlphabetParts> for Alphabet {
    type Error = Invalid;

    fn try_from(parts: AlphabetParts) -> Result<Self, Invalid> {
        let char = |code| {
            char::from_u32(code).ok_or_else(|| Invalid(format!("{code} is not a character")))
        };
        let span = |&[first, last, class]: &[u32; 3]| Ok((char(first)?, char(last)?, Class(class)));
        let spans: Vec<_> = parts
            .spans
            .iter()
            .map(span)
            .collect::<Result<_, Invalid>>()?;
        let apart =
            spans.is_sorted_by(|a, b| a.1 < b.0 && (a.2 != b.2 || after(a.1) != b.0 as u32));
        require!(
            apart && spans.iter().all(|span| span.0 <= span.1),
            "ranges of characters are out of order"
        );

        require!(
            parts
                .names
                .is_sorted_by(|a, b| name_order(&a.0, &b.0).is_lt()),
            "names are out of order"
        );
        require!(
            parts
                .names
                .iter()
                .all(|(name, _)| name.chars().count() != 1),
            "a character is listed as a name"
        );
        let names: Vec<_> = parts
            .names
            .into_iter()
            .map(|(name, class)| (name.into(), Class(class)))
            .collect();

        let variables = parts.variables.into_iter().map(Into::into).collect();
        let assignments = Diagram {
            variables,
            nodes: parts.nodes,
            root: parts.root,
        };
        assignments.validate()?;

        let mut in_order: Vec<u32> = spans
            .iter()
            .map(|span| span.2.0)
            .chain(names.iter().map(|name| name.1.0))
            .collect();
        assignments.map(|class| class.inspect(|&class| in_order.push(class)));
        let mut count = 0;
        for class in in_order {
            require!(
                class <= count,
                "classes are not numbered by their least symbols"
            );
            count = count.max(class + 1);
        }
        Ok(Self {
            spans,
            names,
            assignments,
            classes: Class::range(count as usize).collect(),
        })
    }
}

impl Alphabet {
    /// Appends the bytes that the fingerprint hashes for the alphabet.
    pub(crate) fn write_for_fingerprint(&self, bytes: &mut Vec<u8>) {
        fn numbers(bytes: &mut Vec<u8>, numbers: &[u32]) {
            numbers
                .iter()
                .for_each(|number| bytes.extend_from_slice(&number.to_le_bytes()));
        }
        fn text(bytes: &mut Vec<u8>, text: &str) {
            numbers(bytes, &[text.len() as u32]);
            bytes.extend_from_slice(text.as_bytes());
        }
        let Diagram {
            variables,
            nodes,
            root,
        } = &self.assignments;
        numbers(
            bytes,
            &[
                self.spans.len(),
                self.names.len(),
                variables.len(),
                nodes.len(),
            ]
            .map(|len| len as u32),
        );
        for &(first, last, class) in &self.spans {
            numbers(bytes, &[first as u32, last as u32, class.0]);
        }
        for (name, class) in &self.names {
            text(bytes, name);
            numbers(bytes, &[class.0]);
        }
        variables.iter().for_each(|variable| text(bytes, variable));
        numbers(bytes, nodes.as_flattened());
        numbers(bytes, &[*root]);
    }

    /// Roughly the memory that it holds, in bytes.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        let long_names: usize = self
            .names
            .iter()
            .map(|(name, _)| name.len())
            .filter(|&len| len > 23)
            .sum();
        size_of::<Self>()
            + 12 * (self.spans.len() + self.assignments.nodes.len())
            + 32 * self.names.len()
            + long_names
    }
}
