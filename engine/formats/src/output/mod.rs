//! Writing automata. Encoding is apart from appending, so that workers can do it.

mod encoded;
mod encoder;
mod folder;
mod listing;
mod plan;
mod writer;

pub use self::encoded::Encoded;
pub use self::encoder::Encoder;
pub use self::plan::{Outputs, Report};
pub use self::writer::Writer;
