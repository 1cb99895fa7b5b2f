//! Runs statements, and follows their gotos.

use std::rc::Rc;

use super::super::machine::Site;
use super::super::machine::control::{
    Block, Code, Destination, Exit, Jump, check_step, count_failure, drive_main,
};
use super::super::machine::symbols::TRACED_LABEL;
use super::super::machine::trapping::{self, Resumption};
use super::super::values::Referent;
use super::super::{Fault, Host, Name, Reach};
use super::expression::is_redefined;
use super::{Expr, Symbol};

pub struct Statement {
    /// `&STNO`, `&LINE`, and the index of `&FILE` among the program's files.
    pub place: [u32; 3],
    /// Whether it is a step for `&STCOUNT`.
    pub is_counted: bool,
    pub label: Option<Rc<Symbol>>,
    pub body: Option<Expr>,
    pub on_success: Target,
    pub on_failure: Target,
}

/// Where a statement goes next.
#[derive(Clone)]
#[non_exhaustive]
pub enum Target {
    Next,
    Label(Rc<Symbol>),
    /// The label is the name of the expression.
    Computed(Rc<Expr>),
    Direct(Rc<Expr>),
}

/// Statements in order. Running off the end ends the program.
pub(super) struct Statements(Box<[(Site, Statement)]>);

/// Runs a whole program, from a label or else from the first statement.
pub fn run(
    host: &mut dyn Host,
    statements: Vec<Statement>,
    start: Option<&Symbol>,
) -> Result<(), Fault> {
    let first = Jump::To(Statements::link(statements));
    drive_main(host, start.map_or(Ok(first), |label| label.jump_or(Fault::UNDEFINED_LABEL))?)
}

impl Statements {
    /// Enters the labels in the label table, and gives the first statement.
    pub(super) fn link(statements: Vec<Statement>) -> Code {
        let sited = |statement: Statement| {
            let [number, line, file] = statement.place;
            (Site { number, line, file }, statement)
        };
        let block = Rc::new(Self(statements.into_iter().map(sited).collect()));
        for (index, (_, statement)) in block.0.iter().enumerate() {
            if let Some(label) = &statement.label {
                label
                    .label
                    .replace(Destination::At(Jump::To(Code { block: block.clone(), index })));
            }
        }
        Code { block, index: 0 }
    }

    fn at(self: &Rc<Self>, index: usize) -> Code {
        Code { block: self.clone(), index }
    }

    /// Follows any goto. An error in it can only go to a handler.
    #[inline(never)]
    fn follow(
        self: &Rc<Self>,
        host: &mut dyn Host,
        index: usize,
        target: &Target,
    ) -> Result<Jump, Fault> {
        let jump = match target {
            Target::Next => Ok(Jump::To(self.at(index + 1))),
            Target::Label(label) => label.go_to(host),
            Target::Computed(expr) => computed_label(host, expr).and_then(|label| {
                let rt = host.runtime();
                rt.pass(&label, Reach::Goto)?;
                if self.0[index].0.number > rt.settings.statements {
                    rt.pass(&label, Reach::Entered)?;
                }
                label.go_to(host)
            }),
            Target::Direct(expr) => expr
                .value(host)
                .and_then(|code| code.body().cloned().map(Jump::To).ok_or(Fault::GOTO_NOT_CODE)),
        };
        jump.or_else(|fault| {
            trapping::divert(host, if fault == Fault::FAILURE { Fault::GOTO_FAILED } else { fault })
        })
    }
}

fn computed_label(host: &mut dyn Host, expr: &Expr) -> Result<Rc<Symbol>, Fault> {
    let name = match expr {
        Expr::Constant(name) => host.runtime().name(name),
        // The label is not the variable of that name, which may be closed.
        Expr::Unary(b'$', name)
            if host.runtime().settings.is_closed && !is_redefined(host, 1, b'$') =>
        {
            name.value(host).and_then(|name| match Name::held_by(&name) {
                Some(name) => Ok(name),
                None => Ok(Name::variable(
                    host.runtime().symbol_for(&name, Fault::INDIRECT_OPERAND)?.index,
                )),
            })
        }
        _ => expr.name(host),
    };
    let for_goto = |fault: Fault| {
        if fault.class() == Fault::NOT_A_VARIABLE.class() { fault.in_class(24) } else { fault }
    };
    match name.map_err(for_goto)?.referent() {
        Referent::Variable(index) => Ok(host.runtime().symbol_at(index).clone()),
        _ => Err(Fault::GOTO_NOT_A_LABEL),
    }
}

impl Statement {
    /// Whether it has at most a label.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self { body: None, on_success: Target::Next, on_failure: Target::Next, .. })
    }

    /// A copy of one whose body, if it has one, is shared.
    pub(super) fn sharing_body(&self) -> Self {
        let share = |body: &Expr| match body {
            Expr::Shared(body) => Expr::Shared(body.clone()),
            _ => unreachable!("only statements with shared bodies are kept"),
        };
        Self {
            label: self.label.clone(),
            body: self.body.as_ref().map(share),
            on_success: self.on_success.clone(),
            on_failure: self.on_failure.clone(),
            ..*self
        }
    }

    #[inline(always)]
    fn execute(&self, host: &mut dyn Host, site: &Site) -> Result<(), Fault> {
        if self.is_counted && host.runtime().begin(*site) {
            check_step(host)?;
        }
        match &self.body {
            Some(body) => body.perform(host),
            None => Ok(()),
        }
    }
}

impl Block for Statements {
    fn run(
        self: Rc<Self>,
        host: &mut dyn Host,
        mut index: usize,
        onward: &mut Option<Code>,
    ) -> Result<Option<Exit>, Fault> {
        loop {
            let (site, statement) = self.0.get(index).ok_or(Fault::END)?;
            let target = match statement.execute(host, site) {
                Ok(()) => &statement.on_success,
                Err(fault) => {
                    if fault != Fault::FAILURE
                        && let Some(handler) = trapping::intercept(
                            host,
                            fault,
                            Resumption { statement: Some(self.at(index)), caller: None },
                        )?
                    {
                        return Ok(handler.split(onward));
                    }
                    count_failure(host)?;
                    &statement.on_failure
                }
            };
            if let Target::Next = target {
                index += 1;
                continue;
            }
            if let Target::Label(label) = target
                && !label.has(TRACED_LABEL)
            {
                if let Some(next) = label.index_in(&*self) {
                    index = next;
                    continue;
                }
                if let Destination::At(Jump::Exit(exit)) = *label.label.borrow() {
                    return Ok(Some(exit));
                }
            }
            return Ok(self.follow(host, index, target)?.split(onward));
        }
    }

    fn resume(
        self: Rc<Self>,
        host: &mut dyn Host,
        index: usize,
        succeeded: bool,
    ) -> Result<Jump, Fault> {
        let Statement { on_success, on_failure, .. } = &self.0[index].1;
        self.follow(host, index, if succeeded { on_success } else { on_failure })
    }
}
