//! Warning when a run compares rules that search different texts, such as two buffers of Snort.
//! Their languages do not show that difference.

use crate::{Identity, Problem, Scope};

/// Remembers the scope of the first rule of a run, and warns once about a rule with another.
#[derive(Debug, Default)]
pub struct Buffers {
    first: Option<Scope>,
    has_warned: bool,
}

impl Buffers {
    /// For one part of a run. It cannot see the other parts, so it assumes that they have rules of
    /// the default scope.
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
        if first == scope || self.has_warned {
            return None;
        }

        self.has_warned = true;
        let cause = if first.has_buffers_of(scope) {
            "is compared with an earlier rule, though one searches bytes and the other Unicode \
             characters; each byte is taken for the character of the same number"
        } else {
            "is for another Snort or Suricata buffer than an earlier rule, and only their patterns \
             are compared; `dedup -o FILE.pcre` keeps buffers apart"
        };
        Some(identity.problem(cause))
    }
}
