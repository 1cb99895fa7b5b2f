//! A program's cases: one for each `NAME.in` and `NAME.CASE.in`, and those of the settings.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::given::Channel;
use super::recording::{Recording, Variant};
use super::siblings::Siblings;
use crate::settings::{self, Contents, Section, Settings};
use crate::{Error, load, output};

#[derive(Clone)]
pub struct Case {
    /// What stands between the program's stem and an ending: nothing, or a dot and a word.
    pub name: String,
    /// What reports call it.
    pub title: String,
    /// What it gives that the program's other cases may not.
    own: settings::Case,
    shared: settings::Case,
    pub recording: Recording,
    /// Only a file that looks like its recording says that there is such a case.
    pub is_presumed: bool,
}

impl Case {
    fn new(siblings: &Siblings, name: &str, own: settings::Case, shared: &settings::Case) -> Self {
        let title = match &own.input {
            Some(Contents::Of(file)) if is_input_alone(&own) => file.display().to_string(),
            _ if name.is_empty() => "no input".into(),
            _ => format!("case {}", &name[1..]),
        };
        let recording = Recording::of(siblings, name, Variant::Plain);
        Self {
            name: name.into(),
            title,
            own,
            shared: shared.clone(),
            recording,
            is_presumed: false,
        }
    }

    /// There is always one.
    pub fn all_of(siblings: &Siblings, section: &Section) -> Result<Vec<Self>, Error> {
        let clash =
            |problem: String| Error::Usage(format!("{}: {problem}", siblings.program.display()));
        let mut named = BTreeMap::new();
        for (name, case) in &section.cases {
            let name = format!(".{name}");
            if siblings.would_be_anothers(&format!("{name}.out"))
                || named.insert(name.to_ascii_lowercase(), (name.clone(), case.clone())).is_some()
            {
                return Err(clash(format!(
                    "rename the case `{}`: its files are another's",
                    &name[1..]
                )));
            }
        }
        let mut inputs = BTreeMap::new();
        for (file, ending) in siblings.endings() {
            let key = ending.to_ascii_lowercase();
            let Some(key) = key.strip_suffix(".in").filter(|_| file.is_file()) else { continue };
            if let Some(other) = inputs.insert(key.to_owned(), file.clone()) {
                let (file, other) = (file.display(), other.display());
                return Err(clash(format!("{other} and {file} are the same case; rename one")));
            }
            let unlisted = (ending[..key.len()].to_owned(), settings::Case::default());
            named.entry(key.into()).or_insert(unlisted).1.input.get_or_insert(Contents::Of(file));
        }
        let case = |name: &str, own| Self::new(siblings, name, own, &section.every_case);
        let mut cases: Vec<_> = named.into_values().map(|(name, own)| case(&name, own)).collect();
        let is_recorded = |variant| Recording::of(siblings, "", variant).exists();
        if cases
            .first()
            .is_none_or(|it| !it.name.is_empty() && Variant::ALL.into_iter().any(is_recorded))
        {
            let bare = case("", settings::Case::default());
            cases.insert(0, Self { is_presumed: !cases.is_empty(), ..bare });
        }
        Ok(cases)
    }

    pub fn in_variant(&self, siblings: &Siblings, variant: Variant) -> Self {
        Self { recording: Recording::of(siblings, &self.name, variant), ..self.clone() }
    }

    pub fn description(&self) -> settings::Case {
        self.own.clone().over(&self.shared)
    }

    /// Keeps, as a new case of the program, this one with other contents on one channel.
    pub fn save_varied(
        &self,
        program: &Path,
        channel: &Channel,
        contents: &[u8],
    ) -> Result<Self, Error> {
        let folder = load::folder_of(program);
        let siblings = Siblings::of(program).map_err(|cause| Error::reading(program, &cause))?;
        let listed = Settings::of_folder(folder)?.of_program(program).cases;
        let is_plain = *channel == Channel::Input && is_input_alone(&self.own);
        let file_of = |name: &str| {
            siblings.path(&format!(
                ".{name}.{}",
                if *channel == Channel::Input { "in" } else { "data" }
            ))
        };
        let is_free = |name: &String| {
            let start = format!(".{name}.");
            let is_same = is_plain && fs::read(file_of(name)).is_ok_and(|old| old == contents);
            let is_taken =
                siblings.endings().any(|(_, it)| it.to_ascii_lowercase().starts_with(&start));
            !listed.contains_key(name) && (is_same || !is_taken)
        };
        let name = (1..).map(|number| format!("found-{number}")).find(is_free).unwrap_or_default();
        output::write_atomically(&file_of(&name), contents)?;

        let (mut own, saved) = (self.own.clone(), Contents::Of(file_of(&name)));
        match channel {
            Channel::Input => own.input = Some(saved),
            Channel::Terminal => own.terminal = Some(saved),
            Channel::File(file) => drop(own.files.insert(file.clone(), saved)),
        }
        if !is_plain {
            settings::add_to_program(program, own.entries(&name, folder))?;
        }
        Ok(Self::new(&siblings, &format!(".{name}"), own, &self.shared))
    }
}

/// Whether a file `NAME.CASE.in` could say all that the case does.
fn is_input_alone(case: &settings::Case) -> bool {
    let settings::Case { arguments, environment, files, ignore, input: _, terminal } = case;
    let is_bare = environment.is_empty() && files.is_empty() && ignore.is_empty();
    is_bare && arguments.is_none() && terminal.is_none()
}
