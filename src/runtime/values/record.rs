//! Records: the types that DATA defines. The fields are the object's slots.

use std::{mem, ptr};

use super::super::Fault;
use super::collector::{self, Contents};
use super::raw::Slot;
use super::{Element, Value};

/// A type of record. Declare it as a `static`, since its address is its identity.
#[derive(Debug)]
pub struct RecordType {
    pub(crate) name: &'static [u8],
    pub(crate) fields: Fields,
}

#[derive(Debug)]
pub(crate) enum Fields {
    Declared(&'static [&'static [u8]]),
    /// Names from a prototype.
    Parsed(Vec<Vec<u8>>),
}

/// The body of a record.
pub(crate) struct Record {
    pub kind: &'static RecordType,
    pub serial: u32,
}

impl Contents for Record {}

impl RecordType {
    pub const fn new(name: &'static [u8], fields: &'static [&'static [u8]]) -> Self {
        Self { name, fields: Fields::Declared(fields) }
    }

    /// A type made at run time. It lasts as long as the process.
    pub(crate) fn leak(name: &[u8], fields: Vec<Vec<u8>>) -> &'static Self {
        Box::leak(Box::new(Self { name: name.to_vec().leak(), fields: Fields::Parsed(fields) }))
    }

    pub(crate) fn field(&self, index: usize) -> Option<&[u8]> {
        match &self.fields {
            Fields::Declared(names) => names.get(index).copied(),
            Fields::Parsed(names) => names.get(index).map(Vec::as_slice),
        }
    }

    pub(crate) fn field_names(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|index| self.field(index))
    }

    /// Makes a record, given a value for each field.
    #[inline]
    #[track_caller]
    pub fn make<const N: usize>(&'static self, mut values: [Value; N]) -> Value {
        self.fill(N, |index| mem::take(&mut values[index]))
    }

    #[inline]
    #[track_caller]
    pub(crate) fn fill(&'static self, fields: usize, value: impl FnMut(usize) -> Value) -> Value {
        let serial = collector::note_aggregate(fields);
        Value::object(Record { kind: self, serial }, fields as u32, value)
    }
}

/// A field function: the field's position in each type that has it.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a>(&'a [(&'static RecordType, usize)]);

impl<'a> Field<'a> {
    pub const fn new(positions: &'a [(&'static RecordType, usize)]) -> Self {
        Self(positions)
    }

    #[inline(always)]
    fn locate(self, record: &Value) -> Result<(usize, &Slot), Fault> {
        let found = record.body_and_slots::<Record>().and_then(|(body, slots)| {
            let &(_, position) = self.0.iter().find(|(kind, _)| ptr::eq(*kind, body.kind))?;
            Some((position, slots.get(position)?))
        });
        found.ok_or_else(|| wrong_record(record))
    }

    #[inline(always)]
    pub fn get(self, record: &Value) -> Result<Value, Fault> {
        Ok(self.locate(record)?.1.get())
    }

    #[inline(always)]
    pub fn set(self, record: &Value, value: impl Into<Value>) -> Result<(), Fault> {
        let (slot, value) = (self.locate(record)?.1, value.into());
        collector::note_store(record, &value);
        slot.set(value);
        Ok(())
    }

    /// The field of this record, as a place.
    #[inline(always)]
    pub fn element(self, record: &Value) -> Result<Element, Fault> {
        Ok(Element(record.part(self.locate(record)?.0 as u32)))
    }
}

#[cold]
fn wrong_record(record: &Value) -> Fault {
    if record.is_null() {
        Fault::FIELD_OF_OTHER_TYPE.for_null()
    } else {
        Fault::FIELD_OF_OTHER_TYPE
    }
}
