//! The flags that say how to read a program.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::settings::{Flags, Overrides, Switch};
use crate::{Dialect, Error, Options};

#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "Reading the program")]
pub struct FlagArgs {
    /// Whose meaning to take where the two systems differ [default: csnobol4]
    #[arg(long, ignore_case = true, value_parser = dialect_parser())]
    dialect: Option<Dialect>,
    /// Start with &FULLSCAN = 0, as CSNOBOL4 does
    #[arg(long)]
    quickscan: bool,
    /// Do not fold names to one case
    #[arg(short = 'f', long)]
    case_sensitive: bool,
    /// Make the text after END the program's input
    #[arg(short = 'r', long)]
    inline_data: bool,
    /// Translate everything in its general form, so that run-time text may redefine anything
    #[arg(long)]
    general: bool,
    /// Assume that computed names reach only what the source spells out or snomelt.toml lists,
    /// and stop at run time if they reach anything else
    #[arg(long)]
    closed: bool,
    /// Also look for include files in DIR (may be repeated)
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    #[arg(long, hide = true, overrides_with = "quickscan")]
    no_quickscan: bool,
    #[arg(short = 'F', long, hide = true, overrides_with = "case_sensitive")]
    no_case_sensitive: bool,
    #[arg(long, hide = true, overrides_with = "inline_data")]
    no_inline_data: bool,
    #[arg(long, hide = true, overrides_with = "general")]
    no_general: bool,
    #[arg(long, hide = true, overrides_with = "closed")]
    no_closed: bool,
}

fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(["csnobol4", "spitbol"]).map(|name| {
        if name.eq_ignore_ascii_case("spitbol") { Dialect::Spitbol } else { Dialect::Csnobol4 }
    })
}

impl FlagArgs {
    pub fn flags(&self) -> Flags {
        let switches = [
            (Switch::Quickscan, self.quickscan, self.no_quickscan),
            (Switch::CaseSensitive, self.case_sensitive, self.no_case_sensitive),
            (Switch::InlineData, self.inline_data, self.no_inline_data),
            (Switch::General, self.general, self.no_general),
            (Switch::Closed, self.closed, self.no_closed),
        ];
        let given = switches.into_iter().filter(|(_, on, off)| *on || *off);
        Flags {
            dialect: self.dialect,
            switches: given.map(|(switch, on, _)| (switch, on)).collect(),
            include_dirs: self.include_dirs.clone(),
            ..Flags::default()
        }
    }
}

#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "Reading the program")]
pub struct CommonArgs {
    #[command(flatten)]
    flags: FlagArgs,
    /// Do not read the snomelt.toml beside the program. To turn off one of its settings, give
    /// --no-quickscan, --no-case-sensitive, --no-inline-data, --no-general or --no-closed
    #[arg(long)]
    no_settings: bool,
}

impl CommonArgs {
    pub fn overrides(&self) -> Overrides {
        Overrides { flags: self.flags.flags(), ignores_file: self.no_settings }
    }

    pub fn options(&self, program: &Path) -> Result<Options, Error> {
        self.overrides().options(program)
    }
}
