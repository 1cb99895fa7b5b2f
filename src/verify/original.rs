//! The SNOBOL4 program under test: what its text says that it needs, and the ways to run it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::behaviour::{Behaviour, Ending};
use super::given::Given;
use super::observe::{Observation, Request, Stop};
use super::sandbox::{self, Entry, Limits, copies_of};
use super::{fatal, inputs};
use crate::runtime::{Builtin, Reach};
use crate::settings::Flags;
use crate::syntax::ast::{Expr, ExprKind, Program};
use crate::syntax::walk::expressions;
use crate::{Error, Options, load, paths};

/// A larger file is copied into the scratch folders only if the program names it.
const LARGE_FILE: u64 = 1 << 20;
/// Its unit.
const STANDARD_INPUT: i64 = 5;

pub struct Original {
    pub path: PathBuf,
    /// The real path of its folder.
    pub folder: PathBuf,
    pub options: Options,
    pub tree: Program,
    /// What every scratch folder starts with.
    pub files: BTreeMap<PathBuf, Entry>,
    /// The statements that read a line. Only the generation of inputs needs them.
    pub readers: BTreeSet<usize>,
    /// What its runs have reached, if that is to be learnt.
    pub reached: Option<RefCell<BTreeSet<(Reach, String)>>>,
}

/// Makes `&FILE` read as it does when the program is run in its own folder.
pub fn parse(path: &Path, options: &Options) -> Result<Program, Error> {
    let mut tree = load::accepted(path, options)?.program;
    let folder = Some(load::folder_of(path)).filter(|it| *it != Path::new(""));
    for statement in &mut tree.statements {
        if let Ok(name) = Path::new(&*statement.file).strip_prefix(folder.unwrap_or(Path::new(".")))
        {
            statement.file = name.to_string_lossy().into();
        }
    }
    Ok(tree)
}

impl Original {
    pub fn load(path: &Path, options: Options, will_generate: bool) -> Result<Self, Error> {
        let unread = |cause| Error::reading(path, &cause);
        let tree = parse(path, &options)?;
        let folder = Path::new(".").join(load::folder_of(path)).canonicalize().map_err(unread)?;
        let files = BTreeMap::new();
        let readers = if will_generate { inputs::readers(&tree) } else { BTreeSet::new() };
        let mut original =
            Self { path: path.to_owned(), folder, options, tree, files, readers, reached: None };
        original.files = original.needed_files().map_err(unread)?;
        Ok(original)
    }

    pub fn file_name(&self) -> OsString {
        self.path.file_name().unwrap_or_default().to_owned()
    }

    /// The one spelling of a file's path from the program's folder.
    pub fn name_of(&self, path: &Path) -> PathBuf {
        paths::relative(&paths::normal(&self.folder.join(path)), &self.folder)
    }

    /// The real paths of the program and its include files.
    pub fn sources(&self) -> Vec<PathBuf> {
        [vec![self.folder.join(self.file_name())], load::included_files(&self.tree.sources)]
            .concat()
    }

    fn needed_files(&self) -> io::Result<BTreeMap<PathBuf, Entry>> {
        let sources = self.sources().into_iter();
        let mut files: BTreeMap<_, _> =
            sources.map(|it| (self.name_of(&it), Entry::Copy(it))).collect();
        if files.len() == 1 && !self.may_open_files() {
            return Ok(files);
        }
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let (path, name) = (entry.path(), PathBuf::from(entry.file_name()));
            let is_needed = match path.metadata() {
                Ok(found) if found.is_dir() => self.mentions(&format!("{}/", name.display())),
                Ok(found) if found.is_file() => {
                    found.len() < LARGE_FILE || self.mentions(&name.to_string_lossy())
                }
                _ => false,
            };
            if is_needed {
                files.extend(copies_of(&path, &name)?);
            }
        }
        Ok(files)
    }

    fn calls(&self) -> impl Iterator<Item = (Builtin, &[Expr])> {
        expressions(&self.tree).filter_map(|expr| {
            let ExprKind::Call(name, arguments) = &expr.kind else { return None };
            Some((Builtin::named(&name.bytes().to_ascii_uppercase())?, &arguments[..]))
        })
    }

    pub fn literals(&self) -> impl Iterator<Item = &[u8]> {
        expressions(&self.tree).filter_map(|expr| match &expr.kind {
            ExprKind::String(text) => Some(&text[..]),
            _ => None,
        })
    }

    pub fn may_open_files(&self) -> bool {
        use Builtin::{Apply, Code, Delete, Eval, File, Host, Input, Opsyn, Output, Rename};
        self.calls().any(|(called, _)| {
            matches!(
                called,
                Input | Output | File | Delete | Rename | Host | Apply | Opsyn | Eval | Code
            )
        })
    }

    fn mentions(&self, word: &str) -> bool {
        let mut texts = self.tree.sources.files().iter().map(|file| &file.text);
        texts
            .any(|text| text.windows(word.len()).any(|it| it.eq_ignore_ascii_case(word.as_bytes())))
    }

    /// It might, if only through a name that it computes.
    pub fn may_read_standard_input(&self) -> bool {
        !self.options.inline_data && self.mentions("INPUT")
    }

    /// Its text says so outright.
    pub fn reads_standard_input(&self) -> bool {
        let is_input = |expr: &Expr| matches!(&expr.kind, ExprKind::Variable(it) if it.bytes().eq_ignore_ascii_case(b"INPUT"));
        let (mut is_input_a_file, mut is_tied) = (false, false);
        for (_, arguments) in self.calls().filter(|(called, _)| *called == Builtin::Input) {
            if arguments.iter().skip(2).any(may_name_a_file) {
                is_input_a_file |= arguments[0].operands().into_iter().any(is_input);
            } else {
                let unit = arguments.get(1).map(|unit| &unit.kind);
                is_tied |= !matches!(unit, Some(ExprKind::Integer(it)) if *it != STANDARD_INPUT);
            }
        }
        let reads_input = !is_input_a_file && expressions(&self.tree).any(is_input);
        !self.options.inline_data && (reads_input || is_tied)
    }

    pub fn reads_arguments(&self) -> bool {
        let asks_host = |(called, arguments): (_, &[Expr])| {
            let request = arguments.first().map(|it| &it.kind);
            called == Builtin::Host && matches!(request, Some(ExprKind::Integer(0 | 2 | 3)))
        };
        self.calls().any(asks_host) || self.mentions("&PARM")
    }

    /// A command of this very snomelt, with the program's flags.
    fn snomelt(&self, command: &str, include_dirs: &[PathBuf]) -> io::Result<Vec<OsString>> {
        let mut words = vec![env::current_exe()?.into(), command.into(), "--no-settings".into()];
        words.extend(Flags::of(&self.options).words().into_iter().map(OsString::from));
        words.extend(include_dirs.iter().flat_map(|folder| ["-I".into(), folder.into()]));
        Ok(words)
    }

    /// `snomelt run`, for use in a scratch folder.
    pub fn interpreter_command(&self) -> io::Result<Vec<OsString>> {
        let home = env::current_dir()?;
        let folders = self.options.include_dirs.iter().chain([&self.folder, &home]);
        let mut words =
            self.snomelt("run", &folders.map(|it| home.join(it)).collect::<Vec<_>>())?;
        words.extend(["--quiet".into(), self.file_name(), "--".into()]);
        Ok(words)
    }

    /// Interprets the program. A run that had to be stopped from outside has no observation.
    pub fn observe(
        &self,
        given: &Given,
        limits: Limits,
        max_steps: u64,
        false_clock: bool,
    ) -> io::Result<(Behaviour, Option<Observation>)> {
        let (home, program) = (env::current_dir()?, self.path.clone());
        let request = Request {
            home,
            program,
            max_steps,
            max_output: limits.bytes as usize,
            false_clock,
            readers: self.readers.clone(),
            learns: self.reached.is_some(),
        };
        let exchange = tempfile::NamedTempFile::new()?;
        fs::write(&exchange, serde_json::to_vec(&request)?)?;
        let mut words = self.snomelt("observe", &self.options.include_dirs)?;
        words.extend([exchange.path().into(), "--".into()]);

        let mut behaviour = sandbox::run(&self.folder, &words, given, limits)?;
        let observation: Option<Observation> = serde_json::from_slice(&fs::read(&exchange)?).ok();
        if let (Some(all), Some(observation)) = (&self.reached, &observation) {
            all.borrow_mut().extend(
                observation.reached.iter().map(|(way, name)| (Reach::ALL[*way], name.clone())),
            );
        }
        match (observation.as_ref().map(|it| it.stop), behaviour.ending) {
            (Some(Stop::OutOfSteps), _) => behaviour.ending = Ending::TimedOut,
            (Some(Stop::TooMuchOutput), _) => behaviour.ending = Ending::Flooded,
            (Some(Stop::RunTimeError), _) => _ = fatal::take_ours(&mut behaviour),
            (None, Ending::Exited(_)) => behaviour.ending = Ending::Crashed,
            _ => {}
        }
        Ok((behaviour, observation))
    }
}

/// Whether a later argument of INPUT may be more than a length, a format or options.
fn may_name_a_file(argument: &Expr) -> bool {
    match &argument.kind {
        ExprKind::Integer(_) => false,
        ExprKind::String(text) => {
            text.first().is_some_and(|first| !b"-[(".contains(first)) && text != b"/dev/stdin"
        }
        _ => true,
    }
}
