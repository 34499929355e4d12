//! Tests of the real command. They share one binary, since each binary costs a link.

mod advice;
mod cache;
mod cargo;
mod cases;
mod cfgs;
mod claims;
mod compilers;
mod declarations;
mod dependencies;
mod derives;
mod docs;
mod editions;
mod examples;
mod explain;
mod formats;
mod infer;
mod inference;
mod input;
mod layers;
mod overflow;
mod packaging;
mod process;
mod records;
mod verdicts;
mod verify;
mod wrappers;
