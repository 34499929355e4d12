//! Decides whether a program can fail a check.

pub mod refute;
