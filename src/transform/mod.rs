//! The transformations of TR 80-25, from an analysed syntax tree to a program of procedures.
//!
//! | module | paper | makes |
//! |---|---|---|
//! | `rho` | §4.4, Appendix A | matching expressions |
//! | `sigma` | §4.5 | string-valued expressions |
//! | `iota` | §4.5 | numeric expressions |
//! | `delta` | §4.2, §4.6, §4.7 | assignments, procedures, matches and replacements |
//! | `values`, `places`, `routines` | beyond it | the rest of the language |
//!
//! Each construct first tries its plain form. Where one finds that a variable needs a more general
//! form than it was given, it says so in [`Demands`], and the program is transformed again.

mod assemble;
mod build;
mod delta;
mod demands;
mod derivation;
mod iota;
mod places;
mod refusals;
mod rho;
mod routines;
mod sigma;
#[cfg(test)]
mod tests;
mod values;
mod variables;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use demands::Demands;
pub use derivation::{Fallback, Rule, Step};

use crate::analysis::flow::Site;
use crate::analysis::{Analysis, hazards, with_constant_text_compiled};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Callee, OriginId, ProcedureId, VariableId};
use crate::options::Options;
use crate::syntax::ast;
use crate::syntax::source::Span;

pub struct Translated {
    pub program: ir::Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The rules applied, each before those for its parts.
    pub derivations: Vec<Step<Rule>>,
    /// The constructs that took a general form.
    pub fallbacks: Vec<Step<Fallback>>,
}

pub fn translate(tree: &ast::Program, options: &Options) -> Translated {
    let tree = with_constant_text_compiled(tree, options);
    let analysis = Analysis::new(&tree, options);
    let mut translated = transform(&analysis);
    translated.diagnostics.extend(hazards::urgent(&analysis));
    translated
}

pub fn transform(analysis: &Analysis) -> Translated {
    let mut demands = Demands::new(analysis);
    loop {
        let mut lowering = Lowering::new(analysis, demands.clone());
        let routines = lowering.routines();
        lowering.declare_unreached_procedures();
        lowering.follow_demands(&demands);
        if lowering.demands == demands {
            return lowering.assemble(routines);
        }
        demands = lowering.demands;
    }
}

/// One pass over the program.
struct Lowering<'a> {
    analysis: &'a Analysis<'a>,
    demands: Demands,
    variables: Vec<ir::Variable>,
    /// By the analysis's index. A variable is declared when it is first mentioned.
    variable_ids: BTreeMap<usize, VariableId>,
    /// The auxiliary identifiers of constant assignments, by node.
    constant_ids: HashMap<usize, VariableId>,
    /// By node.
    procedure_ids: BTreeMap<usize, ProcedureId>,
    procedure_nodes: Vec<usize>,
    procedures: BTreeMap<usize, ir::Procedure>,
    records: assemble::Records,
    has_function_table: bool,
    finds_names: bool,
    called_directly: BTreeSet<Callee>,
    derivations: Vec<Step<Rule>>,
    fallbacks: Vec<Step<Fallback>>,
}

impl<'a> Lowering<'a> {
    fn new(analysis: &'a Analysis<'a>, demands: Demands) -> Self {
        let procedure_nodes: Vec<usize> = analysis
            .bindings
            .keys()
            .filter(|&&node| demands.has_procedure(analysis, node))
            .copied()
            .collect();
        Self {
            analysis,
            procedure_ids: procedure_nodes
                .iter()
                .enumerate()
                .map(|(index, &node)| (node, ProcedureId(index)))
                .collect(),
            procedure_nodes,
            demands,
            variables: Vec::new(),
            variable_ids: BTreeMap::new(),
            constant_ids: HashMap::new(),
            procedures: BTreeMap::new(),
            records: assemble::Records::new(analysis),
            has_function_table: assemble::needs_function_table(analysis),
            finds_names: false,
            called_directly: BTreeSet::new(),
            derivations: Vec::new(),
            fallbacks: Vec::new(),
        }
    }

    /// The routines leave out what follows an exit that is never taken, but the flow graph does not.
    fn declare_unreached_procedures(&mut self) {
        for node in self.procedure_nodes.clone() {
            if !self.procedures.contains_key(&node) {
                self.statement(node);
            }
        }
    }

    fn origin(&self, node: usize) -> OriginId {
        OriginId(self.analysis.flow.nodes[node].statement)
    }

    fn apply(&mut self, rule: Rule, span: Span, site: Site) {
        self.derivations.push(Step { kind: rule, span, origin: self.origin(site.node) });
    }

    fn fall_back(&mut self, fallback: Fallback, span: Span, site: Site) {
        self.fallbacks.push(Step { kind: fallback, span, origin: self.origin(site.node) });
    }
}
