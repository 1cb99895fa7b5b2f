//! Type inference and constant propagation over the dataflow graph.

use std::cell::RefCell;
use std::collections::VecDeque;

use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use super::facts::{self, Fact, Unique};
use super::reaching::{Cell, CellId};
use crate::analysis::Analysis;
use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::names::calls::Call;
use crate::analysis::names::scope::{Nature, VariableIndex};
use crate::ir::{Exit, Literal, Scan, Types};
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::{Expr, ExprId, ExprKind};

#[derive(Default)]
pub struct Inference {
    facts: IndexVec<CellId, Fact>,
    /// While solving: the cells that the one being evaluated has looked at.
    consulted: RefCell<Option<Vec<CellId>>>,
    /// Once solved: what has been worked out.
    known: RefCell<FnvHashMap<(NodeId, ExprId), Fact>>,
}

impl Analysis<'_> {
    /// Starts from "no value arrives", and widens each cell until nothing changes.
    pub(in crate::analysis) fn infer(&mut self) {
        let count = self.reaching.cells.len();
        self.inference.facts = IndexVec::from_vec(vec![Fact::default(); count]);
        let mut readers: IndexVec<CellId, _> = IndexVec::from_vec(vec![Vec::new(); count]);
        let mut links = FnvHashSet::default();
        let mut is_pending: IndexVec<CellId, _> = IndexVec::from_vec(vec![true; count]);
        // A cell with the part that has changed, or with none if it is to be evaluated afresh.
        let mut pending: VecDeque<(CellId, Option<CellId>)> =
            self.reaching.cells.indices().map(|cell| (cell, None)).collect();
        while let Some((cell, changed_part)) = pending.pop_front() {
            let mut fact = match changed_part {
                Some(part) => self.inference.facts[part].clone(),
                None => {
                    is_pending[cell] = false;
                    self.inference.consulted.replace(Some(Vec::new()));
                    let fact = self.evaluate(cell);
                    let consulted = self.inference.consulted.take().unwrap_or_default();
                    for source in
                        consulted.into_iter().filter(|&source| links.insert((source, cell)))
                    {
                        readers[source].push(cell);
                    }
                    fact
                }
            };
            fact.merge(&self.inference.facts[cell]);
            if fact == self.inference.facts[cell] {
                continue;
            }
            self.inference.facts[cell] = fact;
            for &reader in &readers[cell] {
                if matches!(self.reaching.cells[reader], Cell::Merge(_)) {
                    pending.push_back((reader, Some(cell)));
                } else if !std::mem::replace(&mut is_pending[reader], true) {
                    pending.push_back((reader, None));
                }
            }
        }
    }

    pub fn cell_fact(&self, cell: CellId) -> &Fact {
        if let Some(consulted) = &mut *self.inference.consulted.borrow_mut() {
            consulted.push(cell);
        }
        &self.inference.facts[cell]
    }

    fn merged(&self, cells: impl IntoIterator<Item = CellId>) -> Fact {
        let mut fact = Fact::default();
        cells.into_iter().for_each(|cell| fact.merge(self.cell_fact(cell)));
        fact
    }

    fn evaluate(&self, cell: CellId) -> Fact {
        match self.reaching.cells[cell] {
            Cell::Initial(variable) => Fact { unassigned: true, ..self.first_value(variable) },
            Cell::Assigned(site, value) => Fact {
                source: Unique::Always(site.node),
                unassigned: false,
                ..self.fact(value, site)
            },
            Cell::Value(site, value) => self.fact(value, site).computed(),
            Cell::Matched(site, pattern) => {
                let words =
                    if self.fact(pattern, site).matches_words { Types::WORDS } else { Types::NONE };
                Fact::of_types(Types::NULL | Types::DIGITS | words)
            }
            Cell::Any(types) => Fact::of_types(types),
            Cell::Returned(site, variable) => self.read(variable, site),
            Cell::Merge(ref parts) => self.merged(parts.iter().copied()),
        }
    }

    fn first_value(&self, variable: VariableIndex) -> Fact {
        let variable = &self.scope.variables[variable];
        match variable.nature {
            Nature::Keyword(keyword) => {
                let is_on =
                    keyword == Keyword::Trim && self.source.options.dialect == Dialect::Spitbol;
                Fact::of_literal(Literal::Integer(is_on.into()))
            }
            _ if variable.first_pattern().is_some() => Fact::pattern(true),
            _ => Fact::of_literal(Literal::Text(Vec::new())),
        }
    }

    /// What a variable holds at a site.
    pub fn read(&self, variable: VariableIndex, site: Site) -> Fact {
        self.read_knowing(variable, site, false)
    }

    fn read_knowing(&self, variable: VariableIndex, site: Site, is_assigned: bool) -> Fact {
        match self.scope.variables[variable].nature {
            Nature::Input => return Fact::of_types(Types::STRING),
            Nature::Primitive(_) => return Fact::pattern(true),
            Nature::File | Nature::Watched => return Fact::of_types(Types::ANY),
            Nature::Ordinary | Nature::Output | Nature::Keyword(_) => {}
        }
        let sources = self.reaching.sources(variable, site, is_assigned, &self.flow, &self.scope);
        let mut fact = self.merged(sources.cells.into_iter().flatten());
        if let Some((current, initial)) = sources.unless_assigned
            && let initial = self.cell_fact(initial)
            && self.cell_fact(current).unassigned
        {
            fact.merge(initial);
        }
        fact
    }

    /// What an expression gives at a site.
    pub fn fact(&self, expr: &Expr, site: Site) -> Fact {
        if self.inference.consulted.borrow().is_some() {
            return self.derive(expr, site);
        }
        let key = (site.node, expr.id);
        if let Some(fact) = self.inference.known.borrow().get(&key) {
            return fact.clone();
        }
        let fact = self.derive(expr, site);
        if !matches!(expr.kind, ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Variable(_))
        {
            self.inference.known.borrow_mut().insert(key, fact.clone());
        }
        fact
    }

    fn facts_of(&self, operands: &[Expr], site: Site) -> Vec<Fact> {
        operands.iter().map(|operand| self.fact(operand, site)).collect()
    }

    fn derive(&self, expr: &Expr, site: Site) -> Fact {
        let of = |operand| self.fact(operand, site);
        let anything = || Fact::of_types(self.solution.types(expr.id).unwrap_or(Types::ANY));
        match (&expr.kind, self.calls.of(expr)) {
            (_, Some(Call::ByName(_) | Call::Field(_) | Call::Foreign(_)))
            | (ExprKind::Index(..), _) => anything(),
            (_, Some(Call::Undefined | Call::Declare(_))) => Fact::of_types(Types::NULL),
            (_, Some(Call::Construct(_))) => Fact::of_types(Types::RECORD),
            (_, Some(Call::Function(subprogram)))
                if self.subprograms.list[*subprogram].exits.contains(&Exit::Nreturn) =>
            {
                anything()
            }
            (_, Some(Call::Function(subprogram))) => {
                self.cell_fact(self.reaching.results[*subprogram]).clone().computed()
            }
            (ExprKind::Call(_, arguments), Some(Call::Builtin(builtin))) => {
                let fact = self.builtin_fact(*builtin, &self.facts_of(arguments, site));
                if fact.types == Types::ANY { anything() } else { fact }
            }
            (ExprKind::String(text), _) => Fact::of_literal(Literal::Text(text.clone())),
            (ExprKind::Integer(number), _) => Fact::of_literal(Literal::Integer(*number)),
            (ExprKind::Real(number), _) => Fact::of_literal(Literal::Real(*number)),
            (ExprKind::Variable(_), _) => match self.scope.of(expr, site, &self.flow) {
                Some(variable) => self.variable_fact(expr, variable, site),
                None => anything(),
            },
            (ExprKind::Keyword(name), _) => match Keyword::named(name.bytes()) {
                Some(keyword) => facts::keyword_constant(keyword).map_or_else(
                    || Fact::of_types(facts::kind_types(keyword.kind())),
                    Fact::of_literal,
                ),
                None => Fact::of_types(Types::NULL),
            },
            (ExprKind::Unary(sign @ (b'+' | b'-'), operand), _) => {
                let operand = [of(operand)];
                Fact::folded(facts::as_number(operand[0].types), &operand, |constants| {
                    match *constants {
                        [&Literal::Integer(number)] => {
                            (if *sign == b'-' { number.checked_neg() } else { Some(number) })
                                .map(Literal::Integer)
                        }
                        _ => None,
                    }
                })
            }
            (ExprKind::Unary(b'~' | b'?', _), _) => Fact::of_types(Types::NULL),
            (ExprKind::Unary(b'*', _), _) => Fact::of_types(Types::EXPRESSION),
            (ExprKind::Unary(b'@', _), _) => Fact::pattern(false),
            (ExprKind::Unary(b'.', place), _) => match &place.kind {
                ExprKind::Variable(name) if self.source.options.dialect.rules().name_is_string => {
                    Fact::of_literal(Literal::Text(name.bytes().to_vec()))
                }
                _ => Fact::of_types(Types::NAME | Types::STRING),
            },
            (ExprKind::Binary(b'.' | b'$', pattern, _), _) => {
                Fact::pattern(of(pattern).matches_words)
            }
            (ExprKind::Binary(symbol, left, right), _) => match facts::arithmetic_operator(*symbol)
            {
                Some(operator) => {
                    facts::arithmetic(operator, &[of(left), of(right)], self.source.options.dialect)
                }
                None => anything(),
            },
            (ExprKind::Concatenation(parts), _) => {
                self.within_length(facts::concatenation(&self.facts_of(parts, site)))
            }
            (ExprKind::Alternation(choices), _) => Fact::pattern(
                self.facts_of(choices, site).iter().any(|choice| choice.matches_words),
            ),
            (ExprKind::Cases(cases), _) => {
                let mut fact = Fact::default();
                cases.arms.iter().for_each(|(_, arm)| fact.merge(&of(arm)));
                fact.computed()
            }
            (ExprKind::Selection(choices), _) => {
                let mut fact = Fact::default();
                self.facts_of(choices, site).iter().for_each(|choice| fact.merge(choice));
                fact.computed()
            }
            (ExprKind::Assign(place, _), _) if matches!(place.kind, ExprKind::Keyword(_)) => {
                anything()
            }
            (ExprKind::Assign(_, value), _) => of(value).computed(),
            (ExprKind::Match { replacement, .. }, _) => {
                // Replacing the whole subject leaves the replacement as it is, in CSNOBOL4.
                let kept =
                    replacement.as_deref().map_or(Types::NONE, |replacement| of(replacement).types);
                let joined =
                    if kept.meets(Types::EXPRESSION) { Types::PATTERN } else { Types::NONE };
                let is_text = self.source.options.dialect == Dialect::Spitbol;
                Fact::of_types(if is_text { Types::STRING } else { Types::STRING | kept | joined })
            }
            (ExprKind::Call(..) | ExprKind::Unary(..), _) => anything(),
        }
    }

    fn variable_fact(&self, read: &Expr, variable: VariableIndex, site: Site) -> Fact {
        let mut fact = self.read_knowing(variable, site, self.solution.is_assigned(read.id));
        // The solver may know better, from a test or from following the calls. It sorts strings and
        // integers in its own way, so only whole types are taken from it.
        if let (Some(solved), None) = (self.solution.types(read.id), fact.constant.get()) {
            let widened =
                |types: Types, kind: Types| if types.meets(kind) { types | kind } else { types };
            fact.types = fact.types
                & [Types::INTEGER, Types::DIGITS | Types::WORDS].into_iter().fold(solved, widened);
        }
        fact
    }

    /// Under a limit on length, making a string is not free of effects.
    fn within_length(&self, fact: Fact) -> Fact {
        let is_safe = match fact.constant.get() {
            Some(Literal::Text(text)) => text.len() <= self.needs.safe_length,
            _ => fact.types == Types::PATTERN,
        };
        if self.needs.limits_length.is_none() || is_safe { fact } else { fact.computed() }
    }

    fn builtin_fact(&self, builtin: Builtin, arguments: &[Fact]) -> Fact {
        let types_of = |position: usize| {
            arguments.get(position).map_or(Types::NULL, |argument| argument.types)
        };
        let types = match builtin {
            Builtin::Convert => match arguments.get(1).map(|target| &target.constant) {
                Some(Unique::Unseen) => Types::NONE,
                Some(Unique::Always(Literal::Text(target))) => conversion_types(target),
                _ => Types::ANY,
            },
            _ if matches!(Scan::of(builtin), Some(Scan::Any | Scan::Span)) => {
                return Fact::pattern(!types_of(0).within(Types::DIGITS | Types::NULL));
            }
            _ => facts::builtin_types(builtin, types_of(0), types_of(1)),
        };
        let fold = |constants: &[&Literal]| match (builtin, constants) {
            (Builtin::Char, &[&Literal::Integer(code)]) => {
                Some(Literal::Text(vec![code.try_into().ok()?]))
            }
            (Builtin::Size, [Literal::Text(text)]) => Some(Literal::Integer(text.len() as i64)),
            _ => None,
        };
        if matches!(builtin, Builtin::Char | Builtin::Size) {
            Fact::folded(types, arguments, fold)
        } else {
            Fact::of_types(types)
        }
    }
}

fn conversion_types(target: &[u8]) -> Types {
    match target {
        b"STRING" => Types::STRING,
        b"INTEGER" => Types::INTEGER,
        b"REAL" => Types::REAL,
        b"NUMERIC" => Types::NUMBER,
        b"ARRAY" => Types::ARRAY,
        b"TABLE" => Types::TABLE,
        _ => Types::ANY,
    }
}
