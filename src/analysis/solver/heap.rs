//! Arrays, tables and records: what each place in the program makes, and what is put in it.

use fnv::FnvHashMap;

use super::Solver;
use super::value::{Cell, Object, ObjectId, UNKNOWN, Value};
use crate::ir::{Layout, Types};
use crate::syntax::ast::{ExprId, Name};

/// What an expression may give, or a cell hold.
#[derive(Clone, Debug, Default)]
pub struct Holding {
    pub types: Types,
    pub objects: Vec<ObjectId>,
}

impl Holding {
    /// Any value of these types.
    pub fn any(types: Types) -> Self {
        Self { types, objects: Vec::from_iter(types.meets(Types::AGGREGATE).then_some(UNKNOWN)) }
    }

    pub fn include(&mut self, other: &Self) {
        self.types |= other.types;
        for object in &other.objects {
            if let Err(at) = self.objects.binary_search(object) {
                self.objects.insert(at, *object);
            }
        }
    }
}

#[derive(Debug)]
pub enum Aggregate {
    Array {
        elements: Holding,
        layout: Layout,
    },
    /// `is_listed`: something may go through its entries, and so see their order.
    Table {
        keys: Holding,
        values: Holding,
        is_listed: bool,
    },
    Record(Name),
}

#[derive(Default)]
pub struct Heap {
    /// The unknown object is not among them.
    pub aggregates: FnvHashMap<ObjectId, Aggregate>,
    pub fields: FnvHashMap<Name, Holding>,
    /// The expressions that may give an aggregate.
    pub given: FnvHashMap<ExprId, Holding>,
}

impl Solver<'_> {
    fn holding(&self, value: &Value) -> Holding {
        let aggregates =
            value.objects.iter().filter(|&&it| self.objects[it].types().meets(Types::AGGREGATE));
        Holding { types: value.types, objects: aggregates.copied().collect() }
    }

    pub(super) fn note_aggregates(&mut self, id: ExprId, value: &Value) {
        if value.types.meets(Types::AGGREGATE) {
            let holding = self.holding(value);
            self.solution.heap.given.entry(id).or_default().include(&holding);
        }
    }

    pub(super) fn new_array(&mut self, id: ExprId, prototype: &Value, element: &Value) -> Value {
        let array = self.object(Object::Array(id));
        self.add_to(Cell::Prototype(array), prototype);
        self.add_to(Cell::Key(array), element);
        self.add_to(Cell::Element(array), element);
        self.value_of(Object::Array(id))
    }

    pub(super) fn new_table(&mut self, id: ExprId, default: &Value) -> Value {
        let table = self.object(Object::Table(id));
        self.add_to(Cell::Element(table), &Value::null().or(default));
        self.value_of(Object::Table(id))
    }

    /// The keys or first column of some aggregates, their other elements, and their prototypes.
    fn rows(&mut self, source: &Value) -> [Value; 3] {
        let mut parts: [Value; 3] = Default::default();
        self.note_listed(source);
        for id in self.restricted(source, Types::ARRAY | Types::TABLE).objects {
            let cells = [Cell::Key(id), Cell::Element(id), Cell::Prototype(id)];
            for (part, cell) in parts.iter_mut().zip(cells) {
                part.include(&match (self.objects[id], cell) {
                    (Object::Unknown, _) => Value::anything(),
                    (Object::Table(_), Cell::Prototype(_)) => Value::text(b"1,2"),
                    _ => self.cell(cell),
                });
            }
        }
        parts
    }

    pub(super) fn note_listed(&mut self, tables: &Value) {
        self.listed.extend(&tables.objects);
    }

    /// The array that has the rows of a table or of another array.
    pub(super) fn array_of_rows(&mut self, id: ExprId, source: &Value) -> Value {
        let [keys, elements, prototype] = self.rows(source);
        let array = self.object(Object::Array(id));
        self.add_to(Cell::Key(array), &keys);
        self.add_to(Cell::Element(array), &elements);
        self.new_array(id, &prototype, &Value::default())
    }

    /// Its first column need not be the one numbered 1.
    pub(super) fn table_of_rows(&mut self, id: ExprId, source: &Value) -> Value {
        let [keys, elements, _] = self.rows(source);
        let (contents, table) = (keys.or(&elements), self.object(Object::Table(id)));
        self.add_to(Cell::Key(table), &contents);
        self.new_table(id, &contents)
    }

    /// The name of an element, given the aggregate and then the subscripts.
    pub(super) fn element(&mut self, operands: &[Value]) -> Value {
        let Some((aggregate, subscripts)) = operands.split_first() else { return Value::default() };
        let key = subscripts.first().cloned().unwrap_or_else(Value::null);
        if aggregate.types.meets(Types::ARRAY) {
            self.may_fail();
        }
        self.solution.compares_patterns |= key.types.meets(Types::PATTERN);
        let mut name = Value::default();
        for &object in &aggregate.objects {
            let (in_first_column, elsewhere) = match self.objects[object] {
                Object::Table(_) => {
                    self.add_to(Cell::Key(object), &key);
                    (false, true)
                }
                Object::Array(_) => subscripts.get(1).map_or((false, true), columns),
                Object::Unknown if aggregate.types.meets(Types::ARRAY | Types::TABLE) => {
                    self.escape(&key);
                    name.include(&Value {
                        types: Types::NAME,
                        objects: vec![UNKNOWN],
                        ..Value::default()
                    });
                    continue;
                }
                _ => continue,
            };
            for (cell, is_meant) in
                [(Cell::Key(object), in_first_column), (Cell::Element(object), elsewhere)]
            {
                if is_meant {
                    name.include(&self.value_of(Object::Name(cell)));
                }
            }
        }
        name
    }

    pub(super) fn conclude_heap(&mut self) {
        let held = |cell| self.cells.get(&cell).map(|it| self.holding(it)).unwrap_or_default();
        let aggregate = |(id, object): (ObjectId, &Object)| {
            let (keys, mut values) = (held(Cell::Key(id)), held(Cell::Element(id)));
            let aggregate = match *object {
                Object::Array(_) => {
                    values.include(&keys);
                    let layout = self.cells.get(&Cell::Prototype(id)).map_or(Layout::Other, layout);
                    Aggregate::Array { elements: values, layout }
                }
                Object::Table(_) => {
                    let is_listed = self.listed.contains(&id) || self.unknown.escaped.contains(&id);
                    Aggregate::Table { keys, values, is_listed }
                }
                Object::Record(symbol) => Aggregate::Record(self.tree.names[symbol].clone()),
                _ => return None,
            };
            Some((id, aggregate))
        };
        let aggregates = self.objects.iter_enumerated().filter_map(aggregate).collect();
        let field = |cell: &Cell| match *cell {
            Cell::Field(symbol) => Some((self.tree.names[symbol].clone(), held(*cell))),
            _ => None,
        };
        let fields = self.cells.keys().filter_map(field).collect();
        (self.solution.heap.aggregates, self.solution.heap.fields) = (aggregates, fields);
    }
}

/// The number that a text spells in the usual way.
fn number(text: &str) -> Option<i64> {
    text.parse().ok().filter(|number: &i64| number.to_string() == text)
}

/// Whether a second subscript may be 1, and whether it may be anything else.
fn columns(subscript: &Value) -> (bool, bool) {
    let Some(all) = subscript.texts.finite().filter(|all| !all.is_empty()) else {
        return (true, true);
    };
    let numbers = || all.iter().map(|text| number(&text.to_string()));
    (numbers().any(|it| it.is_none_or(|it| it == 1)), numbers().any(|it| it != Some(1)))
}

fn layout(prototype: &Value) -> Layout {
    let of_text = |text: &Name| match text.to_string().split(',').map(number).collect::<Vec<_>>()[..]
    {
        [Some(_)] => Layout::Vector,
        [Some(_), Some(columns @ 1..)] => Layout::Rows(columns),
        _ => Layout::Other,
    };
    match prototype.texts.finite() {
        _ if prototype.types.within(Types::NUMBER) => Layout::Vector,
        Some(all) => all.iter().map(of_text).reduce(Layout::or).unwrap_or(Layout::Other),
        None => Layout::Other,
    }
}
