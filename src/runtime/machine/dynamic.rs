//! The general forms, as methods of every translated program.

use std::rc::Rc;

use super::super::conveniences::Returned;
use super::super::fault::{Packed, optional, required};
use super::super::values::Referent;
use super::super::{
    Builtin, Error, Fault, Host, Keyword, Name, Reply, Result, Value, builtins, check_stack,
};
use super::control::{self, Code, Destination, Exit, Jump, Segments};
use super::functions::{Want, deliver, only_value, take};
use super::trapping::{self, Resumption};
use super::{Goto, Segment, Site, symbols};

/// What a translation does where it could not prove a plainer form exact.
pub trait Dynamic: Host + Sized {
    /// Reads a place. Input may fail.
    #[inline(always)]
    fn fetch(&mut self, name: &Name) -> Result<Option<Value>, Fault> {
        match name.referent() {
            Referent::Variable(slot) if slot < self.runtime().settings.fields.len() => {
                Ok(Some(self.variable(slot).clone()))
            }
            _ => fetch_elsewhere(self, name),
        }
    }

    /// Likewise, where it is known not to be input.
    #[inline]
    fn read(&mut self, name: &Name) -> Result<Value, Fault> {
        Ok(self.fetch(name)?.unwrap_or_default())
    }

    /// The value that a function has given, or that its name leads to. Input may fail.
    #[inline]
    fn fetch_reply(&mut self, reply: impl Into<Reply>) -> Result<Option<Value>, Fault> {
        match reply.into() {
            Reply::Value(value) => Ok(Some(value)),
            Reply::Name(name) => self.fetch(&name),
        }
    }

    /// Likewise, where it is known not to be input.
    #[inline]
    fn follow(&mut self, reply: impl Into<Reply>) -> Result<Value, Fault> {
        Ok(self.fetch_reply(reply)?.unwrap_or_default())
    }

    #[inline]
    fn store(&mut self, name: &Name, value: impl Into<Value>) -> Result<(), Fault> {
        match name.referent() {
            Referent::Variable(slot) if slot < self.runtime().settings.fields.len() => {
                *self.variable(slot) = value.into()
            }
            Referent::Part(part) if !self.runtime().is_tracing() => {
                drop(part.replace_part(value.into()))
            }
            _ => symbols::store(self, name, value.into())?,
        }
        Ok(())
    }

    /// Exchanges a variable's value with no input, output or trace, as a call and a return do.
    #[inline]
    fn swap(&mut self, name: &Name, value: impl Into<Value>) -> Value {
        let Referent::Variable(index) = name.referent() else { return value.into() };
        self.runtime().symbol_at(index).clone().swap(self, value.into())
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        mut arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Value>, Fault> {
        optional(builtins::call(self, builtin, arguments.as_mut(), Want::Value))
    }

    /// `EVAL`
    fn eval(&mut self, expression: impl Into<Value>) -> Result<Option<Value>, Fault> {
        self.builtin(Builtin::Eval, [expression.into()])
    }

    /// `APPLY` of the first value to the others.
    fn apply(&mut self, arguments: impl AsMut<[Value]>) -> Result<Option<Value>, Fault> {
        self.builtin(Builtin::Apply, arguments)
    }

    /// `VALUE`
    fn value_of(&mut self, name: impl Into<Value>) -> Result<Value, Fault> {
        Ok(self.builtin(Builtin::Value, [name.into()])?.unwrap_or_default())
    }

    /// `CLEAR`
    fn clear(&mut self, exceptions: impl Into<Value>) -> Result<(), Fault> {
        self.builtin(Builtin::Clear, [exceptions.into()]).map(drop)
    }

    /// `DUMP`
    fn dump(&mut self, level: impl Into<Value>) -> Result<(), Fault> {
        self.builtin(Builtin::Dump, [level.into()]).map(drop)
    }

    /// Calls whatever function has this name now. Operators have names such as `binary #`.
    #[inline]
    fn call(
        &mut self,
        function: impl AsRef<[u8]>,
        mut arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Value>, Fault> {
        call_named(self, function.as_ref(), arguments.as_mut(), Want::Value)
    }

    /// Likewise for the place that it gives.
    #[inline]
    fn call_for_name(
        &mut self,
        function: impl AsRef<[u8]>,
        mut arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Name>, Fault> {
        Ok(call_named(self, function.as_ref(), arguments.as_mut(), Want::Name)?.map(Name))
    }

    /// Calls whatever function the name has now.
    #[inline]
    fn invoke(
        &mut self,
        function: &Name,
        mut arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Value>, Fault> {
        call_symbol(self, function, arguments.as_mut(), Want::Value)
    }

    /// Likewise for the place that it gives.
    #[inline]
    fn invoke_for_name(
        &mut self,
        function: &Name,
        mut arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Name>, Fault> {
        Ok(call_symbol(self, function, arguments.as_mut(), Want::Name)?.map(Name))
    }

    /// The error that unwinds every call, after which the main program goes on with this part.
    #[cold]
    fn leave_for(&mut self, part: fn(&mut Self) -> Result<()>) -> Error {
        self.runtime().sequel = Some(Box::new(move |host| part(host.downcast())));
        Fault::LEFT.into()
    }

    /// Likewise with a segment.
    #[cold]
    fn leave_for_segment(&mut self, segment: Segment<Self>) -> Error {
        let drive =
            move |host: &mut dyn Host| Ok(host.downcast::<Self>().drive(Goto::To(segment))?);
        self.runtime().sequel = Some(Box::new(drive));
        Fault::LEFT.into()
    }

    /// Counts the statements on these lines, which are about to run one after another.
    #[inline(always)]
    #[track_caller]
    fn count_lines<const N: usize>(&mut self, lines: [u32; N]) -> Result<(), Fault> {
        self.runtime().count(lines)
    }

    #[inline(always)]
    #[track_caller]
    fn count_line(&mut self, line: u32) -> Result<(), Fault> {
        self.runtime().count([line])
    }

    /// Begins a statement of the program's own file.
    #[inline]
    fn step(&mut self, number: u32, line: u32) -> Result<(), Fault> {
        self.step_in(0, number, line)
    }

    /// Begins a statement of the file at this index among the settings' `files`.
    #[inline]
    fn step_in(&mut self, file: u32, number: u32, line: u32) -> Result<(), Fault> {
        if self.runtime().begin(Site { number, line, file }) {
            control::check_step(self)
        } else {
            Ok(())
        }
    }

    /// Evaluates something that fails, with `false` or `None`, if `&ERRLIMIT` absorbs its error.
    #[inline]
    fn guard<T: Default>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T, Fault> {
        work(self).or_else(|error| trapping::trap(self, error.into()).map(|()| T::default()))
    }

    /// Likewise for a whole statement of a segment, running the SETEXIT handler if there is one.
    #[inline]
    fn handled(&mut self, work: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool, Fault> {
        work(self).or_else(|error| handle(self, error.into()))
    }

    /// Counts a failed statement in `&STFCOUNT`.
    fn count_failure(&mut self) -> Result<(), Fault> {
        control::count_failure(self)
    }

    /// Enters a plain function in the function table. `N` is the number of its parameters.
    fn define<const N: usize, R: Returned>(
        &mut self,
        prototype: impl AsRef<[u8]>,
        body: fn(&mut Self, [Value; N]) -> Result<R>,
    ) {
        let body = move |host: &mut dyn Host, arguments: &mut [Value], want| {
            let arguments = std::array::from_fn(|index| take(arguments, index));
            let reply = check_stack()
                .and_then(|()| required(body(host.downcast(), arguments).map(R::into_reply)));
            Packed::of(match reply {
                Ok(Reply::Value(value)) => only_value(Ok(value), want),
                Ok(Reply::Name(name)) => deliver(host, name, want),
                Err(fault) => Err(fault),
            })
        };
        self.runtime().enter_translated(prototype.as_ref(), Box::new(body));
    }

    /// Fills the label table.
    fn labels(&mut self, labels: &[(&[u8], Segment<Self>)]) {
        let block = Rc::new(Segments(labels.iter().map(|&(_, segment)| segment).collect()));
        for (index, (name, _)) in labels.iter().enumerate() {
            let start = Jump::To(Code { block: block.clone(), index });
            self.runtime().symbol(&(*name).into()).label.replace(Destination::At(start));
        }
    }

    /// Runs the rest of the main program, as segments.
    fn drive(&mut self, start: Goto<Self>) -> Result<(), Fault> {
        let jump = start.follow(self, &Segments(Vec::new()))?;
        control::drive_main(self, jump)
    }
}

impl<P: Host> Dynamic for P {}

#[inline(never)]
fn fetch_elsewhere(host: &mut dyn Host, name: &Name) -> Result<Option<Value>, Fault> {
    optional(symbols::fetch(host, name))
}

fn call_named(
    host: &mut dyn Host,
    name: &[u8],
    arguments: &mut [Value],
    want: Want,
) -> Result<Option<Value>, Fault> {
    optional(host.runtime().symbol(&name.into()).clone().call(host, arguments, want))
}

#[inline]
fn call_symbol(
    host: &mut dyn Host,
    name: &Name,
    arguments: &mut [Value],
    want: Want,
) -> Result<Option<Value>, Fault> {
    let Referent::Variable(index) = name.referent() else { return Err(Fault::UNDEFINED_FUNCTION) };
    optional(host.runtime().symbol_at(index).clone().call(host, arguments, want))
}

/// Whether a statement that raised an error counts as a success.
fn handle(host: &mut dyn Host, fault: Fault) -> Result<bool, Fault> {
    match run_handler(host, fault)? {
        Exit::Scontinue => Ok(true),
        Exit::Continue | Exit::Abort => Ok(false),
        Exit::Return => Err(Fault::RETURN),
        Exit::Freturn => Err(Fault::FRETURN),
        Exit::Nreturn => Err(Fault::NRETURN),
    }
}

fn run_handler(host: &mut dyn Host, fault: Fault) -> Result<Exit, Fault> {
    let level = host.runtime()[Keyword::Fnclevel];
    match trapping::intercept(host, fault, Resumption { statement: None, caller: Some(level) })? {
        Some(handler) => {
            check_stack().map_err(Fault::untrappable)?;
            control::drive(host, handler)
        }
        None => Ok(Exit::Continue),
    }
}
