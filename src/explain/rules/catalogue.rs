//! Each rule in the paper's notation, with its section and how ours departs from it.
//!
//! A right side is a template in Icon. `{σ1}` is σ of the operand at that index, `{σ}` of the
//! whole expression, and `{σ, }` of all the operands with that between them. `{p}` is the name of
//! the matching procedure.

use crate::ir::{Position, Scan, Timing};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{Expr, ExprKind};
use crate::transform::Rule;

pub struct Entry {
    pub transformation: &'static str,
    pub right: String,
    pub section: Option<&'static str>,
    pub remark: Option<&'static str>,
}

impl Entry {
    fn new(transformation: &'static str, section: &'static str, right: impl Into<String>) -> Self {
        Self { transformation, right: right.into(), section: Some(section), remark: None }
    }

    fn beyond(right: &str, remark: &'static str) -> Self {
        Self { transformation: "ρ", right: right.into(), section: None, remark: Some(remark) }
    }

    fn but(self, remark: &'static str) -> Self {
        Self { remark: Some(remark), ..self }
    }
}

pub fn entry(rule: Rule, expr: &Expr) -> Entry {
    let (rho, delta) = (
        |section, right| Entry::new("ρ", section, right),
        |section, right| Entry::new("δ", section, right),
    );
    match rule {
        Rule::Auxiliary => Entry::new("bind", "4.3", "an auxiliary identifier, set when the pattern is built"),
        Rule::RhoString => rho("4.4.3", "={σ}"),
        Rule::RhoProcedure => rho("4.4.3", "{p}()"),
        Rule::RhoValue => Entry::beyond("matches({σ})", "the paper takes every type as given; this value is examined when it is matched"),
        Rule::RhoClosure => Entry::beyond("bound_pattern({…})", "the auxiliary identifiers of §4.3 are held by the value, so each pattern that is built keeps its own"),
        Rule::RhoPredicate => rho("4.4.3", "({σ0} & move(0))"),
        Rule::RhoDeferred => rho("4.3", "{ρ0}"),
        Rule::RhoPosition(position) => positional(position),
        Rule::RhoScan(scan) => lexical(scan),
        Rule::RhoConcatenation => rho("4.4.3", "{ρ || }"),
        Rule::RhoAlternation => rho("4.4.3", "{ρ | }"),
        Rule::RhoArbno => rho("4.4.4", "arbno({ρ0})").but("the paper's arbno recurses for ever on a pattern that matches the null string; ours stops repeating there"),
        Rule::RhoOnce => Entry::beyond("once({ρ0})", "FENCE(P) is later than the paper; it matches P and hides P's alternatives"),
        Rule::RhoPrimitive(keyword) => primitive(keyword),
        Rule::RhoCapture(Timing::Immediate) => rho("4.4.5", ".({σ1} := {ρ0})").but("the paper's assignment gives the variable, which a later capture could change; ours gives its value"),
        Rule::RhoCapture(Timing::Reversible) => rho("4.4.5", ".({σ1} <- {ρ0})").but("the paper's approximation is exact here, since nothing sees the variable until the match ends"),
        Rule::RhoCapture(Timing::Pending) => rho("4.4.5", "later({σ1}, {ρ0})").but("the paper's `<-` could be seen to assign too early, so this waits until the match succeeds"),
        Rule::RhoCursor => rho("4.4.5", "(({σ0} := &pos - 1) & move(0))"),
        Rule::SigmaConcatenation => Entry::new("σ", "4.5", "{σ || }").but("a null operand leaves the other as it is, so predicates are tested first and add nothing"),
        Rule::SigmaFunction(builtin) => function("σ", builtin).but("Icon's functions differ from SNOBOL4's at the edges; a support procedure stands in where that could show"),
        Rule::IotaFunction(builtin) => function("ι", builtin),
        Rule::IotaArithmetic => {
            let operator = if let ExprKind::Binary(operator, ..) = expr.kind { operator } else { b'+' };
            Entry::new("ι", "4.5", format!("{{ι0}} {} {{ι1}}", char::from(operator)))
                .but("the paper trusts Icon's conversions; ours are SNOBOL4's, in which the null string is 0 and integers have 64 bits")
        }
        Rule::DeltaAssignment => match expr.operands()[0].kind {
            ExprKind::Keyword(ref name) if name.is("ANCHOR") => delta("4.7", "anchor := {ι1}"),
            ExprKind::Variable(ref name) if name.is("OUTPUT") => delta("4.2", "write({σ1})"),
            _ => delta("4.2", "{σ0} := {σ1}"),
        },
        Rule::DeltaConstant => delta("4.2", "constant {σ0} = {σ1}").but("the variable is assigned only here, so the assignment becomes its declaration"),
        Rule::DeltaProcedure => delta("4.2", "procedure {p}() suspend {ρ1} end"),
        Rule::DeltaMatch => delta("4.6", "{σ0} ? (init & {ρ1})").but("smatch is written in place, and consults &ANCHOR only where its value is not known"),
        Rule::DeltaReplacement => delta("4.6", "{σ0} ?:= before({ρ1}) || {σ2} || tab(0)").but("the paper's srepl evaluates the replacement before matching; SNOBOL4 does so afterwards, and only on success"),
        Rule::DeltaKeyword => delta("4.7", "nothing").but("the keyword's value is known wherever it matters, so no code sets it or consults it"),
    }
}

fn positional(position: Position) -> Entry {
    const LEFTWARD: &str = "the paper's tab would move left, where TAB and RTAB fail";
    let rho = |right| Entry::new("ρ", "4.4.1", right);
    match position {
        Position::Len => rho("move({ι0})"),
        Position::Pos => rho("(pos({ι0} + 1) & move(0))"),
        Position::Rpos => rho("(pos(-{ι0}) & move(0))"),
        Position::Tab => rho("tab(&pos <= {ι0} + 1)").but(LEFTWARD),
        Position::Rtab => rho("tab(&pos <= *&subject + 1 - {ι0})").but(LEFTWARD),
    }
}

fn lexical(scan: Scan) -> Entry {
    let rho = |right| Entry::new("ρ", "4.4.2", right);
    match scan {
        Scan::Any => rho("tab(any({σ0}))"),
        Scan::NotAny => rho("tab(any(~{σ0}))"),
        Scan::Span => rho("tab(many({σ0}))"),
        Scan::Break => rho("tab(upto({σ0}) \\ 1)")
            .but("the paper stops upto with braces, which no longer limit a generator"),
        Scan::BreakX => rho("tab(upto({σ0}))"),
    }
}

fn primitive(keyword: Keyword) -> Entry {
    const ONE_LEVEL: &str =
        "the paper's `fail` leaves one procedure only; ours ends the whole match, from any depth";
    let rho = |section, right| Entry::new("ρ", section, right);
    match keyword {
        Keyword::Arb => rho("4.4.4", "tab(&pos to *&subject + 1)"),
        Keyword::Bal => rho("4.4.4", "balanced()")
            .but("the paper's bbal recurses through arbno; ours counts parentheses"),
        Keyword::Rem => rho("4.4.1", "tab(0)"),
        Keyword::Fence => rho("4.4.6", "fence()").but(ONE_LEVEL),
        Keyword::Abort => rho("4.4.6", "abort()").but(ONE_LEVEL),
        Keyword::Succeed => rho("4.4.6", "succeed()"),
        _ => rho("4.4.6", "&fail"),
    }
}

fn function(transformation: &'static str, builtin: Builtin) -> Entry {
    let comparison = |operator| format!("{{ι0}} {operator} {{ι1}}");
    let right = match builtin {
        Builtin::Eq => comparison("="),
        Builtin::Ne => comparison("~="),
        Builtin::Lt => comparison("<"),
        Builtin::Le => comparison("<="),
        Builtin::Gt => comparison(">"),
        Builtin::Ge => comparison(">="),
        Builtin::Remdr => comparison("%"),
        Builtin::Size => "*{σ0}".into(),
        Builtin::Dupl => "repl({σ0}, {ι1})".into(),
        _ => format!("{}({{{transformation}, }})", builtin.signature().name.to_lowercase()),
    };
    Entry::new(transformation, "4.5", right)
}
