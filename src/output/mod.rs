//! Writes results so that no file is ever half written, and nobody's work is overwritten.

pub mod stamp;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempDir};

use crate::Error;
use crate::syntax::source::Sources;

const TEMPORARY_PREFIX: &str = ".snomelt-";

/// What to do about something that is in the way.
#[derive(Clone, Copy)]
pub enum Overwrite<'a> {
    /// Replace only what snomelt made, and never one of these.
    OnlyOurs(&'a Sources),
    Anything,
}

impl Overwrite<'_> {
    /// Refuses the path if it is a source file, or if `objection` finds a reason to.
    pub fn check(self, path: &Path, objection: impl Fn() -> Option<String>) -> Result<(), Error> {
        let Self::OnlyOurs(sources) = self else { return Ok(()) };
        let Ok(real) = path.canonicalize() else { return Ok(()) };
        let is_source = |name: &str| Path::new(name).canonicalize().is_ok_and(|path| path == real);
        let reason = if sources.files().iter().any(|file| is_source(&file.name)) {
            Some("it is the program's source".into())
        } else {
            objection()
        };
        reason.map_or(Ok(()), |reason| {
            let path = path.display();
            let remedy = "choose another path, or give --force";
            Err(Error::Usage(format!("will not overwrite {path}: {reason}; {remedy}")))
        })
    }
}

/// Replaces a file in one step. A link is followed, and a device or pipe is simply written to.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = if is_device(path) {
        fs::write(path, bytes)
    } else {
        Staged::new(path, bytes).and_then(Staged::commit)
    };
    written.map_err(|cause| Error::writing(path, &cause))
}

/// Writes a translation that is one stamped file.
pub fn write_file(path: &Path, text: &str, overwrite: Overwrite) -> Result<(), Error> {
    overwrite.check(path, || match existing(path) {
        Ok(old) if old.is_empty() => None,
        Ok(old) => match stamp::is_untouched(&old) {
            Some(true) => None,
            Some(false) => Some("it has been edited since it was translated".into()),
            None => Some("it is not a translation that this snomelt knows".into()),
        },
        Err(cause) => Some(cause.to_string()),
    })?;
    write_atomically(path, text.as_bytes())
}

/// Has `make` build an executable beside the path, then moves it there.
pub fn write_executable(
    path: &Path,
    overwrite: Overwrite,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    overwrite.check(path, || match existing(path) {
        Ok(old) if old.is_empty() || (old.contains(&0) && is_executable(path)) => None,
        Ok(_) => Some("it is not a compiled program".into()),
        Err(cause) => Some(cause.to_string()),
    })?;
    let failed = |cause| Error::writing(path, &cause);
    let real = resolve(path);
    let folder = if is_device(path) { TempDir::new() } else { temporary_folder(&real) };
    let folder = folder.map_err(failed)?;
    let made = folder.path().join("program");
    make(&made)?;
    if is_device(path) {
        return fs::read(made).and_then(|bytes| fs::write(path, bytes)).map_err(failed);
    }
    fs::rename(made, real).map_err(failed)
}

/// Writes a translation that is a folder. Files that the user added to it are left alone.
pub fn write_folder(
    folder: &Path,
    files: &[(&str, &str)],
    overwrite: Overwrite,
) -> Result<(), Error> {
    let old_list = fs::read_to_string(folder.join(stamp::LIST_FILE)).unwrap_or_default();
    let old = stamp::read_list(&old_list);
    overwrite.check(folder, || match (&old, fs::read_dir(folder)) {
        (Some(old), _) => first_edited(folder, old, files),
        (None, Ok(mut entries)) => entries
            .next()
            .map(|_| "it holds files that are not a translation that this snomelt knows".into()),
        (None, Err(cause)) => Some(cause.to_string()),
    })?;
    let list = stamp::list(files.iter().copied());
    let files = [files, &[(stamp::LIST_FILE, &list)]].concat();
    let written = if folder.is_dir() {
        update_folder(folder, &files, &old.unwrap_or_default())
    } else {
        create_folder(folder, &files)
    };
    written.map_err(|cause| Error::writing(folder, &cause))
}

/// A file that is neither as it was last written nor as it is about to be.
fn first_edited(folder: &Path, old: &BTreeMap<&str, &str>, new: &[(&str, &str)]) -> Option<String> {
    let mut paths = old.keys().copied().chain(new.iter().map(|(path, _)| *path));
    let is_edited = |path: &&str| match fs::read(folder.join(path)) {
        Ok(text) => {
            old.get(path) != Some(&&*stamp::checksum(&text))
                && !new.iter().any(|(name, new)| name == path && new.as_bytes() == text)
        }
        Err(cause) => cause.kind() != io::ErrorKind::NotFound,
    };
    paths.find(is_edited).map(|path| format!("{path} has been edited since it was translated"))
}

fn create_folder(folder: &Path, files: &[(&str, &str)]) -> io::Result<()> {
    let temporary = temporary_folder(folder)?;
    let made = temporary.path().join("project");
    update_folder(&made, files, &BTreeMap::new())?;
    if folder.is_file() {
        fs::remove_file(folder)?;
    }
    fs::rename(made, folder)
}

/// Stages every file before it moves any, so that a full disk changes nothing.
fn update_folder(
    folder: &Path,
    files: &[(&str, &str)],
    old: &BTreeMap<&str, &str>,
) -> io::Result<()> {
    let changed = files.iter().map(|(path, text)| (folder.join(path), text.as_bytes()));
    let changed = changed.filter(|(path, text)| !fs::read(path).is_ok_and(|old| old == *text));
    let staged: io::Result<Vec<_>> = changed.map(|(path, text)| Staged::new(&path, text)).collect();
    staged?.into_iter().try_for_each(Staged::commit)?;
    for (path, checksum) in old.iter().filter(|(path, _)| files.iter().all(|(new, _)| new != *path))
    {
        let path = folder.join(path);
        if fs::read(&path).is_ok_and(|text| stamp::checksum(&text) == *checksum) {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// New contents for a file, written beside it.
struct Staged {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let destination = resolve(path);
        // Opened as any new file is, so that it takes the usual permissions and not a secret's.
        let create = |path: &Path| fs::File::create_new(path);
        let mut file =
            Builder::new().prefix(TEMPORARY_PREFIX).make_in(parent(&destination)?, create)?;
        if let Ok(old) = destination.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file_mut().write_all(bytes)?;
        Ok(Self { file, destination })
    }

    fn commit(self) -> io::Result<()> {
        self.file.persist(self.destination).map(drop).map_err(|failure| failure.error)
    }
}

fn temporary_folder(beside: &Path) -> io::Result<TempDir> {
    Builder::new().prefix(TEMPORARY_PREFIX).tempdir_in(parent(beside)?)
}

/// The folder that a path is in, which is made if need be.
fn parent(path: &Path) -> io::Result<PathBuf> {
    let folder = std::path::absolute(path)?.parent().map(Path::to_path_buf).unwrap_or_default();
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// What would be lost by writing to a path.
fn existing(path: &Path) -> io::Result<Vec<u8>> {
    if is_device(path) { Ok(Vec::new()) } else { fs::read(path) }
}

fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|found| found.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe"))
}
