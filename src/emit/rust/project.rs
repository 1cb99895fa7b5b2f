//! The Cargo project around a translation: its manifests, and the runtime as a crate of its own.

use std::borrow::Cow;

use crate::emit::names::snake_case;
use crate::ir::{OriginId, Program};

/// Each file of `src/runtime`, by its path from there.
const RUNTIME: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_files.rs"));

/// The names that Cargo or the runtime's crate keeps from a package.
const RESERVED: &str =
    "snobol std core alloc test proc_macro build deps examples incremental aux con nul prn";

const RUNTIME_MANIFEST: &str = r#"[package]
name = "snobol"
version = "0.1.0"
edition = "2024"
rust-version = "1.88"
description = "The runtime of a program that snomelt translated"
license = "MIT"
publish = false

[lib]
doctest = false
"#;

/// A translation into Rust.
#[derive(Clone, Debug)]
pub struct Project {
    /// The package's name.
    pub name: String,
    /// `src/main.rs`
    pub main: String,
    /// For each line of `main`, the statement that it came from.
    pub origins: Vec<Option<OriginId>>,
    has_evaluator: bool,
}

impl Project {
    pub(super) fn new(program: &Program, main: String, origins: Vec<Option<OriginId>>) -> Self {
        let stem = program.file.rsplit_once('.').map_or(&*program.file, |(stem, _)| stem);
        let mut name = snake_case(stem.as_bytes());
        if super::naming::is_keyword(&name) || RESERVED.split(' ').any(|word| word == name) {
            name.push_str("_program");
        }
        Self { name, main, origins, has_evaluator: program.features.compiles_text }
    }

    /// Every file, by its path in the project.
    pub fn files(&self) -> Vec<(String, Cow<'static, str>)> {
        let own = [
            ("Cargo.toml", self.manifest().into()),
            ("src/main.rs", self.main.clone().into()),
            ("snobol/Cargo.toml", RUNTIME_MANIFEST.into()),
        ];
        let runtime = self.runtime().map(|(path, text)| (format!("snobol/src/{path}"), text));
        own.into_iter().map(|(path, text)| (path.to_owned(), text)).chain(runtime).collect()
    }

    /// The source files of the runtime's crate, without their tests.
    pub fn runtime(&self) -> impl Iterator<Item = (&'static str, Cow<'static, str>)> {
        let has_evaluator = self.has_evaluator;
        let is_wanted = move |path: &str| {
            !path.ends_with("tests.rs") && (has_evaluator || !path.starts_with("evaluator/"))
        };
        RUNTIME.iter().filter(move |(path, _)| is_wanted(path)).map(move |&(path, text)| {
            let text = text.split_once("\n#[cfg(test)]\nmod tests").map_or(text, |(code, _)| code);
            match path {
                "mod.rs" if has_evaluator => ("lib.rs", text.into()),
                "mod.rs" => ("lib.rs", text.replace("pub mod evaluator;\n", "").into()),
                _ => (path, text.into()),
            }
        })
    }

    fn manifest(&self) -> String {
        let name = &self.name;
        format!(
            r#"[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
rust-version = "1.88"
publish = false

[dependencies]
snobol = {{ path = "snobol" }}

[profile.dev]
panic = "abort"

[profile.release]
panic = "abort"

[workspace]
"#
        )
    }
}
