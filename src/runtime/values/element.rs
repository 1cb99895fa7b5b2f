//! Subscripting, and the places inside arrays, tables and records.

use super::super::Fault;
use super::raw::Slot;
use super::{ArrayBody, Convert, Parts, Piece, TableBody, Value, collector};

/// An element of an array, an entry of a table or a field of a record.
#[derive(Clone, Debug)]
pub struct Element(pub(crate) Value);

impl Element {
    #[inline]
    pub fn get(&self) -> Value {
        self.0.read_part()
    }

    #[inline]
    pub fn set(&self, value: impl Into<Value>) {
        self.0.replace_part(value.into());
    }
}

impl Value {
    /// The value of the place that this names, which is a part of an object.
    #[inline(always)]
    pub(crate) fn read_part(&self) -> Self {
        let index = self.part_index().unwrap_or_default();
        match self.slots().get(index) {
            Some(slot) => slot.get(),
            None => self.read_entry(index),
        }
    }

    #[inline(always)]
    pub(crate) fn replace_part(&self, value: Self) -> Self {
        let index = self.part_index().unwrap_or_default();
        collector::note_store(self, &value);
        match self.slots().get(index) {
            Some(slot) => slot.replace(value),
            None => self.replace_entry(index, value),
        }
    }

    #[inline(never)]
    fn read_entry(&self, index: usize) -> Self {
        self.with_table(|table| table.value_at(index))
    }

    fn replace_entry(&self, index: usize, value: Self) -> Self {
        self.with_table(|table| table.replace_at(index, value))
    }

    #[inline]
    fn with_table(&self, work: impl FnOnce(&TableBody) -> Self) -> Self {
        self.whole().and_then(|whole| whole.body().map(work)).unwrap_or_default()
    }

    /// The commonest case: one or two integer subscripts, inside the bounds of an array.
    #[inline(always)]
    fn plain_slot(&self, subscripts: &[Piece]) -> Option<(usize, &Slot)> {
        let (array, slots) = self.body_and_slots::<ArrayBody>()?;
        let index = match (subscripts, &*array.rest) {
            ([only], []) => only.exact_integer()?.wrapping_sub(array.first.lower) as usize,
            ([row, column], [columns]) => {
                array.first.offset(row.exact_integer()?)? * columns.length
                    + columns.offset(column.exact_integer()?)?
            }
            _ => return None,
        };
        Some((index, slots.get(index)?))
    }

    /// The value of a key, if this is a table.
    #[inline(always)]
    fn look_up(&self, subscripts: &[Piece]) -> Option<Self> {
        let (Some(table), [key]) = (self.body::<TableBody>(), subscripts) else { return None };
        Some(key.with_value(
            #[inline(always)]
            |key| table.get(self, key),
        ))
    }

    /// `A<I>`. It fails if a subscript is out of bounds.
    #[inline(always)]
    pub fn get(&self, subscripts: impl Parts) -> Result<Option<Self>, Fault> {
        let subscripts = subscripts.pieces();
        match self.plain_slot(subscripts.as_ref()) {
            Some((_, slot)) => Ok(Some(slot.get())),
            None => match self.look_up(subscripts.as_ref()) {
                Some(value) => Ok(Some(value)),
                None => self.get_at(subscripts.as_ref()),
            },
        }
    }

    /// `A<I> = value`. It fails if a subscript is out of bounds.
    #[inline(always)]
    pub fn set(&self, subscripts: impl Parts, value: impl Into<Self>) -> Result<bool, Fault> {
        let (subscripts, value) = (subscripts.pieces(), value.into());
        let Some((_, slot)) = self.plain_slot(subscripts.as_ref()) else {
            return self.set_at(subscripts.as_ref(), value);
        };
        collector::note_store(self, &value);
        slot.set(value);
        Ok(true)
    }

    /// `A<I>` as a place. It fails if a subscript is out of bounds.
    #[inline(always)]
    pub fn element(&self, subscripts: impl Parts) -> Result<Option<Element>, Fault> {
        let subscripts = subscripts.pieces();
        match self.plain_slot(subscripts.as_ref()) {
            Some((index, _)) => Ok(Some(Element(self.part(index as u32)))),
            None => self.element_at(subscripts.as_ref()),
        }
    }

    pub(crate) fn get_at(&self, subscripts: &[Piece]) -> Result<Option<Self>, Fault> {
        if let Some(value) = self.look_up(subscripts) {
            return Ok(Some(value));
        }
        Ok(self.element_at(subscripts)?.map(|element| element.get()))
    }

    fn set_at(&self, subscripts: &[Piece], value: Self) -> Result<bool, Fault> {
        Ok(self.element_at(subscripts)?.map(|element| element.set(value)).is_some())
    }

    pub(crate) fn element_at(&self, subscripts: &[Piece]) -> Result<Option<Element>, Fault> {
        let index = if let Some(table) = self.body::<TableBody>() {
            let [key] = subscripts else { return Err(Fault::TABLE_SUBSCRIPTS) };
            let entry = key.with_value(
                #[inline(always)]
                |key| table.entry(self, key),
            );
            Some(entry.ok_or(Fault::NOT_A_VARIABLE)?)
        } else {
            self.body::<ArrayBody>().ok_or(Fault::NOT_SUBSCRIPTABLE)?.locate(subscripts)?
        };
        Ok(index.map(|index| Element(self.part(index as u32))))
    }
}
