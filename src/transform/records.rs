//! Numbers the plain record types and their fields.

use std::collections::HashMap;

use crate::analysis::Analysis;
use crate::ir::{Field, FieldId, OriginId, Record, RecordId, Repr};
use crate::syntax::ast::Name;

pub struct Records {
    pub records: Vec<Record>,
    pub fields: Vec<Field>,
    record_ids: HashMap<usize, RecordId>,
    field_ids: HashMap<Name, FieldId>,
}

impl Records {
    pub fn new(analysis: &Analysis) -> Self {
        let mut all = Self {
            records: Vec::new(),
            fields: Vec::new(),
            record_ids: HashMap::new(),
            field_ids: HashMap::new(),
        };
        for (index, definition) in analysis
            .source
            .records
            .iter()
            .enumerate()
            .filter(|(index, _)| analysis.calls.is_plain_record[*index])
        {
            let id = RecordId(all.records.len());
            let mut fields = Vec::new();
            for (position, name) in definition.prototype.parameters.iter().enumerate() {
                let field = *all.field_ids.entry(name.clone()).or_insert_with(|| {
                    all.fields.push(Field {
                        name: name.clone(),
                        positions: Vec::new(),
                        repr: Repr::Value,
                    });
                    FieldId(all.fields.len() - 1)
                });
                all.fields[field.0].positions.push((id, position));
                fields.push(field);
            }
            all.records.push(Record {
                name: definition.prototype.name.clone(),
                origin: OriginId(definition.calls[0].0),
                fields,
            });
            all.record_ids.insert(index, id);
        }
        all
    }

    pub fn id(&self, definition: usize) -> RecordId {
        self.record_ids[&definition]
    }

    pub fn field(&self, name: &Name) -> FieldId {
        self.field_ids[name]
    }
}
