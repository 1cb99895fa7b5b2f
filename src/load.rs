//! Finds and reads a program's files for the parser.

use std::collections::BTreeSet;
use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::analysis::hazards::dialect;
use crate::analysis::source::SourceIndex;
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Report};
use crate::syntax::ast::Program;
use crate::syntax::source::Sources;
use crate::syntax::{self, Included, Includes, Parsed, limits};
use crate::{Options, stack};

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";
const EXTENSIONS: [&str; 4] = ["sno", "spt", "sbl", "inc"];

/// Whether a file is named as SNOBOL4 source is, in either letter case.
pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|given| EXTENSIONS.iter().any(|e| given.eq_ignore_ascii_case(e)))
}

/// Whether a file is named as a program is, and not as an include file.
pub fn is_program(path: &Path) -> bool {
    is_source(path) && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("inc"))
}

/// The source files at any depth in a folder.
pub fn sources_under(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    entries_under(folder, |file| is_source(file) && file.is_file())
}

/// A folder, and those at any depth in it.
pub fn folders_under(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    entries_under(folder, Path::is_dir)
}

/// In order of name. Hidden entries are passed over.
fn entries_under(folder: &Path, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_visible) {
        let path = entry.map_err(|cause| Error::reading(folder, &cause.into()))?.into_path();
        paths.extend(Some(path).filter(|path| is_wanted(path)));
    }
    Ok(paths)
}

/// Parses a file, or standard input for `-`. It is an error only if the file cannot be read.
pub fn load(path: &Path, options: &Options) -> Result<Parsed, Error> {
    parse(path, &[], options).map(|(parsed, _)| parsed)
}

/// The names of the include files that cannot be found.
pub fn missing_includes(path: &Path, options: &Options) -> Result<BTreeSet<String>, Error> {
    parse(path, &[], options).map(|(_, search)| search.missing)
}

/// Whether `-I` with this folder would find an include file.
pub fn holds(folder: &Path, name: &str) -> bool {
    find(name, &[folder]).is_ok()
}

/// The real paths of the files that a program includes, other than itself.
pub fn included_files(sources: &Sources) -> Vec<PathBuf> {
    let mut paths = sources.files().iter().map(|file| Path::new(&file.name).canonicalize().ok());
    let own = paths.next().flatten();
    paths.filter(|path| *path != own).flatten().collect()
}

/// The warning for a program that seems written for the system that the options do not name.
pub fn other_dialect(program: &Program, options: &Options) -> Option<Diagnostic> {
    stack::deep(|| dialect::mismatch(&SourceIndex::new(program, options)))
}

fn parse<'a>(
    path: &'a Path,
    sequels: &'a [OsString],
    options: &Options,
) -> Result<(Parsed, Search<'a>), Error> {
    let (name, bytes) = if path == Path::new(STANDARD_STREAM) {
        ("stdin".into(), read_within_limit(io::stdin()))
    } else {
        (path.to_string_lossy(), File::open(path).and_then(read_within_limit))
    };
    let bytes = bytes.map_err(|cause| Error::reading(path, &cause))?;
    Ok(stack::deep(|| {
        let (include_dirs, home) = (options.include_dirs.clone(), folder_of(path));
        let mut search =
            Search { include_dirs, home, missing: BTreeSet::new(), sequels, sequels_read: 0 };
        (syntax::parse(&name, &bytes, options, &mut search), search)
    }))
}

/// Parses a file, and rejects it if it has a syntax error.
pub fn accepted(path: &Path, options: &Options) -> Result<Parsed, Error> {
    accepted_series(path, &[], options).map(|(parsed, _)| parsed)
}

/// Likewise, going on into the files after it until there is an END. It gives the words that are left.
pub fn accepted_series<'a>(
    path: &'a Path,
    words: &'a [OsString],
    options: &Options,
) -> Result<(Parsed, &'a [OsString]), Error> {
    let (mut parsed, search) = parse(path, words, options)?;
    parsed.diagnostics.retain(|it| !(options.library && is_no_end(it)));
    match (parsed, search) {
        (Parsed { program, diagnostics }, _) if diagnostics.iter().any(Diagnostic::is_error) => {
            Err(Error::Rejected(Report { diagnostics, sources: program.sources }))
        }
        (parsed, search) => Ok((parsed, &words[search.sequels_read..])),
    }
}

/// One that has a span is about an END that is there, but in the wrong letter case.
pub fn is_no_end(diagnostic: &Diagnostic) -> bool {
    diagnostic.code == "missing-end" && diagnostic.span.start == diagnostic.span.end
}

/// Reads one byte past the limit at most, which is enough for the parser to refuse the file.
fn read_within_limit(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// It is empty for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Looks beside the including file, in the `-I` folders, beside the program, where we are, and
/// then where the real systems' variables say.
struct Search<'a> {
    include_dirs: Vec<PathBuf>,
    sequels: &'a [OsString],
    sequels_read: usize,
    home: &'a Path,
    missing: BTreeSet<String>,
}

impl Includes for Search<'_> {
    fn read(&mut self, name: &str, from: &str) -> Result<Included, String> {
        let libraries = ["SNOPATH", "SNOLIB"].into_iter().filter_map(env::var_os);
        let libraries: Vec<_> =
            libraries.flat_map(|list| Vec::from_iter(env::split_paths(&list))).collect();
        let mut folders = vec![folder_of(Path::new(from))];
        folders.extend(self.include_dirs.iter().map(PathBuf::as_path));
        folders.extend([self.home, Path::new("")]);
        folders.extend(libraries.iter().map(PathBuf::as_path));
        let path = find(name, &folders).inspect_err(|_| _ = self.missing.insert(name.into()))?;
        let bytes = File::open(&path).and_then(read_within_limit).map_err(|e| e.to_string())?;
        Ok(Included { path: path.to_string_lossy().into_owned(), bytes })
    }

    fn sequel(&mut self, others: usize) -> Option<Included> {
        let path = self.sequels.get(others - 1)?;
        let bytes = File::open(path).and_then(read_within_limit).ok()?;
        self.sequels_read = others;
        Some(Included { path: path.to_string_lossy().into_owned(), bytes })
    }
}

/// The name as it is written if any folder has it, else as DOS would have understood it.
fn find(name: &str, folders: &[&Path]) -> Result<PathBuf, String> {
    if let Some(path) = folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file()) {
        return Ok(path);
    }
    let portable = name.replace('\\', "/");
    let mut paths = vec![&portable[..]];
    // No folder here has a drive's name, so what follows it is tried, and then ever less of that.
    if portable.as_bytes().get(1) == Some(&b':') {
        paths = portable.match_indices([':', '/']).map(|(at, _)| &portable[at + 1..]).collect();
        paths.retain(|path| !path.starts_with('/'));
    }
    let mut spellings = Vec::new();
    for path in paths {
        spellings.push(path.to_owned());
        if Path::new(path).extension().is_none() {
            spellings.extend(EXTENSIONS.map(|extension| format!("{path}.{extension}")));
        }
    }
    for spelling in &spellings {
        for folder in folders {
            match &in_any_case(folder, Path::new(spelling))[..] {
                [] => {}
                [path] => return Ok(path.clone()),
                [one, other, ..] => {
                    return Err(format!("it may be {} or {}", one.display(), other.display()));
                }
            }
        }
    }
    Err("there is no such file".into())
}

/// The files under a folder whose paths differ from the one wanted in letter case alone.
fn in_any_case(folder: &Path, wanted: &Path) -> Vec<PathBuf> {
    let mut found = vec![folder.to_path_buf()];
    for component in wanted.components() {
        let step = |folder: &PathBuf| match component {
            Component::Normal(name) if !folder.join(name).exists() => entries_named(folder, name),
            _ => vec![folder.join(component)],
        };
        found = found.iter().flat_map(step).collect();
    }
    found.retain(|path| path.is_file());
    found.sort();
    found
}

fn entries_named(folder: &Path, wanted: &OsStr) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name());
    names.filter(|name| name.eq_ignore_ascii_case(wanted)).map(|name| folder.join(name)).collect()
}
