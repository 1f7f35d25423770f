//! Skipping comments, white space and the marks of quoting.

use super::cursor::Cursor;
use super::syntax::{Comments, Gaps};
use crate::error::{Result, invalid};
use crate::flags::Flags;

impl Gaps {
    /// Goes past comments, the marks of quoting, and under the flag `x` white space.
    pub fn skip(&self, cursor: &mut Cursor) -> Result<()> {
        let is_extended = cursor.flags.has(Flags::EXTENDED);
        loop {
            match cursor.peek() {
                Some('\\') if self.take_quote(cursor) => {}
                _ if cursor.is_quoting => return Ok(()),
                Some('(') if self.comments != Comments::Absent && cursor.take("(?#") => {
                    self.skip_comment(cursor)?
                }
                Some('#') if is_extended => {
                    let line_ends = (self.line_ends)(cursor.flags);
                    cursor.take_while(usize::MAX, |c| !line_ends.contains(c));
                }
                Some(c) if is_extended && self.spaces.contains(c) => cursor.advance(),
                _ => return Ok(()),
            }
        }
    }

    /// After a `(?#`.
    fn skip_comment(&self, cursor: &mut Cursor) -> Result<()> {
        loop {
            match cursor.next() {
                None => return Err(invalid!("a comment is not closed")),
                Some(')') => return Ok(()),
                Some('\\') if self.comments == Comments::WithEscapes => cursor.advance(),
                Some(_) => {}
            }
        }
    }

    /// Takes a `\Q` that starts quoting or an `\E` that ends it, and tells whether one was next.
    pub fn take_quote(&self, cursor: &mut Cursor) -> bool {
        if !self.has_quoting {
            return false;
        }
        if !cursor.is_quoting && cursor.take("\\Q") {
            cursor.is_quoting = true;
            return true;
        }
        if (cursor.is_quoting || self.has_lone_end) && cursor.take("\\E") {
            cursor.is_quoting = false;
            return true;
        }
        false
    }
}
