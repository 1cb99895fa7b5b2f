//! The functions that make, copy, convert and sort arrays and tables.

use std::cmp::{Ordering, Reverse};

use super::super::dialect::rules;
use super::super::patterns::Node;
use super::super::values::{ArrayBody, Convert, Numeric, Record, TableBody, numeral};
use super::super::{Fault, Operand, Str, Value, View, join};
use super::arithmetic::numeric_order;

/// The sizes of a table that was given none, in CSNOBOL4 and in SPITBOL.
const DEFAULT_SIZE: i64 = 10;
const DEFAULT_BUCKETS: i64 = 11;

#[track_caller]
pub fn array(prototype: impl Operand, initial: impl Operand) -> Result<Value, Fault> {
    let initial = initial.to_value();
    let prototype = prototype.to_value();
    let prototype = match prototype.view() {
        View::Real(_) if rules().real_counts => prototype.integer_or(Fault::ARRAY_FIRST)?.into(),
        _ => prototype,
    };
    ArrayBody::parse(prototype.str_or(Fault::ARRAY_FIRST)?)?.fill(|_| initial.clone())
}

pub fn table(
    size: impl Operand,
    increment: impl Operand,
    default: impl Operand,
) -> Result<Value, Fault> {
    let or_default = |size| match size {
        ..0 => Err(Fault::TABLE_NEGATIVE),
        0 if rules().integer_prototypes => Ok(DEFAULT_BUCKETS),
        0 => Ok(DEFAULT_SIZE),
        size => Ok(size),
    };
    let size = or_default(size.integer_or(Fault::TABLE_ARGUMENT)?)?;
    let increment =
        if rules().ignores_table_step { 0 } else { increment.integer_or(Fault::TABLE_ARGUMENT)? };
    let increment = or_default(increment)?;
    Ok(TableBody::new(size, increment, default.to_value()).into_value())
}

pub fn prototype(aggregate: impl Operand) -> Result<Value, Fault> {
    let aggregate = aggregate.to_value();
    let as_integer = rules().integer_prototypes;
    if let Some(table) = aggregate.body::<TableBody>().filter(|_| as_integer) {
        return Ok(table.initial.into());
    }
    let prototype = &aggregate.body::<ArrayBody>().ok_or(Fault::PROTOTYPE_ARGUMENT)?.prototype;
    Ok(numeral::parse(prototype)
        .filter(|_| as_integer)
        .map_or_else(|| prototype.into(), Value::from))
}

/// A new aggregate with the same elements.
pub fn copy(original: impl Operand) -> Result<Value, Fault> {
    let original = original.to_value();
    let slots = original.slots();
    Ok(if let Some(array) = original.body::<ArrayBody>() {
        array.clone().fill(|index| slots[index].get())?
    } else if let Some(record) = original.body::<Record>() {
        record.kind.fill(slots.len(), |index| slots[index].get())
    } else if let Some(table) = original.body::<TableBody>() {
        table.clone().into_value()
    } else if original.body::<Node>().is_some() {
        super::super::patterns::sequence(&[original.piece()])?
    } else {
        original
    })
}

/// An array of a table's keys and values, unless there are none.
pub(super) fn rows_to_array(rows: &[[Value; 2]]) -> Result<Option<Value>, Fault> {
    if rows.is_empty() {
        return Ok(None);
    }
    let shape = ArrayBody::parse(join((rows.len() as i64, ",2")))?;
    shape.fill(|index| rows[index / 2][index % 2].clone()).map(Some)
}

/// A table of the rows of an array with two columns.
pub(super) fn array_to_table(array: &Value) -> Result<Option<Value>, Fault> {
    let Some((shape, slots)) = array.body_and_slots::<ArrayBody>() else { return Ok(None) };
    if !matches!(*shape.rest, [columns] if columns.length == 2) {
        return Ok(None);
    }
    let table = table(shape.first.length as i64, (), ())?;
    for [key, value] in slots.as_chunks().0 {
        table.set(key.get(), value.get())?;
    }
    Ok(Some(table))
}

/// Sorts a vector, or the rows of a matrix or a table, by a column or a field.
pub fn sort(aggregate: impl Operand, by: impl Operand) -> Result<Option<Value>, Fault> {
    sorted(aggregate.to_value(), &by.to_value(), false)
}

/// Likewise in descending order.
pub fn rsort(aggregate: impl Operand, by: impl Operand) -> Result<Option<Value>, Fault> {
    sorted(aggregate.to_value(), &by.to_value(), true)
}

fn sorted(mut aggregate: Value, by: &Value, descending: bool) -> Result<Option<Value>, Fault> {
    let is_scratch = aggregate.body::<TableBody>().is_some();
    const TOO_MANY_DIMENSIONS: Fault = Fault::SORT_FIRST.in_class(10);
    if let Some(table) = aggregate.body::<TableBody>() {
        let mut rows = table.rows();
        if !rules().sort_keeps_table_order {
            rows.sort_by_cached_key(|[key, _]| Reverse(spitbol_bucket(table, key)));
        }
        let Some(array) = rows_to_array(&rows)? else { return Ok(None) };
        aggregate = array;
    }
    let (shape, slots) = aggregate.body_and_slots::<ArrayBody>().ok_or(Fault::SORT_FIRST)?;
    let (width, column, field) = match *shape.rest {
        [] => (1, 0, sort_field(by)?),
        [columns] if by.is_null() => (columns.length, 0, None),
        [columns] => {
            let column = columns.offset(by.integer_or(Fault::SORT_COLUMN)?);
            (columns.length, column.ok_or(Fault::SORT_COLUMN)?, None)
        }
        _ => return Err(TOO_MANY_DIMENSIONS),
    };
    let key = |row: usize| {
        let element = slots[row * width + column].get();
        field.as_ref().and_then(|field| field_of(&element, field)).unwrap_or(element)
    };
    let rows = slots.len().checked_div(width).unwrap_or_default();
    let mut keys: Vec<(Value, usize)> = (0..rows).map(|row| (key(row), row)).collect();
    keys.sort_by(
        |(left, _), (right, _)| if descending { order(right, left) } else { order(left, right) },
    );
    let element = |index: usize| slots[keys[index / width].1 * width + index % width].get();
    if !is_scratch {
        return shape.clone().fill(element).map(Some);
    }
    let elements: Vec<_> = (0..slots.len()).map(element).collect();
    slots.iter().zip(elements).for_each(|(slot, element)| slot.set(element));
    Ok(Some(aggregate))
}

/// SPITBOL sorts and dumps a table's rows as it finds them in its buckets.
pub(crate) fn spitbol_bucket(table: &TableBody, key: &Value) -> u64 {
    spitbol_hash(key) % table.initial as u64
}

fn spitbol_hash(key: &Value) -> u64 {
    let Some(bytes) = key.as_bytes() else { return key.integer().unsigned_abs() };
    let shifted =
        bytes.iter().take(24).enumerate().map(|(index, &byte)| u64::from(byte) << (index % 8 * 8));
    shifted.fold(bytes.len() as u64, |hash, byte| hash ^ byte) & i64::MAX as u64
}

/// The name of the field that a vector of records is sorted by.
fn sort_field(by: &Value) -> Result<Option<Str>, Fault> {
    match by.integer_or(Fault::SORT_FIELD) {
        Ok(column) if column == 1 || by.is_null() || rules().numbers_sort_first => Ok(None),
        Ok(_) => Err(Fault::SORT_FIELD),
        Err(fault) => by.str_or(fault).map(Some),
    }
}

fn field_of(record: &Value, field: &[u8]) -> Option<Value> {
    let (body, slots) = record.body_and_slots::<Record>()?;
    let position = body.kind.field_names().position(|name| name.eq_ignore_ascii_case(field))?;
    Some(slots.get(position)?.get())
}

fn order(left: &Value, right: &Value) -> Ordering {
    let number = |value: &Value| {
        value.as_integer().map(Numeric::Integer).or(value.as_real().map(Numeric::Real))
    };
    if let Some(order) = left.lexical_order(right) {
        order
    } else if let (Some(left), Some(right)) = (number(left), number(right)) {
        numeric_order(left, right)
    } else {
        rank(left).cmp(&rank(right))
    }
}

/// The order of unlike types. Records come last.
fn rank(value: &Value) -> (usize, Str) {
    let name = value.type_name();
    let listed = if value.as_real().is_some() { b"INTEGER" } else { &name[..] };
    let order = rules()
        .order_of_types
        .iter()
        .position(|other| other.as_bytes().eq_ignore_ascii_case(listed));
    (order.unwrap_or(usize::MAX), name)
}
