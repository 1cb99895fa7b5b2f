//! The phases in order: from a syntax tree to a translation, and from that to files or an executable.

use std::borrow::Cow;
use std::path::Path;
use std::sync::OnceLock;

use crate::diagnostic::{Diagnostic, Severity};
use crate::emit::icon::Flavor;
use crate::emit::names::Namespace;
use crate::emit::rust::Project;
use crate::error::{Error, Report};
use crate::output::{self, Overwrite, stamp};
use crate::syntax::{Parsed, ast};
use crate::toolchain::Profile;
use crate::transform::{self, Translated};
use crate::{Options, emit, stack, toolchain};

/// A language to translate into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// One file for Icon 9
    Icon,
    /// A Cargo project
    Rust,
    /// One file for Unicon 13, which uses its pattern type where that is exact
    Unicon,
}

/// A translated program, not yet written anywhere.
#[derive(Debug)]
pub struct Translation {
    emitted: Emitted,
    pub(crate) warnings: Report,
    /// It looks labels or functions up by name, which `--closed` may spare it.
    pub(crate) may_be_general: bool,
}

#[derive(Debug)]
enum Emitted {
    Icon {
        text: String,
        flavor: Flavor,
    },
    /// It is formatted only if someone is to read it.
    Rust {
        project: Project,
        formatted: OnceLock<Project>,
    },
}

/// Translates a program that has been read, and puts the reader's warnings first.
pub fn translate_parsed(
    parsed: &Parsed,
    options: &Options,
    target: Target,
) -> Result<Translation, Error> {
    let mut translation = translate(&parsed.program, options, target)?;
    translation.warnings.diagnostics.splice(0..0, parsed.diagnostics.iter().cloned());
    Ok(translation)
}

/// Translates a tree that has no syntax errors.
pub fn translate(
    tree: &ast::Program,
    options: &Options,
    target: Target,
) -> Result<Translation, Error> {
    stack::deep(|| {
        let Translated { program, mut diagnostics, .. } = transform::translate(tree, options);
        diagnostics.retain(|diagnostic| diagnostic.severity > Severity::Note);
        let warnings = Report { diagnostics, sources: tree.sources.clone() };
        if warnings.diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::Rejected(warnings));
        }
        let icon = |flavor| {
            let text = stamp::with_stamp(&emit::icon::emit(&program, flavor).text);
            Emitted::Icon { text, flavor }
        };
        let emitted = match target {
            Target::Icon => icon(Flavor::Icon),
            Target::Unicon => icon(Flavor::Unicon),
            Target::Rust => {
                Emitted::Rust { project: emit::rust::emit(&program), formatted: OnceLock::new() }
            }
        };
        let may_be_general = program.features.segments
            || program.features.function_table
            || program.features.steps_singly;
        Ok(Translation { emitted, warnings, may_be_general })
    })
}

/// What a reader is given.
enum Shown<'a> {
    Icon(&'a str),
    Rust(&'a Project),
}

/// Writes the translations of several programs, each with its file's stem, into one folder: as Icon
/// files, or as a Cargo workspace.
pub(crate) fn write_together(
    translations: &[(String, Translation)],
    folder: &Path,
    overwrite: Overwrite,
) -> Result<(), Error> {
    let (mut files, mut projects, mut names) = (Vec::new(), Vec::new(), Namespace::default());
    for (stem, translation) in translations {
        match translation.shown() {
            Shown::Icon(text) => files.push((names.claim(stem, "") + ".icn", Cow::from(text))),
            Shown::Rust(project) => projects.push(project),
        }
    }
    if !projects.is_empty() {
        files.extend(emit::rust::workspace(&projects));
    }
    write_folder(folder, &files, overwrite)
}

fn write_folder(
    path: &Path,
    files: &[(String, Cow<str>)],
    overwrite: Overwrite,
) -> Result<(), Error> {
    let files: Vec<_> = files.iter().map(|(path, text)| (&**path, &**text)).collect();
    output::write_folder(path, &files, overwrite)
}

impl Translation {
    fn shown(&self) -> Shown<'_> {
        match &self.emitted {
            Emitted::Icon { text, .. } => Shown::Icon(text),
            Emitted::Rust { project, formatted } => {
                Shown::Rust(formatted.get_or_init(|| toolchain::rustfmt::formatted(project)))
            }
        }
    }

    /// The whole translation as one file.
    pub(crate) fn listing(&self) -> Cow<'_, str> {
        match self.shown() {
            Shown::Icon(text) => text.into(),
            Shown::Rust(project) => project.listing().text.into(),
        }
    }

    /// The Icon file, or the Cargo project's `src/main.rs`.
    pub fn main_file(&self) -> &str {
        match self.shown() {
            Shown::Icon(text) => text,
            Shown::Rust(project) => &project.sources[0].text,
        }
    }

    /// The places where the program may not do what its author meant.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// The program's file and its include files, for `cargo::rerun-if-changed`.
    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        self.warnings.sources.files().iter().map(|file| Path::new(&file.name))
    }

    /// Writes the Icon file, or the Cargo project's folder, as `snomelt translate -o` does.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if the path holds anything but a translation that nobody has edited, and
    /// [`Error::Failed`] if it cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_over(path.as_ref(), self.only_ours())
    }

    pub(crate) fn only_ours(&self) -> Overwrite<'_> {
        Overwrite::OnlyOurs(&self.warnings.sources)
    }

    pub(crate) fn write_over(&self, path: &Path, overwrite: Overwrite) -> Result<(), Error> {
        match self.shown() {
            Shown::Icon(text) => output::write_file(path, text, overwrite),
            Shown::Rust(project) => write_folder(path, &project.files(), overwrite),
        }
    }

    pub(crate) fn build(&self, executable: &Path, profile: Profile) -> Result<(), Error> {
        match &self.emitted {
            Emitted::Rust { project, .. } => toolchain::rust::build(project, executable, profile),
            Emitted::Icon { text, flavor } => toolchain::icon::build(text, *flavor, executable),
        }
    }
}
