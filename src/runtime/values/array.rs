//! Arrays. The elements are the object's slots, with the last subscript varying fastest.

use super::super::Fault;
use super::super::dialect::rules;
use super::super::memory::check_memory;
use super::collector::{self, Contents};
use super::{Convert, Numeric, Piece, Str, Value, numeral};

#[derive(Clone)]
pub(crate) struct ArrayBody {
    pub prototype: Str,
    pub first: Dimension,
    pub rest: Box<[Dimension]>,
    pub serial: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Dimension {
    pub lower: i64,
    pub length: usize,
}

impl Dimension {
    fn parse(text: &[u8]) -> Result<Self, Fault> {
        let bound = |text, fault| match numeral::parse(text) {
            Some(Numeric::Integer(bound)) => Ok(bound),
            _ => Err(fault),
        };
        let colon = text.iter().position(|&byte| byte == b':');
        let lower = colon.map_or(Ok(1), |colon| bound(&text[..colon], Fault::ARRAY_LOWER_BOUND))?;
        let upper = bound(&text[colon.map_or(0, |colon| colon + 1)..], Fault::ARRAY_UPPER_BOUND)?;
        let least = if colon.is_some() && rules().lax_arrays { 0 } else { 1 };
        let length = upper.checked_sub(lower).and_then(|span| span.checked_add(1));
        match length {
            Some(length) if length >= least => Ok(Self { lower, length: length as usize }),
            _ => Err(Fault::ARRAY_DIMENSION),
        }
    }

    #[inline(always)]
    pub(crate) fn offset(self, subscript: i64) -> Option<usize> {
        let offset = subscript.wrapping_sub(self.lower) as usize;
        (offset < self.length).then_some(offset)
    }
}

impl ArrayBody {
    pub(crate) fn parse(prototype: Str) -> Result<Self, Fault> {
        let mut dimensions = prototype.split(|&byte| byte == b',').map(Dimension::parse);
        let first = dimensions.next().ok_or(Fault::ARRAY_DIMENSION)??;
        let rest = dimensions.collect::<Result<_, _>>()?;
        Ok(Self { prototype, first, rest, serial: 0 })
    }

    /// Makes an array of this shape. `element` is given each slot's index.
    #[track_caller]
    pub(crate) fn fill(mut self, element: impl FnMut(usize) -> Value) -> Result<Value, Fault> {
        let size = self
            .rest
            .iter()
            .try_fold(self.first.length, |size, next| size.checked_mul(next.length));
        let size = size.and_then(|size| u32::try_from(size).ok()).ok_or(Fault::ARRAY_TOO_LARGE)?;
        check_memory(size as usize * size_of::<Value>())?;
        self.serial = collector::note_aggregate(size as usize);
        Ok(Value::object(self, size, element))
    }

    /// The slot for these subscripts, unless one is out of bounds.
    pub(crate) fn locate(&self, subscripts: &[Piece]) -> Result<Option<usize>, Fault> {
        let rank = 1 + self.rest.len();
        if subscripts.len() > rank || subscripts.len() < rank && !rules().lax_arrays {
            return Err(Fault::ARRAY_SUBSCRIPTS);
        }
        let mut slot = Some(0);
        for (index, dimension) in [&self.first].into_iter().chain(&self.rest).enumerate() {
            let subscript =
                subscripts.get(index).map_or(Ok(0), |piece| piece.integer_or(Fault::SUBSCRIPT))?;
            slot = slot
                .zip(dimension.offset(subscript))
                .map(|(slot, offset)| slot * dimension.length + offset);
        }
        Ok(slot)
    }
}

impl Contents for ArrayBody {}
