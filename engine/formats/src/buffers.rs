//! Noticing that rules of different scopes are compared, which their languages do not show.

use crate::{Identity, Problem, Scope};

/// Follows the rules of a run.
#[derive(Debug, Default)]
pub struct Buffers {
    first: Option<Scope>,
    has_warned: bool,
}

impl Buffers {
    /// For a part of a run, which must take it that the others have rules without a buffer.
    pub fn of_part() -> Self {
        Self {
            first: Some(Scope::default()),
            has_warned: false,
        }
    }

    /// The warning, for the first rule whose scope is not that of the rules before it.
    pub fn mixed(&mut self, identity: &Identity) -> Option<Problem> {
        let rule = identity
            .rule
            .as_ref()
            .filter(|rule| rule.is_search() || rule.pattern.is_over_bytes())?;
        let scope = rule.scope();
        let first = *self.first.get_or_insert(scope);
        (first != scope && !std::mem::replace(&mut self.has_warned, true)).then(|| {
            identity.problem(if first.has_buffers_of(scope) {
                "is compared with an earlier rule, though one searches bytes and the other Unicode characters; each byte is taken for the character of the same number"
            } else {
                "is for another Snort or Suricata buffer than an earlier rule, and only their patterns are compared; `dedup -o FILE.pcre` keeps buffers apart"
            })
        })
    }
}
