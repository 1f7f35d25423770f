//! An alphabet as plain numbers and strings, for storing and for hashing.

use smol_str::SmolStr;

use super::Alphabet;
use super::diagram::Diagram;
use super::order::{after, name_order};
use crate::error::require;
use crate::{Class, Invalid};

/// A `SmolStr` of up to this many bytes needs no allocation.
const INLINE_NAME_BYTES: usize = 23;
/// The size of a span, and also of a decision node: three 32-bit numbers.
const BYTES_PER_TRIPLE: usize = 12;
/// The size of a `SmolStr` with its class.
const BYTES_PER_NAME: usize = 32;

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
        let spans = checked_spans(&parts.spans)?;
        let names = checked_names(parts.names)?;

        let variables = parts.variables.into_iter().map(Into::into).collect();
        let assignments = Diagram {
            variables,
            nodes: parts.nodes,
            root: parts.root,
        };
        assignments.validate()?;

        let mut classes_in_order: Vec<u32> = Vec::with_capacity(spans.len() + names.len());
        classes_in_order.extend(spans.iter().map(|(_, _, class)| class.0));
        classes_in_order.extend(names.iter().map(|(_, class)| class.0));
        assignments.least(|class, _| classes_in_order.push(class));
        let count = checked_class_count(&classes_in_order)?;

        Ok(Self {
            spans,
            names,
            assignments,
            classes: Class::range(count).collect(),
        })
    }
}

fn checked_spans(spans: &[[u32; 3]]) -> Result<Vec<(char, char, Class)>, Invalid> {
    let char =
        |code| char::from_u32(code).ok_or_else(|| Invalid(format!("{code} is not a character")));
    let span = |&[first, last, class]: &[u32; 3]| Ok((char(first)?, char(last)?, Class(class)));
    let spans: Vec<_> = spans.iter().map(span).collect::<Result<_, Invalid>>()?;

    // Two spans that touch and have the same class should have been one.
    let are_apart = spans.is_sorted_by(|&(_, last, class), &(next_first, _, next_class)| {
        last < next_first && (class != next_class || after(last) != next_first as u32)
    });
    require!(
        are_apart && spans.iter().all(|(first, last, _)| first <= last),
        "ranges of characters are out of order"
    );
    Ok(spans)
}

fn checked_names(names: Vec<(String, u32)>) -> Result<Vec<(SmolStr, Class)>, Invalid> {
    require!(
        names.is_sorted_by(|(a, _), (b, _)| name_order(a, b).is_lt()),
        "names are out of order"
    );
    require!(
        names.iter().all(|(name, _)| name.chars().count() != 1),
        "a character is listed as a name"
    );
    Ok(names
        .into_iter()
        .map(|(name, class)| (name.into(), Class(class)))
        .collect())
}

/// The number of classes, given the classes of the symbols in order.
fn checked_class_count(classes_in_order: &[u32]) -> Result<usize, Invalid> {
    let mut count = 0;
    for &class in classes_in_order {
        require!(
            class <= count,
            "classes are not numbered by their least symbols"
        );
        count = count.max(class + 1);
    }
    Ok(count as usize)
}

impl Alphabet {
    /// Appends the bytes that the fingerprint hashes for the alphabet.
    pub(crate) fn write_for_fingerprint(&self, bytes: &mut Vec<u8>) {
        fn numbers(bytes: &mut Vec<u8>, numbers: &[u32]) {
            for number in numbers {
                bytes.extend_from_slice(&number.to_le_bytes());
            }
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
        let lengths = [
            self.spans.len(),
            self.names.len(),
            variables.len(),
            nodes.len(),
        ];
        numbers(bytes, &lengths.map(|len| len as u32));
        for &(first, last, class) in &self.spans {
            numbers(bytes, &[first as u32, last as u32, class.0]);
        }
        for (name, class) in &self.names {
            text(bytes, name);
            numbers(bytes, &[class.0]);
        }
        for variable in variables {
            text(bytes, variable);
        }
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
            .filter(|&len| len > INLINE_NAME_BYTES)
            .sum();
        size_of::<Self>()
            + BYTES_PER_TRIPLE * (self.spans.len() + self.assignments.nodes.len())
            + BYTES_PER_NAME * self.names.len()
            + long_names
    }
}
