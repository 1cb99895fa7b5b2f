//! Type inference and constant propagation over the dataflow graph.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};

use super::Analysis;
use super::calls::Call;
use super::facts::{self, Fact, Unique};
use super::flow::Site;
use super::reaching::{Cell, CellId};
use super::scope::Nature;
use crate::ir::{Exit, Literal, Scan, Types};
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::{Expr, ExprKind};

#[derive(Default)]
pub struct Inference {
    facts: Vec<Fact>,
    /// While solving: the cells that the one being evaluated has looked at.
    consulted: RefCell<Option<Vec<CellId>>>,
    /// Once solved: what has been worked out, by node and the address of the expression.
    known: RefCell<HashMap<(usize, *const Expr), Fact>>,
}

impl Analysis<'_> {
    /// Starts from "no value arrives", and widens each cell until nothing changes.
    pub(super) fn infer(&mut self) {
        let count = self.reaching.cells.len();
        self.inference.facts = vec![Fact::default(); count];
        let mut readers = vec![Vec::new(); count];
        let mut is_linked = vec![false; count];
        let mut is_pending = vec![true; count];
        // A cell with the part that has changed, or with none if it is to be evaluated afresh.
        let mut pending: VecDeque<(CellId, Option<CellId>)> =
            (0..count).map(|cell| (cell, None)).collect();
        while let Some((cell, changed_part)) = pending.pop_front() {
            let mut fact = match changed_part {
                Some(part) => self.inference.facts[part].clone(),
                None => {
                    is_pending[cell] = false;
                    self.inference.consulted.replace(Some(Vec::new()));
                    let fact = self.evaluate(cell);
                    let consulted = self.inference.consulted.take().unwrap_or_default();
                    if !std::mem::replace(&mut is_linked[cell], true) {
                        consulted.into_iter().for_each(|source| readers[source].push(cell));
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

    fn first_value(&self, variable: usize) -> Fact {
        let variable = &self.scope.variables[variable];
        match variable.nature {
            Nature::Keyword(keyword) => {
                let is_on =
                    keyword == Keyword::Trim && self.text.options.dialect == Dialect::Spitbol;
                Fact::of_literal(Literal::Integer(is_on.into()))
            }
            _ if variable.first_pattern().is_some() => Fact::pattern(true),
            _ => Fact::of_literal(Literal::Text(Vec::new())),
        }
    }

    /// What a variable holds at a site.
    pub fn read(&self, variable: usize, site: Site) -> Fact {
        match self.scope.variables[variable].nature {
            Nature::Input => return Fact::of_types(Types::STRING),
            Nature::Primitive(_) => return Fact::pattern(true),
            Nature::Watched => return Fact::of_types(Types::ANY),
            Nature::Ordinary | Nature::Output | Nature::Keyword(_) => {}
        }
        let sources = self.reaching.sources(variable, site, &self.flow, &self.scope);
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
        let key = (site.node, std::ptr::from_ref(expr));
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
        let anything = || Fact::of_types(Types::ANY);
        match (&expr.kind, self.calls.of(expr, site)) {
            (_, Some(Call::ByName(_) | Call::Field(_))) | (ExprKind::Index(..), _) => anything(),
            (_, Some(Call::Undefined | Call::Define(_) | Call::Declare(_))) => {
                Fact::of_types(Types::NULL)
            }
            (_, Some(Call::Construct(_))) => Fact::of_types(Types::RECORD),
            (_, Some(Call::Function(unit)))
                if self.units.list[*unit].exits.contains(&Exit::Nreturn) =>
            {
                anything()
            }
            (_, Some(Call::Function(unit))) => {
                self.cell_fact(self.reaching.results[*unit]).clone().computed()
            }
            (ExprKind::Call(_, arguments), Some(Call::Builtin(builtin))) => {
                self.builtin_fact(*builtin, &self.facts_of(arguments, site))
            }
            (ExprKind::String(text), _) => Fact::of_literal(Literal::Text(text.clone())),
            (ExprKind::Integer(number), _) => Fact::of_literal(Literal::Integer(*number)),
            (ExprKind::Real(number), _) => Fact::of_literal(Literal::Real(*number)),
            (ExprKind::Variable(_), _) => self
                .scope
                .of(expr, site, &self.flow)
                .map_or_else(anything, |variable| self.read(variable, site)),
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
            (ExprKind::Unary(b'.', _), _) => Fact::of_types(Types::NAME | Types::STRING),
            (ExprKind::Binary(b'.' | b'$', pattern, _), _) => {
                Fact::pattern(of(pattern).matches_words)
            }
            (ExprKind::Binary(symbol, left, right), _) => match facts::arithmetic_operator(*symbol)
            {
                Some(operator) => {
                    facts::arithmetic(operator, &[of(left), of(right)], self.text.options.dialect)
                }
                None => anything(),
            },
            (ExprKind::Concatenation(parts), _) => {
                self.within_length(facts::concatenation(&self.facts_of(parts, site)))
            }
            (ExprKind::Alternation(choices), _) => Fact::pattern(
                self.facts_of(choices, site).iter().any(|choice| choice.matches_words),
            ),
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
                let is_text = self.text.options.dialect == Dialect::Spitbol;
                Fact::of_types(if is_text { Types::STRING } else { Types::STRING | kept | joined })
            }
            (ExprKind::Call(..) | ExprKind::Unary(..), _) => anything(),
        }
    }

    /// Under a limit on length, making a string is not free of effects.
    fn within_length(&self, fact: Fact) -> Fact {
        if self.survey.limits_length.is_some() { fact.computed() } else { fact }
    }

    fn builtin_fact(&self, builtin: Builtin, arguments: &[Fact]) -> Fact {
        let types_of = |position: usize| {
            arguments.get(position).map_or(Types::NULL, |argument| argument.types)
        };
        let types = match builtin {
            Builtin::Size | Builtin::Ord => Types::SMALL,
            Builtin::Remdr => facts::remainder_types(types_of(0), types_of(1)),
            Builtin::Dupl if types_of(0).within(Types::SCALAR) => Types::STRING,
            Builtin::Dupl => Types::STRING | Types::PATTERN,
            Builtin::Copy | Builtin::Vdiffer => types_of(0),
            Builtin::Prototype => Types::STRING | Types::INTEGER,
            Builtin::Convert => match arguments.get(1).map(|target| &target.constant) {
                Some(Unique::Unseen) => Types::NONE,
                Some(Unique::Always(Literal::Text(target))) => conversion_types(target),
                _ => Types::ANY,
            },
            _ if matches!(Scan::of(builtin), Some(Scan::Any | Scan::Span)) => {
                return Fact::pattern(!types_of(0).within(Types::DIGITS | Types::NULL));
            }
            _ => facts::kind_types(builtin.signature().result),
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
