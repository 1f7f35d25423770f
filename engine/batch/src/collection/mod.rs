//! Questions about a whole collection, which `prune` and `lint` share.
//!
//! ```text
//! load: the languages -> index: which may accept a word -> rounds of inquiries -> containment
//! ```

mod containment;
mod index;
mod load;
mod mention;
mod rounds;
mod search;

pub use self::containment::{Found, Relation, Wanted};
pub use self::load::{Collection, Input, Language, Purpose, load};
pub use self::mention::Mention;
pub use self::rounds::Inquiry;
pub use self::search::Search;
