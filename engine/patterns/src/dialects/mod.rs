//! A module for each syntax. Those that descend from Perl's are tables for [one
//! parser](crate::perl).

pub mod brics;
mod common;
pub mod go;
pub mod java;
pub mod javascript;
pub mod lenient;
pub mod pcre;
pub mod python;
pub mod ruby;
pub mod rust;
mod surrogate_pairs;
pub mod textbook;
