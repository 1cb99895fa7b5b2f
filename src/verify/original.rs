//! The SNOBOL4 program under test, and the ways to run it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::cases::{files_beside, folder_of};
use super::observe::{Observation, Request, Stop};
use super::sandbox::{Behaviour, Ending, Limits, Sandbox, files_under};
use crate::runtime::Builtin;
use crate::syntax::ast::{ExprKind, Program};
use crate::syntax::walk::expressions;
use crate::{Dialect, Error, Options, load};

/// A larger file is copied into the scratch folders only if the program names it.
const LARGE_FILE: u64 = 1 << 20;

pub struct Original {
    pub path: PathBuf,
    pub options: Options,
    pub tree: Program,
    pub sandbox: Sandbox,
}

/// Makes `&FILE` read as it does when the program is run in its own folder.
pub fn parse(path: &Path, options: &Options) -> Result<Program, Error> {
    let mut tree = load::accepted(path, options)?.program;
    for statement in &mut tree.statements {
        if let Ok(name) = Path::new(&*statement.file).strip_prefix(folder_of(path)) {
            statement.file = name.to_string_lossy().into();
        }
    }
    Ok(tree)
}

/// The flags that give these options, but for `-I`.
pub fn flags(options: &Options) -> Vec<String> {
    let flags = [
        (options.dialect == Dialect::Spitbol, "--dialect spitbol"),
        (options.quickscan, "--quickscan"),
        (options.case_sensitive, "--case-sensitive"),
        (options.inline_data, "--inline-data"),
        (options.general, "--general"),
    ];
    let given = flags.into_iter().filter(|(is_given, _)| *is_given);
    given.flat_map(|(_, flag)| flag.split(' ')).map(String::from).collect()
}

impl Original {
    pub fn load(path: &Path, options: Options) -> Result<Self, Error> {
        let tree = parse(path, &options)?;
        let sandbox = Sandbox { folder: folder_of(path).to_owned(), files: Vec::new() };
        let mut original = Self { path: path.to_owned(), options, tree, sandbox };
        original.sandbox.files = original.needed_files().map_err(|it| Error::reading(path, &it))?;
        Ok(original)
    }

    pub fn file_name(&self) -> OsString {
        self.path.file_name().unwrap_or_default().to_owned()
    }

    fn needed_files(&self) -> io::Result<Vec<PathBuf>> {
        if self.tree.sources.files().len() == 1 && !self.may_open_files() {
            return Ok(vec![self.file_name().into()]);
        }
        let folder = folder_of(&self.path);
        let mut files = files_beside(&self.path)?;
        files.retain(|file| {
            let is_small = folder.join(file).metadata().is_ok_and(|it| it.len() < LARGE_FILE);
            is_small || *file == self.file_name() || self.mentions(&file.to_string_lossy())
        });
        for entry in fs::read_dir(folder)?.flatten() {
            let name = PathBuf::from(entry.file_name());
            if entry.path().is_dir() && self.mentions(&format!("{}/", name.display())) {
                files.extend(files_under(&entry.path()).map(|file| name.join(file)));
            }
        }
        Ok(files)
    }

    fn may_open_files(&self) -> bool {
        use Builtin::{Apply, Code, Delete, Eval, File, Host, Input, Opsyn, Output, Rename};
        expressions(&self.tree).any(|expr| {
            let ExprKind::Call(name, _) = &expr.kind else { return false };
            matches!(
                Builtin::named(&name.bytes().to_ascii_uppercase()),
                Some(Input | Output | File | Delete | Rename | Host | Apply | Opsyn | Eval | Code)
            )
        })
    }

    fn mentions(&self, word: &str) -> bool {
        let mut texts = self.tree.sources.files().iter().map(|file| &file.text);
        texts
            .any(|text| text.windows(word.len()).any(|it| it.eq_ignore_ascii_case(word.as_bytes())))
    }

    pub fn may_read_input(&self) -> bool {
        !self.options.inline_data && self.mentions("INPUT")
    }

    /// A command of this very snomelt, with the program's flags.
    fn snomelt(&self, command: &str, include_dirs: &[PathBuf]) -> io::Result<Vec<OsString>> {
        let mut words = vec![env::current_exe()?.into(), command.into()];
        words.extend(flags(&self.options).into_iter().map(OsString::from));
        words.extend(include_dirs.iter().flat_map(|folder| ["-I".into(), folder.into()]));
        Ok(words)
    }

    /// `snomelt run`, for use in a scratch folder.
    pub fn interpreter_command(&self) -> io::Result<Vec<OsString>> {
        let home = env::current_dir()?;
        let folders = self.options.include_dirs.iter().map(PathBuf::as_path);
        let folders = folders.chain([folder_of(&self.path), &home]).map(|it| home.join(it));
        let mut words = self.snomelt("run", &folders.collect::<Vec<_>>())?;
        words.push(self.file_name());
        Ok(words)
    }

    /// Interprets the program. A run that had to be stopped from outside has no observation.
    pub fn observe(
        &self,
        input: &[u8],
        limits: Limits,
        max_steps: u64,
        false_clock: bool,
    ) -> io::Result<(Behaviour, Option<Observation>)> {
        let (home, program) = (env::current_dir()?, self.path.clone());
        let request =
            Request { home, program, max_steps, max_output: limits.bytes as usize, false_clock };
        let exchange = tempfile::NamedTempFile::new()?;
        fs::write(&exchange, serde_json::to_vec(&request)?)?;
        let mut words = self.snomelt("observe", &self.options.include_dirs)?;
        words.push(exchange.path().into());

        let mut behaviour = self.sandbox.run(&words, input, limits)?;
        let observation: Option<Observation> = serde_json::from_slice(&fs::read(&exchange)?).ok();
        behaviour.ending = match (observation.as_ref().map(|it| it.stop), behaviour.ending) {
            (Some(Stop::OutOfSteps), _) => Ending::TimedOut,
            (Some(Stop::TooMuchOutput), _) => Ending::Flooded,
            (None, Ending::Exited(_)) => Ending::Crashed,
            (_, ending) => ending,
        };
        Ok((behaviour, observation))
    }
}
