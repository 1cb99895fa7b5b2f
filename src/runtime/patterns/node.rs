//! The tree of a pattern value, and what is known of each node when it is built.

use super::super::values::collector::Contents;
use super::super::{Builtin, Value};
use super::choices::LazyIndex;
use super::primitives::{Bits, Primitive};
use super::{Observer, Procedure};

/// The body of a value of type PATTERN.
pub(crate) struct Node {
    pub(super) kind: Kind,
    pub(super) facts: Facts,
}

pub(super) enum Kind {
    Primitive(Primitive),
    /// A primitive whose argument is an expression.
    Deferred(Builtin, Value),
    Sequence(Box<[Value]>),
    Alternatives(Box<[Value]>, LazyIndex),
    Arbno(Value),
    /// `FENCE(P)`
    Once(Value),
    /// `.`, with its pattern and its target.
    Capture(Value, Value),
    /// `$`, with its pattern and its target.
    CaptureNow(Value, Value),
    Cursor(Value),
    /// With a second reference to each object that the procedure owns.
    Procedure(Procedure, Box<[Value]>),
    /// Tells an observer whenever the pattern has matched.
    Watched(Value, Box<Observer>),
    Arb,
    Bal,
    Fail,
    Fence,
    Abort,
    Succeed,
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// Unless the next byte is one of these, the pattern fails and does nothing else.
    pub first: Option<Bits>,
    /// The length that quickscan takes the shortest match to be.
    pub least: usize,
    /// How deep it is, if it matches in at most one way and runs none of the program's code.
    pub simple_depth: Option<u8>,
    /// Likewise anywhere but at the start of the subject. After `POS(0)` there are none.
    pub later: Option<Bits>,
}

/// Simple patterns are matched by plain recursion, so their depth is bounded.
const DEEPEST_SIMPLE: u8 = 32;

impl Facts {
    const UNKNOWN: Self = Self { first: None, least: 0, simple_depth: None, later: None };

    /// The facts of a string, an expression or a pattern.
    #[inline]
    pub(super) fn of(part: &Value) -> Self {
        if let Some(node) = part.body::<Node>() {
            node.facts
        } else if let Some(bytes) = part.as_bytes() {
            let first = bytes.first().map(|&first| Bits::of(&[first]));
            Self { first, least: bytes.len(), simple_depth: Some(0), later: first }
        } else {
            Self { least: 1, ..Self::UNKNOWN }
        }
    }

    fn deeper(self) -> Self {
        Self {
            simple_depth: self
                .simple_depth
                .map(|depth| depth + 1)
                .filter(|&depth| depth < DEEPEST_SIMPLE),
            ..self
        }
    }

    fn then(self, next: Self) -> Self {
        Self {
            least: self.least.saturating_add(next.least),
            simple_depth: self
                .simple_depth
                .zip(next.simple_depth)
                .map(|(left, right)| left.max(right)),
            ..self
        }
    }

    fn or(self, other: Self) -> Self {
        // The next byte chooses between alternatives that cannot begin alike.
        let is_decided =
            self.first.zip(other.first).is_some_and(|(left, right)| !left.meets(right));
        Self {
            first: self.first.zip(other.first).map(|(left, right)| left.union(right)),
            least: self.least.min(other.least),
            simple_depth: self.then(other).simple_depth.filter(|_| is_decided),
            later: self.later.zip(other.later).map(|(left, right)| left.union(right)),
        }
    }
}

/// The length that quickscan takes the shortest match of a part to be.
pub(super) fn least(part: &Value) -> usize {
    part.body::<Node>()
        .map_or_else(|| part.as_bytes().map_or(1, <[u8]>::len), |node| node.facts.least)
}

impl Kind {
    fn facts(&self) -> Facts {
        match self {
            Self::Primitive(primitive) => Facts {
                first: primitive.first(),
                least: if let Primitive::Len(count) = *primitive {
                    count
                } else {
                    primitive.first().is_some().into()
                },
                simple_depth: (!matches!(primitive, Primitive::BreakX(_))).then_some(0),
                later: if let Primitive::Pos(0) = primitive {
                    Some(Bits::NONE)
                } else {
                    primitive.first()
                },
            },
            Self::Deferred(Builtin::Any | Builtin::Notany | Builtin::Span, _) => {
                Facts { least: 1, ..Facts::UNKNOWN }
            }
            Self::Sequence(parts) => {
                parts.iter().map(Facts::of).reduce(Facts::then).unwrap_or(Facts::UNKNOWN).deeper()
            }
            Self::Alternatives(parts, _) => {
                parts.iter().map(Facts::of).reduce(Facts::or).unwrap_or(Facts::UNKNOWN).deeper()
            }
            Self::Capture(pattern, _) => Facts::of(pattern).deeper(),
            Self::Once(pattern) | Self::CaptureNow(pattern, _) | Self::Watched(pattern, _) => {
                Facts { simple_depth: None, ..Facts::of(pattern) }
            }
            Self::Fail => {
                Facts { first: Some(Bits::NONE), later: Some(Bits::NONE), ..Facts::UNKNOWN }
            }
            _ => Facts::UNKNOWN,
        }
    }

    pub(super) fn starting(self, [first, later]: [Option<Bits>; 2]) -> Value {
        Value::object(
            Node { facts: Facts { first, later, ..Facts::UNKNOWN }, kind: self },
            0,
            |_| Value::NULL,
        )
    }

    pub(super) fn into_value(self) -> Value {
        Value::object(Node { facts: self.facts(), kind: self }, 0, |_| Value::NULL)
    }
}

impl Contents for Node {
    fn visit(&self, visitor: &mut dyn FnMut(&Value)) {
        match &self.kind {
            Kind::Sequence(parts) => parts.iter().for_each(visitor),
            Kind::Alternatives(parts, index) => {
                index.visit(visitor);
                parts.iter().for_each(visitor)
            }
            Kind::Arbno(part) | Kind::Once(part) | Kind::Cursor(part) | Kind::Watched(part, _) => {
                visitor(part)
            }
            Kind::Capture(pattern, target) | Kind::CaptureNow(pattern, target) => {
                [pattern, target].into_iter().for_each(visitor)
            }
            Kind::Procedure(_, objects) => objects.iter().chain(objects).for_each(visitor),
            _ => {}
        }
    }
}
