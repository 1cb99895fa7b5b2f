//! Works out from their text how the programs in a tree are to be read. Nothing is run.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::{FILE_NAME, Flags, Settings, Switch, add, dialect_name, stored_path};
use crate::explain::check::{Checked, check};
use crate::syntax::ast::{ExprKind, GotoTarget, Name, Program};
use crate::syntax::walk::expressions;
use crate::{Dialect, Error, Options, load};

/// The warnings that a setting would answer, if the owner wants it.
const QUESTIONS: [(&str, &str); 3] = [
    ("data-after-end", "if the text after END is its input, set `inline_data = true`"),
    ("left-recursion", "if it ran under CSNOBOL4, set `quickscan = true`"),
    ("quickscan-sensitive", "if it ran under CSNOBOL4, set `quickscan = true`"),
];

/// What was made of one program.
struct Finding {
    path: PathBuf,
    /// What the file had said already.
    stated: Flags,
    found: Flags,
    undecided: Vec<String>,
}

/// Adds what it finds, and the flags given, to the file of each folder that has programs. It
/// gives an account of that.
pub fn init(tree: &Path, given: &Flags) -> Result<String, Error> {
    if !tree.is_dir() {
        return Err(Error::Usage(format!("{} is not a folder", tree.display())));
    }
    let folders = load::folders_under(tree)?;
    let (mut findings, mut included) = (Vec::new(), BTreeSet::new());
    for path in load::sources_under(tree)?.into_iter().filter(|path| load::is_program(path)) {
        let stated = Settings::of_folder(load::folder_of(&path))?.of_program(&path).flags;
        let mut found = given.clone();
        found.dialect = found.dialect.filter(|_| stated.dialect.is_none());
        found.switches.retain(|switch, _| !stated.switches.contains_key(switch));
        let mut finding = Finding { path, stated, found, undecided: Vec::new() };
        let checked = finding.work_out(&folders)?;
        included.extend(load::included_files(&checked.sources));
        findings.extend((!checked.is_include).then_some(finding));
    }
    findings.retain(|it| !it.path.canonicalize().is_ok_and(|path| included.contains(&path)));
    if findings.is_empty() {
        return Err(Error::Usage(format!("{} holds no SNOBOL4 program", tree.display())));
    }
    let mut by_folder = BTreeMap::<_, Vec<_>>::new();
    for finding in &findings {
        by_folder.entry(load::folder_of(&finding.path)).or_default().push(finding);
    }
    by_folder.iter().map(|(folder, findings)| write_folder(folder, findings)).collect()
}

/// What all of a folder's programs share is said once.
fn write_folder(folder: &Path, findings: &[&Finding]) -> Result<String, Error> {
    let all = |test: &dyn Fn(&Flags) -> bool| findings.iter().all(|it| test(&it.found));
    let mut shared = findings[0].found.clone();
    shared.dialect = shared.dialect.filter(|dialect| all(&|it| it.dialect == Some(*dialect)));
    shared.switches.retain(|switch, is_on| all(&|it| it.switches.get(switch) == Some(is_on)));
    if !all(&|it| it.include_dirs == shared.include_dirs) {
        shared.include_dirs.clear();
    }
    let mut entries = shared.entries(folder);
    for Finding { path, found, .. } in findings {
        let mut own = found.clone();
        own.dialect = own.dialect.filter(|_| shared.dialect.is_none());
        own.switches.retain(|switch, _| !shared.switches.contains_key(switch));
        own.include_dirs.retain(|it| !shared.include_dirs.contains(it));
        entries.extend(own.entries(folder).into_iter().map(|entry| entry.of_program(path)));
    }
    let done = if add(folder, entries)? { "wrote" } else { "nothing to add to" };
    let mut account = format!("{done} {}\n", folder.join(FILE_NAME).display());
    let settings = Settings::of_folder(folder)?;
    for Finding { path, found, undecided, .. } in findings {
        let flags = settings.of_program(path).flags;
        let stored = |folders: &[PathBuf]| -> Vec<_> {
            folders.iter().map(|it| stored_path(it, folder)).collect()
        };
        let (mut words, listed) = (flags.words(), stored(&flags.include_dirs));
        words.extend(listed.iter().map(|it| format!("-I {it}")));
        let words = if words.is_empty() { "no flags".into() } else { words.join(" ") };
        writeln!(account, "  {}: {words}", super::name_of(path)).ok();
        // A list that was there already is left as it is.
        for unlisted in stored(&found.include_dirs).iter().filter(|it| !listed.contains(it)) {
            writeln!(account, "    to do: add \"{unlisted}\" to `include`").ok();
        }
        for question in undecided {
            writeln!(account, "    undecided: {}", question.replace(char::is_control, "?")).ok();
        }
    }
    Ok(account)
}

impl Finding {
    fn flags(&self) -> Flags {
        self.stated.clone().over(&self.found)
    }

    fn work_out(&mut self, folders: &[PathBuf]) -> Result<Checked, Error> {
        self.find_includes(folders)?;
        self.try_readings()?;
        let mut checked = self.check()?;
        if self.flags().dialect.is_none() {
            let ending = self.path.extension().unwrap_or_default();
            let by_name = ["spt", "sbl"].iter().any(|it| ending.eq_ignore_ascii_case(it));
            let likely = checked.dialect.or(by_name.then_some(Dialect::Spitbol));
            let errors = |dialect| self.fit(&Options { dialect, ..self.flags().options() });
            match likely {
                Some(dialect) if errors(dialect)? <= errors(Dialect::default())? => {
                    self.found.dialect = likely;
                    checked = self.check()?;
                }
                _ => self.undecided.push(format!(
                    "nothing shows which system it is for, so it is read as {}; set `dialect`",
                    dialect_name(Dialect::default())
                )),
            }
        }
        let place = |span| {
            format!("{}:{}", checked.sources.file(span).name, checked.sources.position(span).0)
        };
        for (code, answer) in QUESTIONS {
            let raised = checked.diagnostics.iter().find(|it| it.code == code);
            self.undecided
                .extend(raised.map(|it| format!("{code} at {}; {answer}", place(it.span))));
        }
        if let Some(error) = checked.diagnostics.iter().find(|it| it.is_error()) {
            let (place, message) = (place(error.span), &error.message);
            self.undecided.push(format!("no setting mends the error at {place}: {message}"));
        }
        Ok(checked)
    }

    fn check(&self) -> Result<Checked, Error> {
        let options = self.flags().options();
        let checked = check(std::slice::from_ref(&self.path), &|_| Ok(options.clone()), None)?;
        checked.into_iter().next().ok_or_else(|| Error::Failed("nothing was checked".into()))
    }

    /// A folder is taken when it alone has a missing file. That may settle the other names too.
    fn find_includes(&mut self, folders: &[PathBuf]) -> Result<(), Error> {
        loop {
            let missing = load::missing_includes(&self.path, &self.flags().options())?;
            let holders = |name: &String| -> Vec<_> {
                folders.iter().filter(|folder| load::holds(folder, name)).collect()
            };
            let holders: Vec<_> = missing.iter().map(holders).collect();
            let is_new = |folder| !self.found.include_dirs.contains(folder);
            if let Some(only) = holders.iter().find(|it| it.len() == 1 && is_new(it[0])) {
                self.found.include_dirs.push(only[0].clone());
                continue;
            }
            for (name, holders) in missing.iter().zip(holders) {
                let shown: Vec<_> = holders.iter().map(|it| it.display().to_string()).collect();
                let places =
                    if shown.is_empty() { "no folder here".into() } else { shown.join(" and ") };
                self.undecided.push(format!("{name} is in {places}; name its folder in `include`"));
            }
            return Ok(());
        }
    }

    /// How badly a reading suits the text. A label `end` may cut a folded program short.
    fn fit(&self, options: &Options) -> Result<(usize, Reverse<usize>), Error> {
        let parsed = load::load(&self.path, options)?;
        let errors = parsed.diagnostics.iter().filter(|it| it.is_error()).count();
        let statements = parsed.program.statements.iter().filter(|it| it.body.is_some());
        Ok((errors, Reverse(if errors == 0 { statements.count() } else { 0 })))
    }

    /// Leaves the default dialect and folding only for a reading that is better.
    fn try_readings(&mut self) -> Result<(), Error> {
        let flags = self.flags();
        let unfolded =
            Flags { switches: [(Switch::CaseSensitive, true)].into(), ..Flags::default() };
        let spitbol = Flags { dialect: Some(Dialect::Spitbol), ..Flags::default() };
        let readings =
            [Flags::default(), unfolded.clone(), spitbol.clone(), spitbol.over(&unfolded)];
        let mut fits = Vec::new();
        for reading in &readings {
            fits.push((self.fit(&flags.clone().over(reading).options())?, reading));
        }
        // Fewer errors are no sign, since one cause may be reported in place of many symptoms.
        let clean = fits.iter().filter(|((errors, _), _)| *errors == 0);
        if let Some((_, best)) = clean.min_by_key(|(fit, _)| *fit) {
            self.found = self.found.clone().over(best);
        }
        if !self.flags().switches.contains_key(&Switch::CaseSensitive)
            && let Ok(parsed) = load::accepted(&self.path, &self.flags().over(&unfolded).options())
            && let Some([one, other]) = names_that_folding_joins(&parsed.program)
        {
            self.undecided.push(format!(
                "{one} and {other} are read as one name; if they are two, set `case_sensitive = true`"
            ));
        }
        Ok(())
    }
}

/// Two names that differ only in case, unless a goto shows that the author relied on folding.
fn names_that_folding_joins(tree: &Program) -> Option<[&Name; 2]> {
    let labels: BTreeSet<_> = tree.statements.iter().flat_map(|it| &it.label).collect();
    let folded: BTreeSet<_> = labels.iter().map(|it| it.bytes().to_ascii_uppercase()).collect();
    let mut gotos =
        tree.statements.iter().flat_map(|it| [&it.on_success, &it.on_failure]).flatten();
    if gotos.any(|goto| {
        matches!(&goto.target, GotoTarget::Label(label)
            if !labels.contains(label) && folded.contains(&label.bytes().to_ascii_uppercase()))
    }) {
        return None;
    }
    let mut first = BTreeMap::new();
    expressions(tree).find_map(|expr| {
        let (ExprKind::Variable(name) | ExprKind::Call(name, _)) = &expr.kind else { return None };
        let is_call = matches!(expr.kind, ExprKind::Call(..));
        let other = *first.entry((is_call, name.bytes().to_ascii_uppercase())).or_insert(name);
        (other != name).then_some([other, name])
    })
}
