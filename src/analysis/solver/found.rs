//! EVAL and CODE. Text that is known, or known but for its holes, is parsed and joins the tree.

use fnv::FnvHashMap;

use super::calls::Reply;
use super::form::Form;
use super::state::Milestone;
use super::template::{Holes, spellings};
use super::texts::Texts;
use super::tree::Finding;
use super::value::{Object, Value};
use super::{Solver, Topic};
use crate::analysis::source::fragment;
use crate::ir::Types;
use crate::runtime::Reach;
use crate::syntax::ast::Name;
use crate::syntax::source::Span;

/// What each text has become: its objects, or `None` if it cannot be told.
#[derive(Default)]
pub struct Compiled(FnvHashMap<(Form, bool), Option<Vec<Object>>>);

impl Solver<'_> {
    pub(super) fn eval(&mut self, argument: &Value, for_name: bool) -> Option<Reply> {
        let mut expressions = self.restricted(argument, Types::EXPRESSION);
        let mut value = self.restricted(argument, Types::NULL | Types::NUMBER);
        let texts = self.restricted(argument, Types::DIGITS | Types::WORDS | Types::NAME).texts;
        if !texts.is_empty() {
            expressions.include(&self.compile_expression(&texts));
            // CSNOBOL4 takes a few numerals that are no expression.
            let is_odd = |text: &Name| {
                matches!(text.bytes().trim_ascii_start(), [] | [b'.', ..] | [b'+' | b'-', b'.', ..])
            };
            if !self.is_spitbol() && texts.finite().is_none_or(|all| all.iter().any(is_odd)) {
                value.include(&Value::any(Types::NUMBER));
            }
        }
        let outcome = self.evaluated(&expressions, for_name);
        self.disturb();
        self.may_fail();
        value.include(&outcome.value);
        (!value.is_empty() || !outcome.name.is_empty())
            .then_some(Reply { value, name: outcome.name })
    }

    pub(super) fn compile_expression(&mut self, texts: &Texts) -> Value {
        self.compile(texts, false)
    }

    pub(super) fn compile_code(&mut self, text: &Value) -> Value {
        self.solution.compiles_code.get_or_insert(self.now.span);
        let code = self.compile(&text.texts, true);
        if let (Some(_), &[object]) = (text.texts.only(), &code.objects[..])
            && let Object::Code(first) = self.objects[object]
        {
            for label in self.labels_from(first) {
                self.now.state.passed.add(Milestone::Compiled, label);
            }
        }
        code
    }

    fn labels_from(&self, first: usize) -> Vec<super::tree::SymbolId> {
        let end = self.solution.found_statements.get(&first).map_or(first, |count| first + count);
        self.tree.statements[first..end].iter().filter_map(|statement| statement.label).collect()
    }

    fn compile(&mut self, texts: &Texts, as_code: bool) -> Value {
        let span = self.now.span;
        self.solution.compiles_text.get_or_insert(span);
        let mut value = Value::default();
        for form in
            texts.exact().iter().cloned().map(Form::from).chain(texts.forms().iter().cloned())
        {
            self.open_words(&form, as_code);
            let key = (form, as_code);
            if !self.compiled.0.contains_key(&key) {
                let objects = self.parse_all(&key.0, as_code, span);
                self.compiled.0.insert(key.clone(), objects);
            }
            match self.compiled.0[&key].clone().filter(|_| !self.modes.case_varies) {
                Some(objects) => {
                    objects.into_iter().for_each(|it| _ = value.include(&self.value_of(it)))
                }
                None => _ = value.include(&self.compile_unknown(as_code)),
            }
        }
        value
    }

    fn parse_all(&mut self, form: &Form, as_code: bool, span: Span) -> Option<Vec<Object>> {
        let (holes, texts) = spellings(form)?;
        let mut objects = Vec::new();
        for (position, text) in texts.iter().enumerate() {
            if self.trial.compiles(text, as_code) {
                self.solution.compiling.insert((Name::new(text), as_code));
                objects.push(self.parse(text, &holes, as_code, span)?);
            } else if position == 0 && form.as_text().is_none() {
                // What fills the holes may mend it.
                return None;
            }
        }
        self.announce(Topic::Vocabulary);
        Some(objects)
    }

    fn parse(&mut self, text: &[u8], holes: &Holes, as_code: bool, span: Span) -> Option<Object> {
        let (program, options, finding) =
            (self.source.program, self.source.options, Some(Finding { span, holes }));
        if !as_code {
            let expr = fragment::expression(text, program, options)?;
            return Some(Object::Expression(self.tree.add(&expr, finding, false)));
        }
        let statements = fragment::statements(text, program, options)?;
        let mut labels = statements.iter().filter_map(|statement| statement.label.as_ref());
        (!labels.any(|label| holes.are_in(label.bytes()))).then_some(())?;
        let first = self.tree.add_statements(&statements, finding);
        self.solution.found_statements.insert(first, statements.len());
        for index in first..first + statements.len() {
            if let Some(label) = self.tree.statements[index].label {
                self.open_symbol(Reach::Relabelled, label);
                self.labels.statements.entry(label).or_default().push(index);
                let usage = self.solution.of_symbol(label);
                usage.replaced.get_or_insert(span);
                usage.times_compiled += 1;
                self.announce(Topic::Label(label));
            }
        }
        Some(Object::Code(first))
    }
}
