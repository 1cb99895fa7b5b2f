//! The guard of a closed world: names that the program is taken never to compute.
//!
//! A closed translation stops when it reaches one. A run that is learning has the same guard, but
//! notes the name and goes on.

use super::super::{Fault, Runtime, Str, join};
use super::symbols::Symbol;

/// A way in which a computed name, or text made at run time, gets at a part of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reach {
    /// A variable is read, assigned or made a parameter.
    Named,
    /// A variable is associated with a file, or traced.
    Watched,
    /// A function is called, examined or given a synonym.
    Called,
    Redefined,
    /// An operator is redefined.
    Operator,
    /// A computed goto names a label.
    Goto,
    /// Run-time text, a new function or an error handler goes to a label.
    Entered,
    /// CODE compiles a statement with the label.
    Relabelled,
    /// Run-time text uses a keyword.
    Keyword,
}

impl Reach {
    #[doc(hidden)]
    pub const ALL: [Self; 9] = {
        use Reach::*;
        [Named, Watched, Called, Redefined, Operator, Goto, Entered, Relabelled, Keyword]
    };

    /// The table of `snomelt.toml` that lists such names, and its word for this way.
    #[doc(hidden)]
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Named => ("variables", "named"),
            Self::Watched => ("variables", "watched"),
            Self::Called => ("functions", "called"),
            Self::Redefined => ("functions", "redefined"),
            Self::Operator => ("operators", "redefined"),
            Self::Goto => ("labels", "computed"),
            Self::Entered => ("labels", "entered"),
            Self::Relabelled => ("labels", "redefined"),
            Self::Keyword => ("keywords", "used"),
        }
    }

    #[inline(always)]
    fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// Is told of each closed name when it is first reached.
pub type Learner = Box<dyn Fn(Reach, &[u8]) + Send>;

impl Symbol {
    pub(crate) fn close(&self, reach: Reach) {
        self.closed.set(self.closed.get() | reach.bit());
    }
}

impl Runtime {
    pub(super) fn close_world(&mut self) {
        for &(reach, names) in self.settings.closed {
            // An operator's name has a blank in it, and so has a row to itself.
            for name in names.split(|&byte| byte == b' ' && reach != Reach::Operator) {
                self.symbol(&name.into()).close(reach);
            }
        }
    }

    /// Lets the program get at a name in this way, unless that is closed.
    #[inline(always)]
    pub(crate) fn pass(&self, symbol: &Symbol, reach: Reach) -> Result<(), Fault> {
        if symbol.closed.get() & reach.bit() == 0 { Ok(()) } else { self.breach(symbol, reach) }
    }

    /// Likewise for a name that may have no symbol.
    #[inline]
    pub(crate) fn pass_name(&self, name: &Str, reach: Reach) -> Result<(), Fault> {
        match self.settings.is_closed.then(|| self.symbols.find(&name.0)).flatten() {
            Some(index) => self.pass(self.symbol_at(index), reach),
            None => Ok(()),
        }
    }

    /// Whether the source writes out this prototype, with this entry label.
    pub(super) fn is_written(&self, name: &Str, [inside, after]: [&[Str]; 2], entry: &Str) -> bool {
        let list = |names: &[Str]| Vec::from_iter(names.iter().map(|it| &it[..])).join(&b',');
        let text = join((name, "(", &list(inside)[..], ")", &list(after)[..], " ", entry));
        self.settings.prototypes.contains(&&text[..])
    }

    #[cold]
    fn breach(&self, symbol: &Symbol, reach: Reach) -> Result<(), Fault> {
        if let Some(learner) = &self.learner {
            symbol.closed.set(symbol.closed.get() & !reach.bit());
            learner(reach, &symbol.name);
            return Ok(());
        }
        let path = self.settings.files.first().copied().unwrap_or_default();
        let (name, program) = (&symbol.name, path.rsplit(['/', '\\']).next().unwrap_or(path));
        let (table, how) = reach.words();
        let explanation = format!(
            "--closed assumes that {name} is not reached so; in snomelt.toml, \
             under [programs.\"{program}\".{table}], add the line \"{name}\" = [\"{how}\"]"
        );
        Err(Fault::UNFORESEEN.because(explanation).untrappable())
    }
}
