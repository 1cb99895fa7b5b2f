//! Lets matching procedures and pattern values hold one another.

use std::cell::RefCell;
use std::ops::Range;

use super::super::{Fault, Host, Next, Str, Value, patterns};
use super::{Continuation, Matcher, Onward, Outcome, Pattern, Var, continuation};

/// A matching procedure as a value of type PATTERN.
pub fn pattern_value<P: Host>(pattern: impl Pattern<P> + 'static) -> Value {
    let (starts, mut objects) = ([pattern.starts(), pattern.later_starts()], Vec::new());
    pattern.holds(&mut objects);
    let procedure: patterns::Procedure = Box::new(move |host, scanner, at, next| {
        let next = Outer(RefCell::new(next));
        pattern.attempt(&mut Matcher::new(host.downcast(), scanner), at, &continuation(&next))
    });
    patterns::compiled(procedure, starts, objects)
}

/// What follows a pattern value.
struct Outer<'a>(RefCell<Next<'a>>);

impl<P: Host> Onward<P> for Outer<'_> {
    fn go_on(&self, matcher: &mut Matcher<P>, at: usize) -> Outcome {
        self.0.borrow_mut()(matcher.program, matcher.scanner, at)
    }
}

/// Takes any continuation alike, so that a program has one copy of this.
fn attempt_value<P: Host>(
    value: &Value,
    matcher: &mut Matcher<P>,
    at: usize,
    next: &dyn Onward<P>,
) -> Outcome {
    if let Some(text) = value.as_bytes() {
        return text.attempt(matcher, at, &continuation(next));
    }
    patterns::match_value(matcher.program, matcher.scanner, value, at, &mut |host, scanner, end| {
        next.go_on(&mut Matcher::new(host.downcast(), scanner), end)
    })
}

macro_rules! values {
    ($([$($generics:tt)*] $type:ty, |$this:ident, $program:pat_param| $value:expr, $fixed:expr, $owned:expr;)*) => {$(
        impl<P: Host, $($generics)*> Pattern<P> for $type {
            #[inline]
            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                let ($this, $program) = (self, &mut *matcher.program);
                attempt_value($value, matcher, at, next)
            }

            fn starts(&self) -> Option<patterns::Bits> {
                let $this = self;
                patterns::starts($fixed?)
            }

            fn later_starts(&self) -> Option<patterns::Bits> {
                let $this = self;
                patterns::later_starts($fixed?)
            }

            fn holds(&self, objects: &mut Vec<Value>) {
                objects.extend(($owned)(self));
            }

            #[inline]
            fn find(&self, program: &mut P, subject: &Str, anchored: bool) -> Result<Option<Range<usize>>, Fault> {
                let ($this, $program) = (self, &mut *program);
                let value: &Value = $value;
                patterns::search(program, subject, value, anchored)
            }
        }
    )*};
}

values! {
    [] Value, |value, _| value, Some(value), |value: &Value| value.header().map(|_| value.clone());
    [] &Value, |value, _| value, Some(value), |_| None::<Value>;
    [F: Fn(&mut P) -> &mut Value] Var<F, Value>, |_variable, program| &_variable.of(program).clone(), None::<&Value>, |_| None::<Value>;
}
