//! From arguments to pieces: files, folders and standard input, in order.

mod constructors;
mod listing;
mod open;
mod part;
mod roles;
mod shards;
mod source;
mod split;
mod walk;

pub use self::constructors::{is_document, load};
pub use self::listing::with_shared_names;
pub(crate) use self::roles::{InputFile, Role};
pub use self::shards::shards;
pub use self::source::Source;
pub use self::walk::{Input, leave_out, list};
