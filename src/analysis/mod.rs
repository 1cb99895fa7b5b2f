//! Finds out what can be proved about a program, so that each construct gets its plainest exact form.
//!
//! The passes run in the order of [`Analysis`]'s fields, each reading those before it.

pub mod binding;
pub mod calls;
mod constant_text;
pub mod dominators;
pub mod facts;
mod failure;
pub mod flow;
pub mod hazards;
mod inference;
pub mod jumps;
pub mod occurrence;
pub mod prototype;
pub mod reaching;
pub mod rewrite;
pub mod scope;
mod shapes;
mod strings;
pub mod structure;
pub mod survey;
pub mod text;
pub mod units;
mod visibility;

pub use constant_text::with_constant_text_compiled;

use crate::ir::Exit;
use crate::options::Options;
use crate::syntax::ast::Program;

pub struct Analysis<'a> {
    pub text: text::Text<'a>,
    pub survey: survey::Survey,
    pub jumps: jumps::Jumps,
    pub units: units::Units,
    pub flow: flow::Flow,
    pub calls: calls::Calls,
    pub scope: scope::Scope,
    pub reaching: reaching::Reaching<'a>,
    inference: inference::Inference,
    stores_expressions: bool,
    pub bindings: binding::Bindings<'a>,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        let text = text::Text::new(program, options);
        let mut survey = survey::Survey::new(&text);
        let mut strings = strings::Strings::new(&text, survey.has_opaque_variables(&text));
        survey.follow_names(&text, &mut strings);
        let jumps = jumps::Jumps::new(&text, &survey, &mut strings);
        let units = units::Units::new(&text, &survey, &jumps);
        // NRETURN finds a variable by the name that the function gives.
        for (definition, unit) in text.functions.iter().zip(&units.of_definition) {
            if units.list[unit.unwrap_or(units::OPEN)].exits.contains(&Exit::Nreturn) {
                survey.variables.add(
                    strings.of_variable(&definition.prototype.name),
                    definition.calls[0].1.span,
                );
            }
        }
        let flow = flow::Flow::new(&text, &survey, &jumps, &units);
        let calls = calls::Calls::new(&text, &survey, &units, &flow);
        let scope = scope::Scope::new(&text, &survey, &units, &flow);
        let reaching = reaching::Reaching::new(&text, &jumps, &units, &flow, &calls, &scope);
        let (inference, stores_expressions, bindings) = Default::default();
        let mut analysis = Self {
            text,
            survey,
            jumps,
            units,
            flow,
            calls,
            scope,
            reaching,
            inference,
            stores_expressions,
            bindings,
        };
        analysis.infer();
        analysis.stores_expressions = analysis.finds_stored_expressions();
        analysis.bind();
        analysis
    }
}
