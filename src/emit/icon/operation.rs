//! Arithmetic and the built-in functions: Icon's own operations where the types of the operands
//! make them exact, and support procedures elsewhere.

use super::Flavor;
use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::{NATIVE_TEXT, Want, null_after};
use super::library;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Repr, Types};
use crate::runtime::{Builtin, LCASE, UCASE};

impl Emitter<'_> {
    pub fn arithmetic(
        &mut self,
        kind: Arithmetic,
        left: &Expr,
        right: &Expr,
        whole: &Expr,
    ) -> Code {
        let (operator, level, general, check) = match kind {
            Arithmetic::Add => ("+", Level::Sum, "add", "sum"),
            Arithmetic::Subtract => ("-", Level::Sum, "subtract", "difference"),
            Arithmetic::Multiply => ("*", Level::Product, "multiply", "product"),
            Arithmetic::Divide if self.program.is_safe_divisor(right) => {
                ("/", Level::Product, "divide", "")
            }
            Arithmetic::Divide => return self.applied("divide", [left, right]),
            Arithmetic::Power => return self.applied("power", [left, right]),
        };
        // Unicon stops at a real overflow, before it could be reported as SNOBOL4's error.
        let may_stop = (self.flavor == Flavor::Unicon
            || kind == Arithmetic::Multiply && self.checks_real_products())
            && whole.types.meets(Types::REAL)
            && !check.is_empty();
        let native =
            (!may_stop).then(|| self.binary(operator, level, [left, right], Types::NUMBER));
        let Some(result) = native.flatten() else {
            let is_taken = |it: &&Expr| it.types.within(Types::INTEGER | Types::NULL);
            let may_raise = !self.program.options.dialect.rules().overflow_wraps
                || ![left, right].iter().all(is_taken);
            let operands = self.operands([left, right]);
            return self.raising_if(may_raise, general, operands);
        };
        let is_constant = matches!(self.program.constant(right), Some(Literal::Integer(0..)));
        let (check, is_step) = match kind {
            Arithmetic::Add if is_constant => ("increased", true),
            Arithmetic::Subtract if is_constant => ("decreased", true),
            _ => (check, false),
        };
        let wraps = self.program.options.dialect.rules().overflow_wraps;
        if check.is_empty() || !whole.types.meets(Types::LARGE | Types::REAL) {
            result
        } else if wraps && (!whole.types.meets(Types::REAL) || is_step) {
            Code::helper(check, [result])
        } else {
            self.raising(check, vec![result])
        }
    }

    /// Unicon stops at one that is too large, and SPITBOL takes one that is too small for 0.
    pub fn checks_real_products(&self) -> bool {
        self.flavor == Flavor::Unicon || self.program.options.dialect.rules().stepwise_reals
    }

    /// Whether the program calls EVAL, in a dialect where that turns an error into failure.
    pub fn catches_in_eval(&self) -> bool {
        self.program.options.dialect.rules().eval_absorbs_errors
            && self.inventory.builtins.contains(&Builtin::Eval)
    }

    /// One of Icon's operators, if both operands are of these types.
    fn binary(
        &mut self,
        operator: &'static str,
        level: Level,
        operands: [&Expr; 2],
        types: Types,
    ) -> Option<Code> {
        let is_zero = |operand: &Expr| types == Types::NUMBER && operand.repr == Repr::Null;
        let may_be_zero =
            |operand: &Expr| types == Types::NUMBER && operand.types.within(types | Types::NULL);
        let is_native = |operand: &&Expr| operand.types.within(types) || is_zero(operand);
        if !operands.iter().all(|it| is_native(it) || may_be_zero(it)) {
            return None;
        }
        let operands = self.operands_by(operands, |this, _, operand| {
            let code =
                this.widened(operand, if is_zero(operand) { Repr::Integer } else { Repr::Value });
            if is_native(&operand) { code } else { Code::helper("or_zero", [code.limited()]) }
        });
        Some(Code::chain(operator, level, operands))
    }

    pub fn negation(&mut self, operand: &Expr, whole: &Expr) -> Code {
        if operand.types.within(Types::NUMBER) && !whole.types.meets(Types::LARGE) {
            self.operand(operand).prefix("-")
        } else {
            self.applied("negate", [operand])
        }
    }

    /// The argument of a primitive pattern, checked by a support procedure.
    pub fn checked_argument(&mut self, check: &str, primitive: Builtin, argument: &Expr) -> Code {
        let star = if self.scope.deferred { "*" } else { "" };
        let primitive = Code::string(format!("{star}{}", primitive.signature().name).as_bytes());
        let operands = vec![self.operand(argument), primitive];
        self.raising(check, operands)
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], want: Want) -> Code {
        if let Some(test) = self.native_predicate(builtin, arguments) {
            return null_after(test, want);
        }
        if let Some(code) = self.native_function(builtin, arguments) {
            return code;
        }
        let procedure = builtin_procedure(builtin);
        let compares_numbers = matches!(
            builtin,
            Builtin::Eq | Builtin::Ne | Builtin::Lt | Builtin::Le | Builtin::Gt | Builtin::Ge
        );
        let operands = self.operands_by(arguments, |this, _, argument| {
            this.widened(
                argument,
                if compares_numbers && argument.repr == Repr::Null {
                    Repr::Integer
                } else {
                    Repr::Value
                },
            )
        });
        match builtin {
            Builtin::Apply | Builtin::Value => {
                self.reentering(&procedure, vec![Code::list(operands)])
            }
            Builtin::Eval => self.reentering(&procedure, operands),
            Builtin::Table if arguments.iter().all(|it| it.as_text() == Some(b"")) => {
                Code::helper("new_table", Vec::new())
            }
            _ => self.raising_if(self.program.may_raise(builtin, arguments), &procedure, operands),
        }
    }

    /// Code that succeeds when a test fails.
    pub fn negated(&mut self, test: &Expr) -> Code {
        match &test.kind {
            ExprKind::Not(test) if !self.program.features.handles_errors => return self.test(test),
            ExprKind::Builtin(builtin, arguments)
                if !self.program.features.traps_errors
                    && arguments.iter().all(|it| !it.can_fail) =>
            {
                if let Some(code) =
                    builtin.opposite().and_then(|it| self.native_predicate(it, arguments))
                {
                    return code;
                }
            }
            _ => {}
        }
        self.test(test).not()
    }

    fn native_predicate(&mut self, builtin: Builtin, arguments: &[Expr]) -> Option<Code> {
        let [left, right] = arguments else { return None };
        let may_both_be = |types| arguments.iter().all(|argument| argument.types.meets(types));
        let needs_care = self.inventory.names_elements && may_both_be(Types::NAME)
            || self.inventory.has_signed_zeros && may_both_be(Types::REAL);
        let (operator, types) = match builtin {
            Builtin::Eq => ("=", Types::NUMBER),
            Builtin::Ne => ("~=", Types::NUMBER),
            Builtin::Lt => ("<", Types::NUMBER),
            Builtin::Le => ("<=", Types::NUMBER),
            Builtin::Gt => (">", Types::NUMBER),
            Builtin::Ge => (">=", Types::NUMBER),
            Builtin::Leq => ("==", NATIVE_TEXT),
            Builtin::Lne => ("~==", NATIVE_TEXT),
            Builtin::Llt => ("<<", NATIVE_TEXT),
            Builtin::Lle => ("<<=", NATIVE_TEXT),
            Builtin::Lgt => (">>", NATIVE_TEXT),
            Builtin::Lge => (">>=", NATIVE_TEXT),
            Builtin::Ident if !needs_care => ("===", Types::ANY),
            Builtin::Differ if !needs_care => ("~===", Types::ANY),
            _ => return None,
        };
        self.binary(operator, Level::Comparison, [left, right], types)
    }

    fn native_function(&mut self, builtin: Builtin, arguments: &[Expr]) -> Option<Code> {
        if let (Builtin::Remdr, [left, right]) = (builtin, arguments)
            && self.program.is_safe_divisor(right)
        {
            return self.binary("%", Level::Product, [left, right], Types::NUMBER);
        }
        let (text, rest) = arguments.split_first()?;
        if !text.types.within(NATIVE_TEXT) {
            return None;
        }
        match (builtin, rest) {
            (Builtin::Size, []) => Some(self.operand(text).prefix("*")),
            (Builtin::Trim, []) => {
                Some(Code::call("trim", [self.operand(text), Code::cset(b" \t")]))
            }
            (Builtin::Substr, [start, length])
                if start.types.within(Types::SMALL | Types::COUNTER)
                    && !start.has_effects
                    && text.types.within(Types::STRING) =>
            {
                let &Literal::Integer(length @ 1..1000) = self.program.constant(length)? else {
                    return None;
                };
                let (text, index) = (self.operand(text), self.operand(start));
                let index = self.positive(start, index);
                let range = if length == 1 {
                    index
                } else {
                    index.at(Level::Primary).between("", &format!("+:{length}"))
                };
                Some(text.subscript(range).dereferenced())
            }
            (Builtin::Reverse, []) => Some(Code::call("reverse", [self.operand(text)])),
            (Builtin::Replace, [from, to])
                if (from.as_text(), to.as_text()) == (Some(UCASE), Some(LCASE)) =>
            {
                Some(Code::call("map", [self.operand(text)]))
            }
            (Builtin::Replace, [from, to]) if self.program.is_fixed_mapping(from, to) => {
                Some(Code::call("map", self.operands(arguments)))
            }
            (Builtin::Dupl, [times])
                if matches!(self.program.constant(times), Some(Literal::Integer(0..1000))) =>
            {
                Some(Code::call("repl", self.operands(arguments)))
            }
            _ => None,
        }
    }
}

/// A built-in's support procedure has its name, after `sno_` if Icon has taken that.
pub fn builtin_procedure(builtin: Builtin) -> String {
    let name = builtin.signature().name.to_ascii_lowercase();
    let prefixed = format!("sno_{name}");
    if library::is_procedure(&prefixed) { prefixed } else { name }
}
