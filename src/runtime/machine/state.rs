//! The state of a running program.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::super::values::Index;
use super::super::{Fault, Keyword, RecordType, Str, Value};
use super::Settings;
use super::closed::Learner;
use super::counting::Overrun;
use super::files::Files;
use super::recent::RecentNames;
use super::symbols::Symbol;
use super::trace::Trace;
use super::trapping::Interruption;

/// A program, as the runtime sees it.
pub trait Host: Any {
    fn runtime(&mut self) -> &mut Runtime;

    /// The variable at this index among the settings' `fields`.
    fn variable(&mut self, slot: usize) -> &mut Value {
        unreachable!("the settings list a field {slot} that the program does not give")
    }

    /// The value of the variable at this index among the settings' `readable`.
    fn readable(&self, index: usize) -> Value {
        unreachable!("the settings list a readable variable {index} that the program does not give")
    }
}

impl dyn Host {
    /// The program as its own type.
    ///
    /// # Panics
    /// If it is of another type.
    #[inline(always)]
    pub fn downcast<P: Host>(&mut self) -> &mut P {
        (self as &mut dyn Any).downcast_mut().expect("a runtime serves one program")
    }
}

/// Where a statement is. Its alignment lets it be copied in one move.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(crate) struct Site {
    pub number: u32,
    pub line: u32,
    /// An index into the runtime's `sources`.
    pub file: u32,
}

/// The evaluator's entry points. Nothing else refers to it, so it can be left out.
pub(crate) struct Compiler {
    pub evaluate: fn(&mut dyn Host, &Str) -> Result<Value, Fault>,
    pub expression: fn(&mut Runtime, &[u8]) -> Result<Value, Fault>,
    pub code: fn(&mut Runtime, &[u8]) -> Result<Value, Fault>,
}

pub(crate) type Sequel = dyn FnOnce(&mut dyn Host) -> Result<(), super::super::Error>;

/// Everything that a program has besides its own variables.
pub struct Runtime {
    pub(crate) settings: Settings,
    pub(crate) symbols: Index<Rc<Symbol>>,
    pub(crate) recent_names: RecentNames,
    /// What the evaluator keeps of the texts that it has parsed.
    pub(crate) parsed: Option<Box<dyn Any>>,
    /// SPITBOL's NAME of each variable that has been asked for one, by symbol.
    pub(crate) variable_names: RefCell<Vec<Value>>,
    /// The integer keywords, by [`Keyword`].
    pub(crate) keywords: [i64; Keyword::ALL.len()],
    pub(crate) error_text: Str,
    pub(crate) return_type: &'static str,
    pub(crate) fill: Str,
    pub(crate) site: Site,
    pub(crate) last_site: Site,
    pub(crate) overrun: Option<Overrun>,
    /// What a function has left the main program to go on with.
    pub(crate) sequel: Option<Box<Sequel>>,
    pub(crate) sources: Vec<Str>,
    pub(crate) files: Files,
    pub(crate) record_types: Vec<&'static RecordType>,
    pub(crate) traces: Vec<Trace>,
    /// The label that SETEXIT named.
    pub(crate) handler: Option<Rc<Symbol>>,
    /// `&FNCLEVEL` at the innermost EVAL that turns errors into failure.
    pub(crate) evaluating_at: Option<i64>,
    pub(crate) interruption: Option<Interruption>,
    /// CSNOBOL4 does not trace the first statement of the handler that END runs.
    pub(crate) is_entering_end_handler: bool,
    pub(crate) compiler: Option<&'static Compiler>,
    /// The program's name, then its arguments.
    pub(crate) arguments: Vec<Str>,
    /// What `HOST(0)` gives in place of the arguments.
    pub(crate) parameter: Option<Str>,
    pub(crate) started: Instant,
    /// What TIME gave last, if the clock is to be a false one.
    pub(crate) false_time: Option<Duration>,
    pub(crate) used_clock: bool,
    pub(crate) traces_matches: bool,
    pub(crate) learner: Option<Learner>,
}

impl Default for Runtime {
    fn default() -> Self {
        Self {
            settings: Settings::DEFAULT,
            symbols: Index::new(),
            recent_names: RecentNames::default(),
            parsed: None,
            variable_names: RefCell::default(),
            keywords: [0; Keyword::ALL.len()],
            error_text: Str::NULL,
            return_type: "",
            fill: " ".into(),
            site: Site::default(),
            last_site: Site::default(),
            overrun: None,
            sequel: None,
            sources: Vec::new(),
            files: Files::default(),
            record_types: Vec::new(),
            traces: Vec::new(),
            handler: None,
            evaluating_at: None,
            interruption: None,
            is_entering_end_handler: false,
            compiler: None,
            arguments: Vec::new(),
            parameter: None,
            started: Instant::now(),
            false_time: None,
            used_clock: false,
            traces_matches: false,
            learner: None,
        }
    }
}

/// A program that is all interpreted has no variables of its own.
impl Host for Runtime {
    fn runtime(&mut self) -> &mut Runtime {
        self
    }
}

impl Runtime {
    pub(crate) fn compiler(&self) -> Result<&'static Compiler, Fault> {
        self.compiler.ok_or_else(|| unforeseen("text is compiled at run time"))
    }

    pub(crate) fn source(&self, site: Site) -> Str {
        self.sources.get(site.file as usize).cloned().unwrap_or_default()
    }
}

/// The error for something that the translation was made on the assumption of never happening.
#[cold]
pub(crate) fn unforeseen(event: impl std::fmt::Display) -> Fault {
    let explanation = format!(
        "{event}, which this translation does not allow for; translate again after `snomelt run --learn`, or with --general"
    );
    Fault::UNFORESEEN.because(explanation).untrappable()
}
