//! snomelt translates SNOBOL4 programs into Icon and Rust.
//!
//! The library is one function, [`translate`]. In a `build.rs` it keeps a translation up to date:
//!
//! ```
//! use snomelt::{Dialect, Options, Target};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (program, out_dir) = (scratch.path().join("greet.sno"), scratch.path());
//! # std::fs::write(&program, " OUTPUT = 'Hello'\nEND\n")?;
//! let mut options = Options::default();
//! options.dialect = Dialect::Spitbol;
//! options.include_dirs.push("lib".into());
//!
//! let translation = snomelt::translate(&program, Target::Rust, &options)?;
//! for source in translation.sources() {
//!     println!("cargo::rerun-if-changed={}", source.display());
//! }
//! for line in translation.warnings().to_string().lines() {
//!     println!("cargo::warning={line}");
//! }
//! translation.write(out_dir.join("greet"))?;
//!
//! assert!(translation.main_file().contains("Hello"));
//! assert!(out_dir.join("greet/Cargo.toml").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod emit;
mod error;
mod explain;
#[cfg(fuzzing)]
pub mod fuzzing;
mod interpreter;
mod ir;
mod load;
mod options;
mod output;
mod paths;
mod pipeline;
#[doc(hidden)]
pub mod runtime;
mod settings;
mod stack;
mod syntax;
mod toolchain;
mod transform;
mod verify;

pub use error::{Error, Report};
pub use options::Options;
pub use pipeline::{Target, Translation};
pub use runtime::Dialect;

/// Reads a SNOBOL4 program and its include files, and translates it. The program is never run.
///
/// # Errors
///
/// [`Error::Usage`] if the file cannot be read, and [`Error::Rejected`] if the program has errors.
pub fn translate(
    program: impl AsRef<std::path::Path>,
    target: Target,
    options: &Options,
) -> Result<Translation, Error> {
    pipeline::translate_parsed(&load::accepted(program.as_ref(), options)?, options, target)
}
