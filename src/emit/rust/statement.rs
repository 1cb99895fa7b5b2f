//! Lowers statements.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{self, Code};
use super::expr::fault;
use super::layout::Note;
use super::lowering::{Borrows, Lowering, mentions};
use super::naming::ident;
use super::steps::{self, Chain, Step};
use super::tidy::Local;
use crate::emit::names::{Namespace, camel_case};
use crate::ir::{
    Expr, ExprKind, Misuse, OriginId, Region, Repr, RoutineKind, Statement, StatementKind,
    Transfer, leaves,
};
use crate::syntax::ast::Name;

/// Whether it is a lone jump, which is short enough to repeat.
fn is_jump(statements: &[Statement]) -> bool {
    use StatementKind::*;
    matches!(statements, [Statement { kind, .. }]
        if matches!(kind, Break(_) | Continue(_) | Fail | Halt | Resume(_) | Transfer(self::Transfer::Segment(_) | self::Transfer::Exit(_))))
}

fn raise(misuse: Misuse) -> TokenStream {
    let fault = fault(misuse);
    quote!(return Err(#fault.into());)
}

impl Lowering<'_> {
    pub fn statements(&mut self, statements: &[Statement]) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Statement) -> TokenStream {
        let note = statement.origin.map(|origin| match statement.kind {
            StatementKind::Remark => Note::Comments(origin),
            _ => Note::Statement(origin),
        });
        self.begin_statement();
        let body = self.unnoted(&statement.kind, statement.origin);
        quote!(#note #body)
    }

    fn unnoted(&mut self, kind: &StatementKind, origin: Option<OriginId>) -> TokenStream {
        match kind {
            StatementKind::Remark => TokenStream::new(),
            StatementKind::CountFailure => quote!(self.count_failure()?;),
            StatementKind::Step => origin.map(|origin| self.step(origin)).unwrap_or_default(),
            StatementKind::Count(run) => self.count(run),
            StatementKind::Resume(routine) => {
                let name = &self.names.routines[routine.0];
                let is_call = self
                    .routine
                    .is_some_and(|it| matches!(self.program[it].kind, RoutineKind::Function(_)));
                match self.program[*routine].kind {
                    RoutineKind::Part if !is_call && self.gives_goto() => {
                        quote!(self.#name()?; return Err(END);)
                    }
                    RoutineKind::Part if !is_call => quote!(return self.#name();),
                    RoutineKind::Part => quote!(return Err(self.leave_for(Self::#name));),
                    _ => quote!(return Err(self.leave_for_segment(Self::#name));),
                }
            }
            StatementKind::Evaluate(expr) => self.conditional(expr, &[], &[]),
            StatementKind::If { test, then, otherwise } => self.conditional(test, then, otherwise),
            StatementKind::While { region, test, body } => self.repeat(region, test, body, origin),
            StatementKind::Loop { region, body } => {
                let (label, body) = (self.open_region(region), self.statements(body));
                quote!(#label: loop { #body })
            }
            StatementKind::Block { region, body } => {
                let (label, body) = (self.open_region(region), self.statements(body));
                quote!(#label: { #body })
            }
            StatementKind::Break(region) => {
                let label = &self.regions[region];
                quote!(break #label;)
            }
            StatementKind::Continue(region) => {
                let label = &self.regions[region];
                quote!(continue #label;)
            }
            StatementKind::Switch { selector, cases } => self.switch(selector, cases),
            StatementKind::WithState { region, states, body } => {
                self.with_state(region, states, body)
            }
            StatementKind::SetState(region, state) => {
                let (variable, states) = &self.states[region];
                let state = &states[*state];
                quote!(#variable = #state;)
            }
            StatementKind::Dispatch(region, cases) => {
                let (variable, states) = self.states[region].clone();
                let cases: Vec<_> = cases.iter().map(|case| self.statements(case)).collect();
                quote!(match #variable { #(#states => { #cases })* })
            }
            StatementKind::Return(result) => self.give(result),
            StatementKind::Fail => match self.returns() {
                (Repr::Null, _) => quote!(return Ok(false);),
                _ => quote!(return Ok(None);),
            },
            StatementKind::Halt => self.halt(),
            StatementKind::Raise(misuse) => raise(*misuse),
            StatementKind::Transfer(transfer) => self.transfer(transfer),
        }
    }

    fn gives_goto(&self) -> bool {
        self.program.features.segments
            && self.routine.is_some_and(|it| !matches!(self.program[it].kind, RoutineKind::Part))
    }

    pub fn halt(&self) -> TokenStream {
        let is_main = self.routine.is_some_and(|routine| routine.0 == 0);
        match is_main && !self.program.features.segments {
            true => quote!(return Ok(());),
            false => quote!(return Err(END);),
        }
    }

    fn count(&self, run: &[OriginId]) -> TokenStream {
        let lines = run.iter().map(|&origin| code::number(self.program[origin].line as usize));
        let first = &self.program[run[0]];
        let file = self.files.iter().position(|file| *file == first.file).unwrap_or(0);
        let [file, number] = [file, first.number as usize].map(code::number);
        match self.program.features.notes_lines {
            true => quote!(self.rt.count_from(#file, #number, [#(#lines),*])?;),
            false if run.len() == 1 => quote!(self.count_line(#(#lines)*)?;),
            false => quote!(self.count_lines([#(#lines),*])?;),
        }
    }

    fn step(&self, origin: OriginId) -> TokenStream {
        let origin = &self.program[origin];
        let [number, line] = [origin.number, origin.line].map(|it| code::number(it as usize));
        match self.files.iter().position(|file| *file == origin.file) {
            None | Some(0) => quote!(self.step(#number, #line)?;),
            Some(file) => {
                let file = code::number(file);
                quote!(self.step_in(#file, #number, #line)?;)
            }
        }
    }

    fn test(&mut self, test: &Expr) -> Vec<Step> {
        self.aside(|this| this.perform(test)).0
    }

    fn conditional(
        &mut self,
        test: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
    ) -> TokenStream {
        if let ExprKind::Not(operand) = &test.kind {
            let steps = self.test(operand);
            if Chain::of(&steps).failure().is_none() || !Chain::of(&steps).after.is_empty() {
                return self.choose(&steps, otherwise, then);
            }
            return self.choose(&steps::negation(&steps), then, otherwise);
        }
        let steps = self.test(test);
        self.choose(&steps, then, otherwise)
    }

    fn choose(
        &mut self,
        steps: &[Step],
        then: &[Statement],
        otherwise: &[Statement],
    ) -> TokenStream {
        let chain = Chain::of(steps);
        let is_flat = match chain.exits() {
            _ if !leaves(otherwise) => false,
            1 => then.is_empty() || is_jump(otherwise),
            exits => is_jump(otherwise) && (chain.is_interrupted() || then.is_empty() && exits < 3),
        };
        let (then, otherwise) = (self.statements(then), self.statements(otherwise));
        if is_flat {
            let steps = steps::guarded(steps, &otherwise);
            return quote!(#steps #then);
        }
        if then.is_empty() && otherwise.is_empty() {
            return steps::ignoring_failure(steps);
        }
        steps::branch(steps, &then, &otherwise)
    }

    fn repeat(
        &mut self,
        region: &Region,
        test: &Expr,
        body: &[Statement],
        origin: Option<OriginId>,
    ) -> TokenStream {
        let (note, steps) = (origin.map(Note::Statement), self.test(test));
        if let (ExprKind::Not(operand), [Step::Test { holds, .. }]) = (&test.kind, &steps[..])
            && (mentions(holds, "if") || mentions(holds, "match"))
        {
            self.begin_statement();
            let (steps, label) = (self.test(operand), self.open_region(region));
            let exit = steps::branch(&steps, &quote!(break #label;), &TokenStream::new());
            let body = self.statements(body);
            return quote!(#label: loop { #note #exit #body });
        }
        let (label, body) = (self.open_region(region), self.statements(body));
        let chain = Chain::of(&steps);
        if chain.before.is_empty() && !chain.tests.is_empty() && !chain.is_interrupted() {
            let (condition, after) = (chain.condition(), steps::statements(chain.after));
            return quote!(#label: while #condition { #after #body });
        }
        let steps = steps::guarded(&steps, &quote!(break #label;));
        quote!(#label: loop { #note #steps #body })
    }

    /// Evaluates what cannot fail: its steps, and then its value.
    fn certain(&mut self, expr: &Expr, borrows: Borrows, otherwise: Misuse) -> (TokenStream, Code) {
        let (steps, value) = self.aside(|this| this.operand(expr, borrows));
        (steps::guarded(&steps, &raise(otherwise)), value)
    }

    fn switch(&mut self, selector: &Expr, cases: &[(Vec<Name>, Vec<Statement>)]) -> TokenStream {
        let (steps, selector) = self.certain(selector, Borrows::Program, Misuse::UndefinedLabel);
        let arm = |(labels, body): &(Vec<Name>, Vec<Statement>)| {
            let labels = labels.iter().map(|label| code::bytes(label.bytes()));
            let body = self.statements(body);
            quote!(#(#labels)|* => { #body })
        };
        let arms: TokenStream = cases.iter().map(arm).collect();
        let (selector, undefined) = (selector.operand(), raise(Misuse::UndefinedLabel));
        quote!(#steps match &*self.rt.label_name(#selector)? { #arms _ => { #undefined } })
    }

    fn with_state(&mut self, region: &Region, states: &[Name], body: &[Statement]) -> TokenStream {
        let variable = self.claim("next");
        let routine = self.routine.map_or(0, |routine| routine.0);
        let kind = camel_case(format!("{}_{variable}", self.names.routines[routine]).as_bytes());
        let kind = ident(&self.type_names.borrow_mut().claim(&kind, "Label"));
        let mut scope = Namespace::reserving(["Self"]);
        let variants: Vec<_> = states
            .iter()
            .map(|state| ident(&scope.claim(&camel_case(state.bytes()), "Label")))
            .collect();
        let states: Vec<_> = variants.iter().map(|variant| quote!(#kind::#variant)).collect();
        self.locals.push(Local {
            name: variable.clone(),
            kind: quote!(#kind),
            initial: states.first().cloned(),
        });
        self.states.insert(region.number, (variable, states));
        self.types.push(syn::parse_quote!(enum #kind { #(#variants),* }));
        let (label, body) = (self.open_region(region), self.statements(body));
        quote!(#label: { #body })
    }

    /// What the present function returns, and whether it may fail.
    fn returns(&self) -> (Repr, bool) {
        match self.routine.map(|routine| &self.program[routine].kind) {
            Some(RoutineKind::Function(function)) => (function.returns, function.can_fail),
            _ => (Repr::Null, false),
        }
    }

    fn give(&mut self, result: &Expr) -> TokenStream {
        let (repr, can_fail) = self.returns();
        if repr == Repr::Null {
            let steps = steps::ignoring_failure(&self.test(result));
            return if can_fail {
                quote!(#steps return Ok(true);)
            } else {
                quote!(#steps return Ok(());)
            };
        }
        let (steps, result) = self.certain(result, Borrows::Nothing, Misuse::NotAVariable);
        let result = self.kinds.given(&result, repr);
        if can_fail {
            quote!(#steps return Ok(Some(#result));)
        } else {
            quote!(#steps return Ok(#result);)
        }
    }

    fn transfer(&mut self, transfer: &Transfer) -> TokenStream {
        let (method, target) = match transfer {
            Transfer::Segment(segment) => {
                let segment = &self.names.routines[segment.0];
                return quote!(return Ok(Goto::To(Self::#segment)););
            }
            Transfer::Label(label) => {
                let label = self.symbol(label).tokens;
                return quote!(return Ok(self.rt.goto(&#label)););
            }
            Transfer::Exit(exit) => {
                let exit = ident(&format!("{exit:?}"));
                return quote!(return Ok(Goto::#exit););
            }
            Transfer::Computed(target) => (quote!(computed), target),
            Transfer::Direct(target) => (quote!(direct), target),
        };
        let (steps, target) = self.aside(|this| this.operand(target, Borrows::Program));
        let steps = steps::guarded(&steps, &quote!(return Ok(self.rt.#method(None)?);));
        let target = target.owned(Repr::Value);
        quote!(#steps return Ok(self.rt.#method(Some(#target))?);)
    }
}
