//! Match and replacement.

use std::cell::RefCell;
use std::rc::Rc;

use super::super::dialect::rules;
use super::super::machine::functions::OPERATOR_REDEFINED;
use super::super::machine::symbols::{FIELD, WATCH_READS};
use super::super::{Builtin, Effect, Fault, Host, Keyword, Kind, Str, Value, patterns, subject};
use super::place::Place;
use super::{Expr, Symbol};

/// `SUBJECT ? PATTERN`, with a replacement or without.
pub struct Match {
    subject: Expr,
    pattern: Expr,
    replacement: Option<Expr>,
    /// Present if the pattern is built from variables and constants alone.
    memory: Option<RefCell<Memory>>,
}

/// The pattern that was built last, and what its variables held then.
#[derive(Default)]
struct Memory {
    inputs: Vec<(Rc<Symbol>, Value)>,
    /// The built-ins that it calls, which must still be themselves.
    functions: Vec<(Rc<Symbol>, Builtin)>,
    pattern: Value,
}

impl Match {
    pub fn new(subject: Expr, pattern: Expr, replacement: Option<Expr>) -> Self {
        let mut memory = Memory::default();
        let is_built = !matches!(pattern, Expr::Variable(_) | Expr::Constant(_));
        let memory = (is_built && gather_inputs(&pattern, &mut memory)).then_some(memory);
        Self { subject, pattern, replacement, memory: memory.map(RefCell::new) }
    }

    /// Makes `(S ? P) = R` of `S ? P`, or gives the replacement back if it has one already.
    pub(super) fn replace_by(&mut self, replacement: Expr) -> Option<Expr> {
        if self.replacement.is_some() {
            Some(replacement)
        } else {
            self.replacement.replace(replacement)
        }
    }

    /// Matches, where nothing wants the value.
    #[inline(never)]
    pub(super) fn perform(&self, host: &mut dyn Host) -> Result<(), Fault> {
        if self.replacement.is_some() {
            return self.outcome(host).map(drop);
        }
        let (value, pattern) = (self.subject.value(host)?, self.pattern(host)?);
        search(host, &subject(value)?, &pattern).map(drop)
    }

    /// Gives the text that matched, or the subject's new value.
    #[inline(never)]
    pub(super) fn run(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        self.outcome(host)
    }

    #[inline(always)]
    fn outcome(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        let Some(replacement) = &self.replacement else {
            let (value, pattern) = (self.subject.value(host)?, self.pattern(host)?);
            let text = subject(value)?;
            return search(host, &text, &pattern).map(|found| text.slice(found).into());
        };
        let place = Place::find(host, &self.subject)?;
        let (value, pattern) = if rules().subject_read_late {
            let pattern = self.pattern(host)?;
            (place.read(host)?, pattern)
        } else {
            (place.read(host)?, self.pattern(host)?)
        };
        let text = subject(value)?;
        let found = search(host, &text, &pattern)?;
        let replacement = replacement.value(host)?;
        let mut replaced = text.splice_value(found, &replacement)?;
        if !replacement.is_null() {
            replaced = host.runtime().within_max_length(replaced)?;
        }
        place.write(host, replaced.clone())?;
        Ok(replaced)
    }

    #[inline(always)]
    fn pattern(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match &self.memory {
            Some(memory) if !OPERATOR_REDEFINED.get() => self.remembered(host, memory),
            _ => self.pattern.value(host),
        }
    }

    #[inline(always)]
    fn remembered(&self, host: &mut dyn Host, memory: &RefCell<Memory>) -> Result<Value, Fault> {
        if let memory = memory.borrow()
            && !memory.pattern.is_null()
            && memory.is_current()
        {
            return Ok(memory.pattern.clone());
        }
        let pattern = self.pattern.value(host)?;
        let mut memory = memory.borrow_mut();
        memory.inputs.iter_mut().for_each(|(symbol, held)| *held = symbol.value.get());
        memory.pattern = if memory.is_current() { pattern.clone() } else { Value::NULL };
        Ok(pattern)
    }
}

impl Memory {
    #[inline(always)]
    fn is_current(&self) -> bool {
        self.inputs.iter().all(|(symbol, held)| {
            !symbol.has(FIELD | WATCH_READS) && symbol.value.get().words() == held.words()
        }) && self.functions.iter().all(|(symbol, builtin)| symbol.builtin.get() == Some(*builtin))
    }
}

#[inline(always)]
fn search(
    host: &mut dyn Host,
    text: &Str,
    pattern: &Value,
) -> Result<std::ops::Range<usize>, Fault> {
    let anchored = host.runtime().anchored();
    patterns::search(host, text, pattern, anchored)?.ok_or(Fault::FAILURE)
}

/// Lists the variables that an expression reads, and says whether its value depends on nothing else.
fn gather_inputs(expr: &Expr, memory: &mut Memory) -> bool {
    let is_fixed_target = |target: &Expr| matches!(target, Expr::Variable(_) | Expr::Defer(..));
    let operands = match expr {
        Expr::Constant(_) | Expr::Defer(..) => return true,
        Expr::Keyword(keyword) => {
            return keyword.kind() == Kind::Pattern
                || matches!(
                    keyword,
                    Keyword::Alphabet | Keyword::Digits | Keyword::Lcase | Keyword::Ucase
                );
        }
        Expr::Variable(symbol) => {
            memory.inputs.push((symbol.clone(), Value::NULL));
            return true;
        }
        Expr::Unary(b'@', target) => return is_fixed_target(target),
        Expr::Binary(b'.' | b'$', operands) if is_fixed_target(&operands[1]) => &operands[..1],
        Expr::Binary(b'+' | b'-', operands) => &operands[..],
        Expr::Concatenate(operands) | Expr::Alternate(operands) => operands,
        Expr::Call(symbol, arguments) => match symbol.builtin.get() {
            Some(builtin) if builtin.signature().effect == Effect::Pure => {
                memory.functions.push((symbol.clone(), builtin));
                arguments
            }
            _ => return false,
        },
        _ => return false,
    };
    operands.iter().all(|operand| gather_inputs(operand, memory))
}
