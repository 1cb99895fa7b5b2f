//! CALCULATOR - an integer desk calculator.  A line is an expression,
//! whose value is printed, or an assignment to a one-letter variable.
//! The grammar is a recursive pattern; its conditional assignments work
//! a stack once the whole line has been recognized.
//!
//! Translated from `calculator.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 20: `GAP = SPAN(' ') | NULL`
fn gap() -> impl Pattern<Program> {
    span(' ').or("")
}

/// 21: `NAME = ANY(&LCASE)`
fn name() -> impl Pattern<Program> {
    any(set!(LCASE))
}

/// 22: `PRIMARY = SPAN('0123456789') . *PUSH() | NAME . *PUSH() . *FETCH() | '(' *EXPR ')'
///    | '-' *PRIMARY . *NEGATE()`
fn primary() -> Rule<Program> {
    rule(|| {
        span(set!("0123456789"))
            .capture_later(call(Program::push))
            .or(name()
                .capture_later(call(Program::push))
                .capture_later(call(Program::fetch_function)))
            .or(('(', expr(), ')'))
            .or(('-', primary().capture_later(call(Program::negate))))
    })
}

/// 26: `FACTOR = GAP PRIMARY GAP`
fn factor() -> impl Pattern<Program> {
    (gap(), primary(), gap())
}

/// 27: `TERM = FACTOR ARBNO('*' FACTOR . *BINARY('MUL') | '/' FACTOR . *BINARY('DIV')
///    | '%' FACTOR . *BINARY('MOD'))`
fn term() -> Rule<Program> {
    rule(|| {
        (
            factor(),
            arbno(
                ('*', factor().capture_later(call(|p: &mut Program| p.binary("MUL".into()))))
                    .or((
                        '/',
                        factor().capture_later(call(|p: &mut Program| p.binary("DIV".into()))),
                    ))
                    .or((
                        '%',
                        factor().capture_later(call(|p: &mut Program| p.binary("MOD".into()))),
                    )),
            ),
        )
    })
}

/// 30: `EXPR = TERM ARBNO('+' TERM . *BINARY('ADD') | '-' TERM . *BINARY('SUB'))`
fn expr() -> Rule<Program> {
    rule(|| {
        (
            term(),
            arbno(
                ('+', term().capture_later(call(|p: &mut Program| p.binary("ADD".into())))).or((
                    '-',
                    term().capture_later(call(|p: &mut Program| p.binary("SUB".into()))),
                )),
            ),
        )
    })
}

/// 32: `COMMAND = (NAME . TARGET GAP '=' | NULL . TARGET) EXPR RPOS(0) :(READ)`
fn command() -> impl Pattern<Program> {
    ((name().capture(var!(target)), gap(), '=').or("".capture(var!(target))), expr(), rpos(0))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    stack: Array,
    top: i64,
    memory: Table<Value, Number>,
    target: Str,
    dummy: Value,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 16: STACK = ARRAY(100)
        self.stack = Array::new(100)?;
        // 17: TOP = 0
        self.top = 0;
        // 18: MEMORY = TABLE(31)
        self.memory = Table::with_size(31);
        // 58: READ LINE = INPUT :F(END)
        while let Some(line) = self.rt.input_trimmed()? {
            // 59: LINE COMMAND :F(WRONG)
            if self.matches_anchored(&line, command())? {
                // 60: OUTPUT = IDENT(TARGET) +POP() :S(READ)
                if self.target.is_empty() {
                    let value = Number::of(self.pop()?)?;
                    self.rt.output(value)?;
                } else {
                    // 61: MEMORY<TARGET> = +POP() :(READ)
                    self.memory.clone().set(self.target.clone(), Number::of(self.pop()?)?)?;
                }
            } else {
                // 62: WRONG OUTPUT = 'SYNTAX ERROR: ' LINE :(READ)
                self.rt.output(("SYNTAX ERROR: ", &line))?;
            }
        }
        Ok(())
    }

    /// 11: `DEFINE('PUSH()')`
    fn push(&mut self) -> Result<Name> {
        let push = Name::default();
        // 35: PUSH TOP = TOP + 1
        self.top += 1;
        // 36: PUSH = .STACK<TOP> :(NRETURN)
        if let Some(element) = self.stack.element(self.top)? {
            return Ok(Name::from(element));
        }
        Ok(push)
    }

    /// 12: `DEFINE('POP()')`
    fn pop(&mut self) -> Result<Value> {
        let mut pop = Value::NULL;
        // 38: POP POP = STACK<TOP>
        if let Some(item) = self.stack.get(self.top)? {
            pop = item;
        }

        // 39: TOP = TOP - 1 :(RETURN)
        self.top -= 1;
        Ok(pop)
    }

    /// 13: `DEFINE('FETCH()')`
    fn fetch_function(&mut self) -> Result<Name> {
        // 41: FETCH STACK<TOP> = MEMORY<STACK<TOP>>
        if let Some(element) = self.stack.element(self.top)? {
            element.set(self.memory.get(element.get())?);
        }

        // 42: FETCH = .DUMMY :(NRETURN)
        Ok(DUMMY)
    }

    /// 14: `DEFINE('NEGATE()')`
    fn negate(&mut self) -> Result<Name> {
        // 44: NEGATE STACK<TOP> = -STACK<TOP>
        if let Some(element) = self.stack.element(self.top)? {
            element.set(negate(element.get())?);
        }

        // 45: NEGATE = .DUMMY :(NRETURN)
        Ok(DUMMY)
    }

    // Division by zero leaves the dividend as it was.
    /// 15: `DEFINE('BINARY(OP)LEFT,RIGHT')`
    fn binary(&mut self, op: Str) -> Result<Name> {
        let mut left = Value::NULL;
        // 49: BINARY BINARY = .DUMMY
        let binary = DUMMY;
        // 50: RIGHT = POP()
        let right = self.pop()?;
        // 51: LEFT = STACK<TOP> :($OP)
        if let Some(item) = self.stack.get(self.top)? {
            left = item;
        }
        match &*self.rt.label_name(&op)? {
            b"ADD" => {
                // 52: ADD STACK<TOP> = LEFT + RIGHT :(NRETURN)
                if let Some(element) = self.stack.element(self.top)? {
                    element.set((&left + &right)?);
                }
                Ok(binary)
            }
            b"SUB" => {
                // 53: SUB STACK<TOP> = LEFT - RIGHT :(NRETURN)
                if let Some(element) = self.stack.element(self.top)? {
                    element.set((&left - &right)?);
                }
                Ok(binary)
            }
            b"MUL" => {
                // 54: MUL STACK<TOP> = LEFT * RIGHT :(NRETURN)
                if let Some(element) = self.stack.element(self.top)? {
                    element.set((&left * &right)?);
                }
                Ok(binary)
            }
            b"DIV" => {
                // 55: DIV STACK<TOP> = NE(RIGHT, 0) LEFT / RIGHT :(NRETURN)
                if let Some(element) = self.stack.element(self.top)?
                    && ne(&right, 0)?
                {
                    element.set((&left / &right)?);
                }
                Ok(binary)
            }
            b"MOD" => {
                // 56: MOD STACK<TOP> = NE(RIGHT, 0) REMDR(LEFT, RIGHT) :(NRETURN)
                if let Some(element) = self.stack.element(self.top)?
                    && ne(&right, 0)?
                {
                    element.set((&left % &right)?);
                }
                Ok(binary)
            }
            _ => Err(Fault::UNDEFINED_LABEL.into()),
        }
    }
}

// What is looked up by name: places in the settings' lists, taken as one.
const DUMMY: Name = symbol(0);

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }

    fn variable(&mut self, slot: usize) -> &mut Value {
        match slot {
            0 => &mut self.dummy,
            _ => unreachable!("the settings list no more fields"),
        }
    }
}

fn main() -> ExitCode {
    let settings = Settings {
        files: &["calculator.sno"],
        lines: noted_lines!(),
        fields: &[b"DUMMY"],
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
