//! Builds a Rust translation with rustc alone, against a runtime that is compiled once and cached.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};
use std::{env, io};

use super::{Error, Profile, Tool, run};
use crate::emit::rust::{Project, Source};
use crate::runtime::lines;

const LIBRARY: &str = "libsnobol.rlib";
/// How long a compiled runtime stays in the cache after its last use.
const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 60 * 60);
/// How many quick builds are kept for each runtime.
const MOST_EXECUTABLES: usize = 1000;

/// Compiles the project into one file. `SNOMELT_PROFILE=quick` makes every build a quick one.
pub fn build(project: &Project, executable: &Path, profile: Profile) -> Result<(), Error> {
    let is_quick =
        profile == Profile::Quick || env::var_os("SNOMELT_PROFILE").is_some_and(|it| it == "quick");
    let scratch = tempfile::tempdir().map_err(|cause| Error::writing(&env::temp_dir(), &cause))?;
    let runtime = compiled_runtime(project, scratch.path())?;
    let built = scratch.path().join("program");
    let is_strict = env::var_os("SNOMELT_DENY_WARNINGS").is_some();
    let kept = runtime.join("programs").join(digest(&(&project.sources, is_strict)));
    if is_quick && kept.exists() && duplicate(&kept, executable).is_ok() {
        return Ok(());
    }
    let paths = write_sources(project, scratch.path())?;
    let texts = project.sources.iter().map(|source| &*source.text);
    write(
        &scratch.path().join(lines::TABLE),
        &lines::table(paths.iter().map(|it| &**it).zip(texts)),
    )?;
    let mut command = rustc(scratch.path());
    command.env("OUT_DIR", scratch.path());
    command.args(["src/main.rs", "--crate-name", "program", "-Cstrip=symbols", "-o"]).arg(&built);
    command.arg("--extern").arg(format!("snobol={}", runtime.join(LIBRARY).display()));
    command.arg("-Cdebug-assertions=off");
    command.arg(if is_quick { "-Copt-level=0" } else { "-Copt-level=3" });
    if is_strict {
        command.arg("-Dwarnings");
    }
    compile(&mut command)?;
    duplicate(&built, executable).map_err(|cause| Error::writing(executable, &cause))?;
    if is_quick {
        // The cache only saves time, so a build does not fail for want of it.
        _ = keep(&built, &kept);
    }
    Ok(())
}

/// Writes the program's own files, and gives their paths from the folder.
pub(super) fn write_sources(project: &Project, folder: &Path) -> Result<Vec<String>, Error> {
    let written = |it: &Source| write(&folder.join(it.path()), &it.text).map(|()| it.path());
    project.sources.iter().map(written).collect()
}

/// Links where it can: a file that one thread has just written may be busy when another runs it.
fn duplicate(original: &Path, copy: &Path) -> io::Result<()> {
    _ = fs::remove_file(copy);
    fs::hard_link(original, copy).or_else(|_| fs::copy(original, copy).map(drop))
}

fn rustc(folder: &Path) -> Command {
    let mut command = Command::new("rustc");
    // One unit is half the work of several that are then optimised together.
    command.current_dir(folder).args(["--edition=2024", "-Cpanic=abort", "-Ccodegen-units=1"]);
    command
}

fn compile(command: &mut Command) -> Result<(), Error> {
    let output = run(command, Tool::Rustc)?;
    if output.status.success() {
        return Ok(());
    }
    let messages = String::from_utf8_lossy(&output.stderr);
    let version = rustc_version()?.lines().next().unwrap_or("rustc");
    Err(Error::Failed(format!(
        "{version} could not build the translation, which needs Rust 1.88 or later:\n{}",
        messages.trim_end()
    )))
}

fn rustc_version() -> Result<&'static str, Error> {
    static VERSION: OnceLock<String> = OnceLock::new();
    if let Some(version) = VERSION.get() {
        return Ok(version);
    }
    // A toolchain file in the user's folder must not choose another rustc than the builds get.
    let output = run(Command::new("rustc").current_dir(env::temp_dir()).arg("-vV"), Tool::Rustc)?;
    Ok(VERSION.get_or_init(|| String::from_utf8_lossy(&output.stdout).into_owned()))
}

fn digest(content: &impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, content).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}

fn write(path: &Path, text: &str) -> Result<(), Error> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| fs::write(path, text)).map_err(|cause| Error::writing(path, &cause))
}

fn cache_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let usual = || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let folder = variable("SNOMELT_CACHE").or_else(|| Some(usual()?.join("snomelt")))?;
    std::path::absolute(folder.join("rust")).ok()
}

/// The folder that holds the runtime's library. With no cache to write in, that is `scratch`.
fn compiled_runtime(project: &Project, scratch: &Path) -> Result<PathBuf, Error> {
    let sources: Vec<_> = project.runtime().collect();
    let key = digest(&(&sources, rustc_version()?));
    let cached = cache_folder().and_then(|cache| {
        let folder = cache.join(key);
        fs::create_dir_all(&folder).ok()?;
        let lock = File::create(folder.join("lock")).ok()?;
        Some((folder, lock))
    });
    let folder = cached.as_ref().map_or(scratch, |(folder, _)| folder).to_owned();
    let library = folder.join(LIBRARY);
    if let Some((_, lock)) = cached.as_ref().filter(|_| !library.exists()) {
        // Without the lock the work may be done twice, but the rename below keeps that safe.
        _ = lock.lock();
    }
    if !library.exists() {
        for (path, text) in &sources {
            write(&scratch.join("snobol/src").join(path), text)?;
        }
        let beside =
            tempfile::tempdir_in(&folder).map_err(|cause| Error::writing(&folder, &cause))?;
        let mut command = rustc(scratch);
        command.args(["snobol/src/lib.rs", "--crate-name=snobol", "--crate-type=rlib"]);
        compile(
            command.args(["-Copt-level=3", "-Cembed-bitcode=no", "--out-dir"]).arg(beside.path()),
        )?;
        fs::rename(beside.path().join(LIBRARY), &library)
            .map_err(|cause| Error::writing(&library, &cause))?;
        _ = cached.and(cache_folder()).map(|cache| forget_old_runtimes(&cache));
    }
    Ok(folder)
}

/// Each use of a runtime makes its lock file anew, so that file's age is the time since.
fn forget_old_runtimes(cache: &Path) -> io::Result<()> {
    for entry in fs::read_dir(cache)? {
        let folder = entry?.path();
        let used = fs::metadata(folder.join("lock")).and_then(|lock| lock.modified());
        if used.is_ok_and(|used| used + KEPT_FOR < SystemTime::now()) {
            fs::remove_dir_all(folder)?;
        }
    }
    Ok(())
}

fn keep(executable: &Path, kept: &Path) -> io::Result<()> {
    let folder = kept.parent().ok_or(io::ErrorKind::NotFound)?;
    if fs::read_dir(folder).is_ok_and(|programs| programs.count() >= MOST_EXECUTABLES) {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    let partial = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    fs::copy(executable, &partial)?;
    Ok(partial.persist(kept)?)
}
