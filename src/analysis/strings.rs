//! Which strings an expression can give, whatever the order in which statements run.
//!
//! It is solved on demand, for just the variables that feed a `$`, a computed goto or the like.

use std::collections::HashMap;

use super::occurrence::Role;
use super::shapes::Shapes;
use super::text::Text;
use crate::runtime::{Builtin, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

const TYPE_NAMES: [&str; 9] =
    ["STRING", "INTEGER", "REAL", "PATTERN", "EXPRESSION", "ARRAY", "TABLE", "NAME", "CODE"];

/// What is assigned: an expression's value, or (`None`) any string.
type Source<'a> = Option<&'a Expr>;

pub struct Strings<'a, 't> {
    text: &'t Text<'a>,
    /// Code that is not in sight may assign to any variable.
    opaque_variables: bool,
    /// A function may be called, or a name given a meaning, in a way that is not in sight.
    opaque_calls: bool,
    assignments: HashMap<&'t Name, Vec<Source<'a>>>,
    /// Assignments through a name, by the place that gives the name.
    indirect: Vec<(&'a Expr, Source<'a>)>,
    /// The first arguments of INPUT.
    input_names: Vec<&'a Expr>,
    known: HashMap<Unknown, Shapes>,
    unsettled: Vec<Unknown>,
}

/// A set that may depend on itself.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    Variable(Name),
    /// The names, and the values, of the indirect assignment with this index.
    Target(usize),
    Source(usize),
    /// The variables that INPUT associates.
    Inputs,
}

impl<'a, 't> Strings<'a, 't> {
    pub fn new(text: &'t Text<'a>, opaque_variables: bool) -> Self {
        let opaque_calls = [Builtin::Apply, Builtin::Opsyn, Builtin::Trace]
            .iter()
            .any(|&b| text.use_of(b).is_some());
        let mut assignments: HashMap<&Name, Vec<Source>> = HashMap::new();
        let mut indirect = Vec::new();
        for occurrence in text.occurrences.iter().flatten() {
            let source = match occurrence.role {
                Role::Assigned(value) => Some(value),
                _ => None,
            };
            match &occurrence.expr.kind {
                ExprKind::Variable(name) if occurrence.is_write() => {
                    assignments.entry(name).or_default().push(source)
                }
                ExprKind::Call(name, arguments) => {
                    for definition in text.functions_named(name) {
                        for (parameter, argument) in
                            definition.prototype.parameters.iter().zip(arguments)
                        {
                            assignments.entry(parameter).or_default().push(Some(argument));
                        }
                    }
                }
                _ => {}
            }
            if occurrence.is_write()
                && !matches!(occurrence.expr.kind, ExprKind::Variable(_) | ExprKind::Index(..))
            {
                indirect.push((occurrence.expr, source));
            }
        }
        if opaque_calls {
            for parameter in
                text.functions.iter().flat_map(|definition| &definition.prototype.parameters)
            {
                assignments.entry(parameter).or_default().push(None);
            }
        }
        let input_names =
            text.calls_of(Builtin::Input).filter_map(|(_, arguments)| arguments.first()).collect();
        let (known, unsettled) = Default::default();
        Self {
            text,
            opaque_variables,
            opaque_calls,
            assignments,
            indirect,
            input_names,
            known,
            unsettled,
        }
    }

    pub fn of(&mut self, expr: &Expr) -> Shapes {
        self.solved(|strings| strings.value(expr))
    }

    /// Of an argument that may have been left out.
    pub fn of_argument(&mut self, arguments: &[Expr], position: usize) -> Shapes {
        arguments.get(position).map_or_else(Shapes::null, |argument| self.of(argument))
    }

    /// The variables that a place may be.
    pub fn of_place(&mut self, place: &Expr) -> Shapes {
        self.solved(|strings| strings.name(place))
    }

    pub fn of_variable(&mut self, name: &Name) -> Shapes {
        self.solved(|strings| strings.variable(name))
    }

    fn solved(&mut self, question: impl Fn(&mut Self) -> Shapes) -> Shapes {
        loop {
            let answer = question(self);
            if self.unsettled.is_empty() {
                return answer;
            }
            while self.grow() {}
            self.unsettled.clear();
        }
    }

    fn grow(&mut self) -> bool {
        let mut grew = false;
        let mut next = 0;
        while let Some(unknown) = self.unsettled.get(next).cloned() {
            let mut shapes = self.known[&unknown].clone();
            let sources = match &unknown {
                Unknown::Variable(name) => {
                    shapes.include(&self.assigned_indirectly(&Shapes::exactly(name.bytes())));
                    self.assignments.get(name).cloned().unwrap_or_default()
                }
                Unknown::Target(index) => {
                    shapes.include(&self.name(self.indirect[*index].0));
                    Vec::new()
                }
                Unknown::Source(index) => vec![self.indirect[*index].1],
                Unknown::Inputs => self.input_names.iter().copied().map(Some).collect(),
            };
            for source in sources {
                if !shapes.is_anything() {
                    shapes.include(&self.source(source));
                }
            }
            grew |= self.known.insert(unknown, shapes.clone()) != Some(shapes);
            next += 1;
        }
        grew
    }

    fn source(&mut self, source: Source) -> Shapes {
        source.map_or_else(Shapes::anything, |expr| self.value(expr))
    }

    fn assigned_indirectly(&mut self, names: &Shapes) -> Shapes {
        let is_input = |name| names.admits(&Name::new(name));
        if self.opaque_variables
            || is_input("INPUT")
            || is_input("TERMINAL")
            || self.so_far(Unknown::Inputs).overlaps(names)
        {
            return Shapes::anything();
        }
        let mut shapes = Shapes::null();
        for index in 0..self.indirect.len() {
            if self.so_far(Unknown::Target(index)).overlaps(names) {
                shapes.include(&self.so_far(Unknown::Source(index)));
            }
        }
        shapes
    }

    fn so_far(&mut self, unknown: Unknown) -> Shapes {
        let first_sight = |unknown: &Unknown| {
            self.unsettled.push(unknown.clone());
            Shapes::default()
        };
        self.known.entry(unknown).or_insert_with_key(first_sight).clone()
    }

    fn variable(&mut self, name: &Name) -> Shapes {
        self.so_far(Unknown::Variable(name.clone()))
    }

    fn name(&mut self, place: &Expr) -> Shapes {
        match &place.kind {
            ExprKind::Variable(name) => Shapes::exactly(name.bytes()),
            ExprKind::Unary(b'$', name) => self.value(name),
            ExprKind::Call(..) | ExprKind::Unary(..) | ExprKind::Binary(..)
                if self.opaque_calls || self.opaque_variables =>
            {
                Shapes::anything()
            }
            ExprKind::Call(name, _) if self.text.functions_named(name).next().is_some() => {
                self.variable(name)
            }
            ExprKind::Call(name, arguments)
                if name.is("VALUE") && self.text.use_of(Builtin::Value).is_some() =>
            {
                arguments.first().map_or_else(Shapes::null, |variable| self.value(variable))
            }
            _ => Shapes::default(),
        }
    }

    fn value(&mut self, expr: &Expr) -> Shapes {
        match &expr.kind {
            ExprKind::String(text) => Shapes::exactly(text),
            ExprKind::Integer(number) => Shapes::exactly(number.to_string().as_bytes()),
            ExprKind::Real(_) => Shapes::numeric(),
            ExprKind::Variable(name) => self.variable(name),
            ExprKind::Concatenation(parts) => parts
                .iter()
                .fold(Shapes::null(), |shapes, part| shapes.followed_by(&self.value(part))),
            ExprKind::Selection(choices) => {
                choices.iter().fold(Shapes::default(), |mut shapes, choice| {
                    shapes.include(&self.value(choice));
                    shapes
                })
            }
            ExprKind::Assign(_, value) => self.value(value),
            ExprKind::Unary(b'.', place) => or_no_variable(self.name(place)),
            ExprKind::Unary(b'$', name) => self.indirect_value(name),
            ExprKind::Unary(b'*' | b'@', _)
            | ExprKind::Binary(b'.' | b'$', ..)
            | ExprKind::Alternation(_) => Shapes::default(),
            _ if self.text.use_of(Builtin::Opsyn).is_some() => Shapes::anything(),
            ExprKind::Unary(b'~' | b'?', _) => Shapes::null(),
            ExprKind::Unary(..) | ExprKind::Binary(..) => Shapes::numeric(),
            ExprKind::Call(name, _) => self.result(name),
            ExprKind::Keyword(_) | ExprKind::Index(..) | ExprKind::Match { .. } => {
                Shapes::anything()
            }
        }
    }

    fn indirect_value(&mut self, name: &Expr) -> Shapes {
        let names = self.value(name);
        // The name of an element or field leads to a value that is not followed here.
        if names.lists(NO_VARIABLE) {
            return Shapes::anything();
        }
        let mut shapes = self.assigned_indirectly(&names);
        if !shapes.is_anything() {
            let mut reached: Vec<&Name> =
                self.assignments.keys().copied().filter(|name| names.admits(name)).collect();
            reached.sort();
            for name in reached {
                shapes.include(&self.variable(name));
            }
        }
        shapes
    }

    fn result(&mut self, name: &Name) -> Shapes {
        if self.opaque_variables || self.text.is_defined(name) {
            let only_a_function = self.text.is_only_a_function(name) && !self.text.may_return_names;
            return if only_a_function && !self.opaque_variables {
                self.variable(name)
            } else {
                Shapes::anything()
            };
        }
        match Builtin::named(name.bytes()).map(|builtin| (builtin, builtin.signature().result)) {
            Some((Builtin::Datatype, _)) if self.text.computed_data.is_none() => {
                let records = self.text.records.iter().map(|record| record.prototype.name.bytes());
                let mut shapes = Shapes::default();
                records
                    .chain(TYPE_NAMES.map(str::as_bytes))
                    .for_each(|name| shapes.include(&Shapes::exactly(name)));
                shapes
            }
            Some((_, Kind::Null)) => Shapes::null(),
            Some((_, Kind::Integer | Kind::Real | Kind::Number)) => Shapes::numeric(),
            Some((_, Kind::Pattern | Kind::Array | Kind::Table | Kind::Code)) => Shapes::default(),
            _ => Shapes::anything(),
        }
    }
}

/// Stands for the name of an element, field or keyword. No identifier or label is spelled so.
const NO_VARIABLE: &[u8] = b" ";

fn or_no_variable(mut names: Shapes) -> Shapes {
    if names.is_empty() || names.lists(b"") {
        names.include(&Shapes::exactly(NO_VARIABLE));
    }
    names
}
