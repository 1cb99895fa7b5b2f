//! The transformations of TR 80-25, from an analysed syntax tree to a program of procedures.
//!
//! | module | paper | makes |
//! |---|---|---|
//! | `rho` | §4.4, Appendix A | matching expressions |
//! | `sigma` | §4.5 | string-valued expressions |
//! | `iota` | §4.5 | numeric expressions |
//! | `delta` | §4.2, §4.6, §4.7 | assignments, procedures, matches and replacements |
//! | `values`, `calls`, `places`, `routines` | beyond it | the rest of the language |
//!
//! Each construct first tries its plain form. Where one finds that a variable needs a more general
//! form than it was given, it says so in [`Demands`], and the program is transformed again.

mod assemble;
mod build;
mod calls;
mod delta;
mod demands;
mod derivation;
mod folding;
mod foreign;
mod iota;
mod operands;
mod places;
mod records;
mod refusals;
mod rho;
mod roster;
mod routines;
mod shapes;
mod sigma;
#[cfg(test)]
mod tests;
mod timing;
mod values;
mod variables;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use demands::Demands;
pub use derivation::{Fallback, Rule, Step};

use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::names::scope::VariableIndex;
use crate::analysis::{Analysis, hazards, settle};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Callee, OriginId, ProcedureId, VariableId};
use crate::options::Options;
use crate::syntax::ast::{self, Name};
use crate::syntax::source::Span;

pub struct Translated {
    pub program: ir::Program,
    /// What the functions that nothing calls would be. They are not part of the program.
    pub left_out: Vec<ir::Statement>,
    pub diagnostics: Vec<Diagnostic>,
    /// The rules applied, each before those for its parts.
    pub derivations: Vec<Step<Rule>>,
    /// The constructs that took a general form.
    pub fallbacks: Vec<Step<Fallback>>,
}

pub fn translate(tree: &ast::Program, options: &Options) -> Translated {
    let settled = settle(tree, options);
    let analysis = Analysis::new(&settled, options);
    let mut translated = transform(&analysis);
    translated.diagnostics.extend(hazards::urgent(&analysis));
    translated
}

pub fn transform(analysis: &Analysis) -> Translated {
    let (roster, mut demands) = (roster::Roster::new(analysis), Demands::new(analysis));
    loop {
        let mut lowering = Lowering::new(analysis, &roster, demands.clone());
        let routines = lowering.routines();
        lowering.declare_unreached_procedures();
        lowering.follow_demands(&demands);
        if lowering.demands == demands {
            let program = lowering.assemble(routines);
            let left_out = lowering.left_out();
            let Lowering { derivations, fallbacks, .. } = lowering;
            let diagnostics = refusals::refusals(analysis);
            return Translated { program, left_out, diagnostics, derivations, fallbacks };
        }
        demands = lowering.demands;
    }
}

/// One pass over the program.
struct Lowering<'a> {
    analysis: &'a Analysis<'a>,
    roster: &'a roster::Roster,
    demands: Demands,
    variables: Vec<ir::Variable>,
    /// A variable is declared when it is first mentioned.
    variable_ids: BTreeMap<VariableIndex, VariableId>,
    /// The auxiliary identifiers of constant assignments.
    constant_ids: HashMap<NodeId, VariableId>,
    /// For each function that may be called too soon, what says that it has been defined.
    defined_flags: HashMap<Name, VariableId>,
    procedure_ids: BTreeMap<NodeId, ProcedureId>,
    procedure_nodes: Vec<NodeId>,
    procedures: BTreeMap<NodeId, ir::Procedure>,
    records: records::Records,
    called_directly: BTreeSet<Callee>,
    derivations: Vec<Step<Rule>>,
    fallbacks: Vec<Step<Fallback>>,
}

impl<'a> Lowering<'a> {
    fn new(analysis: &'a Analysis<'a>, roster: &'a roster::Roster, demands: Demands) -> Self {
        let nodes = analysis.bindings.keys().copied();
        let procedure_nodes: Vec<NodeId> =
            nodes.filter(|&node| demands.has_procedure(analysis, node)).collect();
        Self {
            analysis,
            roster,
            procedure_ids: procedure_nodes.iter().copied().zip((0..).map(ProcedureId)).collect(),
            procedure_nodes,
            demands,
            variables: Vec::new(),
            variable_ids: BTreeMap::new(),
            constant_ids: HashMap::new(),
            defined_flags: HashMap::new(),
            procedures: BTreeMap::new(),
            records: records::Records::new(analysis),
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

    fn origin(&self, node: NodeId) -> OriginId {
        OriginId(self.analysis.flow.nodes[node].statement)
    }

    fn apply(&mut self, rule: Rule, span: Span, site: Site) {
        self.derivations.push(Step { kind: rule, span, origin: self.origin(site.node) });
    }

    fn fall_back(&mut self, fallback: Fallback, span: Span, site: Site) {
        self.fallbacks.push(Step { kind: fallback, span, origin: self.origin(site.node) });
    }

    /// Stands for something that would need a table or a compiler, if it ever ran.
    fn dormant(&mut self, span: Span, site: Site) -> ir::Expr {
        self.fall_back(Fallback::Dormant, span, site);
        build::raise(ir::Misuse::Dormant, Vec::new())
    }
}
