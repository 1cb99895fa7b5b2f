//! Finds out what can be proved about a program, so that each construct gets its plainest exact form.
//!
//! | module | answers |
//! |---|---|
//! | `source` | What does the source say outright? |
//! | `solver` | What can run, what does it call, and which values and names does it handle? |
//! | `names` | Which variable or function is meant, and what must be found at run time? |
//! | `control` | Where does control go, and whose is each statement? |
//! | `values` | Which assignments reach each read, and what do they give it? |
//! | `binding` | When are a pattern's operands bound? |
//! | `hazards` | What may not be as the author meant? |
//!
//! The passes run in the order of [`Analysis`]'s fields, each reading those before it.

pub mod binding;
pub mod control;
pub mod hazards;
pub mod names;
pub mod solver;
pub mod source;
pub mod values;

pub use source::settle;

use crate::options::Options;
use crate::syntax::ast::Statement;
use control::flow::Flow;
use control::jumps::Jumps;
use control::runs::Runs;
use control::subprograms::Subprograms;
use names::calls::Calls;
use names::needs::Needs;
use names::scope::Scope;
use solver::Solution;
use source::{Settled, SourceIndex};
use values::inference::Inference;
use values::reaching::Reaching;

pub struct Analysis<'a> {
    /// Each statement as its author wrote it.
    pub written: &'a [Statement],
    /// How many of them the source has before END. Any others are those that CODE compiles.
    pub own_statements: usize,
    pub source: SourceIndex<'a>,
    pub solution: &'a Solution,
    pub needs: Needs,
    pub jumps: Jumps,
    pub subprograms: Subprograms,
    pub calls: Calls,
    pub flow: Flow,
    pub scope: Scope,
    pub runs: Runs,
    pub reaching: Reaching<'a>,
    inference: Inference,
    pub bindings: binding::Bindings<'a>,
}

impl<'a> Analysis<'a> {
    pub fn new(settled: &'a Settled, options: &'a Options) -> Self {
        let Settled { tree, solution, written, own_statements } = settled;
        let source = SourceIndex::new(tree, options);
        let needs = Needs::new(&source, solution);
        let jumps = Jumps::new(&source, solution, &needs);
        let subprograms = Subprograms::new(&source, solution, &needs, &jumps);
        let calls = Calls::new(&source, solution, &subprograms);
        let flow = Flow::new(&source, solution, &needs, &jumps, &subprograms, &calls);
        let scope = Scope::new(&source, solution, &needs, &subprograms, &flow);
        let reaching =
            Reaching::new(&source, solution, &jumps, &subprograms, &flow, &calls, &scope);
        let (runs, inference, bindings) = Default::default();
        let mut analysis = Self {
            written,
            own_statements: *own_statements,
            source,
            solution,
            needs,
            jumps,
            subprograms,
            calls,
            flow,
            scope,
            runs,
            reaching,
            inference,
            bindings,
        };
        analysis.runs = Runs::new(&analysis);
        analysis.infer();
        analysis.bind();
        analysis
    }
}
