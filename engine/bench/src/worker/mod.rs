//! A backend in a child process that is given one input at a time.
//!
//! The parent holds it to the limits from outside. So a backend that hangs, crashes or exhausts the
//! memory loses that one input, and a new process takes the next.

mod client;
mod isolated;
mod protocol;
mod serve;

pub use self::client::{Measured, Worker};
pub use self::isolated::isolated;
pub use self::protocol::{Request, Setup};
pub use self::serve::serve;
