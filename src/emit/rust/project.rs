//! The Cargo project around a translation: its manifests, and the runtime as a crate of its own.

use std::borrow::Cow;

use crate::emit::names::{Namespace, snake_case_stem};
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

const BUILD_SCRIPT: &str = r#"//! Lets a run-time error name the SNOBOL4 line in the comment above it.

fn main() -> std::io::Result<()> {
    snobol::note_lines("src")
}
"#;

const PROFILES: &str = r#"
[profile.dev]
panic = "abort"

[profile.release]
panic = "abort"
"#;

/// The project's `rustfmt.toml`.
pub const RUSTFMT_SETTINGS: &str = "use_small_heuristics = \"Max\"\n";

/// Texts, by their paths.
type Files = Vec<(String, Cow<'static, str>)>;

/// A translation into Rust.
#[derive(Clone, Debug)]
pub struct Project {
    /// The package's name.
    name: String,
    /// The crate's root, then its modules.
    pub sources: Vec<Source>,
    has_evaluator: bool,
}

/// A file of the program.
#[derive(Clone, Debug, Hash)]
pub struct Source {
    pub module: String,
    pub text: String,
    /// For each line as it was printed, the statement that it came from.
    pub origins: Vec<Option<OriginId>>,
}

impl Source {
    pub fn path(&self) -> String {
        format!("src/{}.rs", self.module)
    }

    fn lines(&self) -> impl Iterator<Item = (&str, Option<OriginId>)> {
        self.text.lines().zip(self.origins.iter().copied().chain(std::iter::repeat(None)))
    }
}

impl Project {
    pub(super) fn new(program: &Program, sources: Vec<Source>) -> Self {
        let mut name = snake_case_stem(&program.file);
        if super::naming::is_keyword(&name) || RESERVED.split(' ').any(|word| word == name) {
            name.push_str("_program");
        }
        Self { name, sources, has_evaluator: program.features.compiles_text }
    }

    /// The whole program as one file, with each module written where it is declared.
    pub fn listing(&self) -> Source {
        let mut lines = Vec::new();
        for (line, origin) in self.sources[0].lines() {
            let declared = line.strip_prefix("mod ").and_then(|rest| rest.strip_suffix(';'));
            let Some(module) = self.sources.iter().find(|it| Some(&*it.module) == declared) else {
                lines.push((format!("{line}\n"), origin));
                continue;
            };
            lines.push((format!("mod {} {{\n", module.module), None));
            let indented = |line| format!("    {line}").trim_end().to_owned() + "\n";
            lines.extend(module.lines().map(|(line, origin)| (indented(line), origin)));
            lines.push(("}\n".into(), None));
        }
        let (text, origins) = lines.into_iter().unzip();
        Source { module: self.sources[0].module.clone(), text, origins }
    }

    /// Every file, by its path in the project.
    pub fn files(&self) -> Files {
        let manifest = self.manifest(&self.name, "snobol") + PROFILES + "\n[workspace]\n";
        [self.package(manifest), shared(self.has_evaluator)].concat()
    }

    fn package(&self, manifest: String) -> Files {
        let own =
            [("Cargo.toml".into(), manifest.into()), ("build.rs".into(), BUILD_SCRIPT.into())];
        let sources = self.sources.iter().map(|it| (it.path(), it.text.clone().into()));
        own.into_iter().chain(sources).collect()
    }

    /// The source files of the runtime's crate.
    pub fn runtime(&self) -> impl Iterator<Item = (&'static str, Cow<'static, str>)> {
        runtime(self.has_evaluator)
    }

    fn manifest(&self, name: &str, runtime: &str) -> String {
        format!(
            r#"[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
rust-version = "1.88"
publish = false

[dependencies]
snobol = {{ path = "{runtime}" }}

[build-dependencies]
snobol = {{ path = "{runtime}" }}
"#
        )
    }
}

/// The files of a workspace that has a package for each project, and one runtime.
pub fn workspace(projects: &[&Project]) -> Files {
    let (mut names, mut members) = (Namespace::reserving(["target"]), String::new());
    let mut files = shared(projects.iter().any(|project| project.has_evaluator));
    for project in projects {
        let name = names.claim(&project.name, "");
        let package = project.package(project.manifest(&name, "../snobol"));
        files.extend(package.into_iter().map(|(path, text)| (format!("{name}/{path}"), text)));
        members += &format!("    \"{name}\",\n");
    }
    let manifest = format!("[workspace]\nresolver = \"3\"\nmembers = [\n{members}]\n{PROFILES}");
    files.push(("Cargo.toml".into(), manifest.into()));
    files
}

/// What any number of packages have one of.
fn shared(has_evaluator: bool) -> Files {
    let own = [("rustfmt.toml", RUSTFMT_SETTINGS), ("snobol/Cargo.toml", RUNTIME_MANIFEST)];
    let runtime = runtime(has_evaluator).map(|(path, text)| (format!("snobol/src/{path}"), text));
    own.into_iter().map(|(path, text)| (path.to_owned(), text.into())).chain(runtime).collect()
}

/// The runtime's source files, without their tests.
fn runtime(has_evaluator: bool) -> impl Iterator<Item = (&'static str, Cow<'static, str>)> {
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
