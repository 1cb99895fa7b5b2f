//! Elements and fields: by the methods of a typed handle where there is one, else by a `Value`'s.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::{self, Code};
use super::lowering::{Borrows, Lowering};
use super::naming::ident;
use super::steps::Step;
use crate::ir::{Arithmetic, Expr, ExprKind, FieldId, Place, RecordId, Repr, Shape, Types};

impl Lowering<'_> {
    pub fn construct(&mut self, record: RecordId, fields: &[Expr]) -> Code {
        let (fields, kind) =
            (self.operands(fields, Borrows::Nothing), &self.names.records[record.0]);
        let Some(repr) = self.kinds.of_record(record) else {
            let values = code::values(&fields);
            return Code::from(&fields, Repr::Value, kind, quote!(#kind.make(#values)));
        };
        let held = self.program[record].fields.iter().map(|&field| self.program[field].repr);
        let (name, values) = (
            self.kinds.of(repr),
            fields.iter().zip(held).map(|(it, held)| self.kinds.fitted(it, held)),
        );
        Code::from(&fields, repr, kind, quote!(#name::new(#(#values),*)))
    }

    /// The methods for a field, if the record is a struct that has it.
    fn accessors(&self, record: &Code, field: FieldId) -> Option<&(Ident, Option<Ident>)> {
        let Shape::Record(kind) = self.program.shape_of(record.repr)? else { return None };
        self.program[kind].fields.contains(&field).then(|| &self.kinds.fields[field.0])
    }

    pub fn read_field(&mut self, field: FieldId, record: &Expr) -> Code {
        let (name, record) = (&self.names.fields[field.0], self.value(record));
        let (repr, read) = match self.accessors(&record, field) {
            Some((reader, _)) => {
                let receiver = record.receiver(Repr::Value);
                (self.program[field].repr, quote!(#receiver.#reader()))
            }
            None => {
                let borrowed = record.borrowed(Repr::Value);
                (Repr::Value, quote!(#name.get(#borrowed)))
            }
        };
        Code::from(&[record], repr, name, read).tried()
    }

    /// `takes_zero`: the reader cannot tell null from 0.
    pub fn read_element(
        &mut self,
        aggregate: &Expr,
        subscripts: &[Expr],
        read: &Expr,
        takes_zero: bool,
    ) -> Code {
        let operands = self.operands([aggregate].into_iter().chain(subscripts), Borrows::Nothing);
        let (receiver, all) = (operands[0].receiver(Repr::Value), code::tuple(&operands[1..]));
        let can_fail = read.can_fail && aggregate.types.meets(Types::ARRAY);
        let is_exact = |held| held != Repr::Integer || takes_zero || !read.types.meets(Types::NULL);
        let (repr, call, is_optional) =
            match (self.program.shape_of(operands[0].repr), &operands[1..]) {
                (Some(Shape::Array { element, .. }), _) => (element, quote!(get(#all)), true),
                (Some(Shape::Table { key, value, .. }), [only]) if is_exact(value) => {
                    let key = self.kinds.fitted(only, key);
                    (value, quote!(get(#key)), false)
                }
                (None, _) if can_fail => (Repr::Value, quote!(get(#all)), true),
                _ => (Repr::Value, quote!(lookup(#all)), false),
            };
        let item = Code::from(&operands, repr, "item", quote!(#receiver.#call)).tried();
        if is_optional { self.require_if(can_fail, item) } else { item }
    }

    /// An entry of a table of integers, for a reader that takes null as 0.
    pub fn count_in_table(&mut self, read: &Expr) -> Option<Code> {
        let ExprKind::Read(place @ Place::Element(table, keys)) = &read.kind else { return None };
        let is_found = self.found_place.as_ref().is_some_and(|(found, _)| found == place);
        (!is_found
            && matches!(self.program.shape(table)?, Shape::Table { value: Repr::Integer, .. }))
        .then_some(())?;
        let count = self.read_element(table, keys, read, true);
        Some(self.narrow(count, Repr::Integer))
    }

    /// An element or a field as the runtime's `Element`.
    pub fn element(&mut self, place: &Place) -> Option<Code> {
        match place {
            Place::Element(aggregate, subscripts) => {
                let operands =
                    self.operands([&**aggregate].into_iter().chain(subscripts), Borrows::Nothing);
                let (receiver, subscripts) =
                    (operands[0].receiver(Repr::Value), code::tuple(&operands[1..]));
                let can_fail = aggregate.types.meets(Types::ARRAY);
                let method = ident(if can_fail { "element" } else { "entry" });
                let element = Code::from(
                    &operands,
                    Repr::Value,
                    "element",
                    quote!(#receiver.#method(#subscripts)),
                )
                .tried();
                Some(if can_fail { self.require(element) } else { element })
            }
            Place::Field(field, record) => {
                let (field, record) = (&self.names.fields[field.0], self.value(record));
                let borrowed = record.borrowed(Repr::Value);
                Some(
                    Code::from(&[record], Repr::Value, "field", quote!(#field.element(#borrowed)))
                        .tried(),
                )
            }
            _ => None,
        }
    }

    /// Assigns by one call, if nothing would show that the value is evaluated before the place is
    /// checked. It says whether it has.
    pub fn assign_part(&mut self, place: &Place, value: &Expr) -> bool {
        match place {
            Place::Element(aggregate, subscripts) => {
                let is_sure = subscripts.len() == 1
                    && self.program.is_unlisted_table(aggregate)
                    && !value.can_fail;
                match self.increment(place, value) {
                    Some(amount) => self.set_element(aggregate, subscripts, amount, ident("add")),
                    None if is_sure || value.is_harmless() => {
                        self.set_element(aggregate, subscripts, value, ident("set"))
                    }
                    None => return false,
                }
            }
            Place::Field(field, record)
                if value.is_harmless()
                    || self.sure_fields.has(self.program, record, *field)
                    || begins_by_reading(value, place) =>
            {
                self.set_field(*field, record, value);
            }
            _ => return false,
        }
        true
    }

    /// The amount in `T<K> = T<K> + N`, for a variable that holds a table of integers.
    fn increment<'e>(&self, place: &Place, sum: &'e Expr) -> Option<&'e Expr> {
        let (Place::Element(table, keys), ExprKind::Arithmetic(Arithmetic::Add, count, amount)) =
            (place, &sum.kind)
        else {
            return None;
        };
        let is_of_counts = table.is_inert()
            && matches!(self.program.shape(table)?, Shape::Table { value: Repr::Integer, .. });
        let is_same = matches!(&count.unconverted().kind, ExprKind::Read(read) if read == place)
            && matches!(&keys[..], [key] if !key.has_effects && key.types.within(Types::SCALAR));
        (is_of_counts
            && is_same
            && sum.is_bounded()
            && amount.repr == Repr::Integer
            && amount.is_inert())
        .then_some(amount)
    }

    fn set_element(&mut self, aggregate: &Expr, subscripts: &[Expr], value: &Expr, method: Ident) {
        let operands = self
            .operands([aggregate].into_iter().chain(subscripts).chain([value]), Borrows::Nothing);
        let (base, subscripts, value) =
            (&operands[0], &operands[1..operands.len() - 1], &operands[operands.len() - 1]);
        let (mut receiver, all) = (base.receiver(Repr::Value), code::tuple(subscripts));
        let arguments: [TokenStream; 2] = match (self.program.shape_of(base.repr), subscripts) {
            (Some(Shape::Array { element, .. }), _) => [all, self.kinds.fitted(value, element)],
            (Some(Shape::Table { key, value: held, .. }), [only]) => {
                [self.kinds.fitted(only, key), self.kinds.fitted(value, held)]
            }
            (shape, _) => {
                receiver = if shape.is_some() { quote!((*#receiver)) } else { receiver };
                [all, value.operand()]
            }
        };
        let set = quote!(#receiver.#method(#(#arguments),*)?);
        let is_table = matches!(self.program.shape_of(base.repr), Some(Shape::Table { .. }));
        let can_fail = aggregate.types.meets(Types::ARRAY) && !is_table;
        self.steps.push(if can_fail { Step::test(set) } else { Step::Do(quote!(#set;)) });
    }

    fn set_field(&mut self, field: FieldId, record: &Expr, value: &Expr) {
        let operands = self.operands([record, value], Borrows::Nothing);
        let (record, value) = (&operands[0], &operands[1]);
        self.run(match self.accessors(record, field) {
            Some((_, Some(setter))) => {
                let (receiver, value) = (
                    record.receiver(Repr::Value),
                    self.kinds.fitted(value, self.program[field].repr),
                );
                quote!(#receiver.#setter(#value)?;)
            }
            _ => {
                let (field, record, value) =
                    (&self.names.fields[field.0], record.borrowed(Repr::Value), value.operand());
                quote!(#field.set(#record, #value)?;)
            }
        });
    }
}

/// Whether the first thing that a value does is to read the field, which raises any error that
/// finding it would.
fn begins_by_reading(value: &Expr, place: &Place) -> bool {
    match (&value.unconverted().kind, place) {
        (ExprKind::Read(read), Place::Field(_, record)) => read == place && record.is_inert(),
        (ExprKind::Arithmetic(_, first, _), _) => begins_by_reading(first, place),
        (ExprKind::Concatenate(parts), _) => {
            parts.first().is_some_and(|first| begins_by_reading(first, place))
        }
        _ => false,
    }
}
