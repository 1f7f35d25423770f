//! Patterns against their real engines, and against their definitions.

mod agreement;
mod brics;
mod drawing;
mod keywords;
mod lists;
mod look_around;
mod notations;
mod pcre2;
mod unicode;
