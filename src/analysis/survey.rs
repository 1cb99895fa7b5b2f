//! Which of SNOBOL4's dynamic features a program uses, and how far each can reach.
//!
//! Text compiled at run time could do anything. It is taken to use a feature that would change the
//! whole translation only if some string literal mentions that feature; the runtime stops, and
//! names `--general`, if it does so all the same.

use super::occurrence::{Occurrence, Role};
use super::prototype::written_text;
use super::shapes::Shapes;
use super::strings::Strings;
use super::text::Text;
use crate::ir::{Callee, Position, Scan};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::source::Span;

/// The place that makes a program need a feature, if it does.
pub type Cause = Option<Span>;

/// No program is meant to run into a statement limit as high as SPITBOL's default.
const NO_REAL_LIMIT: i64 = i32::MAX as i64;
/// Nor into a length limit as high as SPITBOL's.
const NO_REAL_LENGTH: i64 = 1 << 24;

const STATEMENT_KEYWORDS: [Keyword; 9] = [
    Keyword::Stcount,
    Keyword::Stexec,
    Keyword::Stfcount,
    Keyword::Stno,
    Keyword::Lastno,
    Keyword::File,
    Keyword::Line,
    Keyword::Lastfile,
    Keyword::Lastline,
];

/// Names that can be computed, each with the place that computes them.
#[derive(Default)]
pub struct Reach(Vec<(Shapes, Span)>);

impl Reach {
    pub fn add(&mut self, names: Shapes, cause: Span) {
        if !names.is_empty()
            && !self.0.iter().any(|(known, _)| *known == names || known.is_anything())
        {
            self.0.push((names, cause));
        }
    }

    fn add_everything(&mut self, cause: Cause) {
        if let Some(cause) = cause {
            self.add(Shapes::anything(), cause);
        }
    }

    pub fn cause_for(&self, name: &Name) -> Cause {
        self.0.iter().find(|(names, _)| names.admits(name)).map(|(_, cause)| *cause)
    }

    pub fn admits(&self, name: &Name) -> bool {
        self.cause_for(name).is_some()
    }

    pub fn first_cause(&self) -> Cause {
        self.0.first().map(|(_, cause)| *cause)
    }

    fn lists(&self, text: &[u8]) -> bool {
        self.0.iter().any(|(names, _)| names.lists(text))
    }
}

#[derive(Default)]
pub struct Survey {
    /// `--general` was asked for.
    pub general: Cause,
    pub compiles_text: Cause,
    pub compiles_code: Cause,
    pub counts_statements: Cause,
    pub counts_failures: Cause,
    pub traps_errors: Cause,
    pub handles_errors: Cause,
    pub traces: Cause,
    /// Something looks at calls in progress, so every function takes the general form.
    pub watches_calls: Cause,
    pub limits_length: Cause,
    pub quickscan: bool,
    /// Every pattern is a run-time value.
    pub builds_all_patterns: bool,
    /// Variables that can be found by name.
    pub variables: Reach,
    /// Variables that can be associated with a file or traced.
    pub watched: Reach,
    /// Labels that can be entered by name, other than by a goto in the source.
    pub entries: Reach,
    /// Functions that can be given a meaning other than by a constant DEFINE or DATA.
    pub rebound: Reach,
    pub rebound_unary: Reach,
    pub rebound_binary: Reach,
    /// Functions that can be called or examined by name.
    pub applied: Reach,
}

impl Survey {
    /// The features that the source shows outright. `follow_names` completes the survey.
    pub fn new(text: &Text) -> Self {
        let mut survey =
            Self { general: text.options.general.then(Span::default), ..Self::default() };
        let converts_to = |kind: &str| {
            let to_kind =
                |(_, arguments): &(&Expr, &[Expr])| match arguments.get(1).and_then(written_text) {
                    Some(target) => target.eq_ignore_ascii_case(kind.as_bytes()),
                    None => text.mentions.whole.contains(&Name::new(kind)),
                };
            text.calls_of(Builtin::Convert).find(to_kind).map(|(call, _)| call.span)
        };
        let code = survey.use_of(text, Builtin::Code).or_else(|| converts_to("CODE"));
        survey.compiles_text =
            survey.use_of(text, Builtin::Eval).or_else(|| converts_to("EXPRESSION")).or(code);
        survey.compiles_code = code.or(survey.use_of(text, Builtin::Code));

        let sets = |keyword, harmless: fn(i64) -> bool| survey.setting_of(text, keyword, harmless);
        let reads = |keyword| {
            let read =
                text.uses_of_keyword(keyword).iter().find(|occurrence| !occurrence.is_write());
            read.map(|occurrence| occurrence.expr.span).or(survey.hidden_keyword(text, keyword))
        };
        let handles_errors = survey.use_of(text, Builtin::Setexit);
        let traps_errors = sets(Keyword::Errlimit, |limit| limit == 0).or(handles_errors);
        let traces = [Builtin::Trace, Builtin::Stoptr]
            .iter()
            .find_map(|&builtin| survey.use_of(text, builtin));
        let traces = traces.or(sets(Keyword::Ftrace, |count| count == 0));
        let counts_statements = (STATEMENT_KEYWORDS.into_iter().find_map(reads))
            .or(sets(Keyword::Stlimit, |limit| !(0..NO_REAL_LIMIT).contains(&limit)))
            .or(traces)
            .or(handles_errors);
        let names_failures = text.mentions.whole.contains(&Name::new("STFCOUNT"));
        let counts_failures = reads(Keyword::Stfcount).or(traces.filter(|_| names_failures));
        let watches_calls =
            reads(Keyword::Fnclevel).or(reads(Keyword::Rtntype)).or(traces).or(handles_errors);
        let limits_length = sets(Keyword::Maxlngth, |length| length >= NO_REAL_LENGTH);
        let quickscan = sets(Keyword::Fullscan, |on| on != 0).is_some()
            || text.options.quickscan && !starts_fullscan(text);
        Self {
            counts_statements,
            counts_failures,
            traps_errors,
            handles_errors,
            traces,
            watches_calls,
            limits_length,
            quickscan,
            ..survey
        }
    }

    /// Whether code that is not in sight can assign to any variable.
    pub fn has_opaque_variables(&self, text: &Text) -> bool {
        self.compiles_text.or(text.computed_define).or(self.hidden(text, Builtin::Define)).is_some()
            || self.hidden(text, Builtin::Input).is_some()
    }

    pub fn follow_names(&mut self, text: &Text, strings: &mut Strings) {
        self.follow_functions(text, strings);
        self.follow_associations(text, strings);
        self.follow_variables(text, strings);
        let is_pattern = |builtin: &&Builtin| {
            matches!(builtin, Builtin::Arbno | Builtin::Fence)
                || Position::of(**builtin).is_some()
                || Scan::of(**builtin).is_some()
        };
        let mut primitives = Builtin::ALL
            .iter()
            .filter(is_pattern)
            .map(|builtin| Name::new(builtin.signature().name));
        self.builds_all_patterns = self.limits_length.and(self.traps_errors).is_some()
            || primitives
                .any(|name| text.is_defined(&name) || self.rebinds(text, &Callee::Function(name)));
    }

    fn follow_functions(&mut self, text: &Text, strings: &mut Strings) {
        for builtin in
            [Builtin::Apply, Builtin::Arg, Builtin::Local, Builtin::Field, Builtin::Function]
        {
            for (call, arguments) in text.calls_of(builtin) {
                self.applied.add(strings.of_argument(arguments, 0), call.span);
            }
            self.applied.add_everything(self.hidden(text, builtin));
        }
        for (call, arguments) in text.calls_of(Builtin::Opsyn) {
            let (names, arity) =
                (strings.of_argument(arguments, 0), strings.of_argument(arguments, 2));
            self.applied.add(strings.of_argument(arguments, 1), call.span);
            for (reach, operands) in
                [(&mut self.rebound_unary, "1"), (&mut self.rebound_binary, "2")]
            {
                if arity.admits(&Name::new(operands)) {
                    reach.add(names.clone(), call.span);
                }
            }
            self.rebound.add(names, call.span);
        }
        for (call, arguments) in text.calls_of(Builtin::Unload) {
            self.rebound.add(strings.of_argument(arguments, 0), call.span);
        }
        for (call, arguments) in
            text.calls_of(Builtin::Define).filter(|(call, _)| text.definition_at(call).is_none())
        {
            let names = strings.of_argument(arguments, 0).before_parenthesis();
            let labels = strings.of_argument(arguments, 1);
            if labels.admits(&Name::new("")) {
                self.entries.add(names.clone(), call.span);
            }
            self.entries.add(labels, call.span);
            self.rebound.add(names, call.span);
        }
        for builtin in [Builtin::Setexit, Builtin::Labelcode] {
            for (call, arguments) in text.calls_of(builtin) {
                self.entries.add(strings.of_argument(arguments, 0), call.span);
            }
            self.entries.add_everything(self.hidden(text, builtin));
        }
        let (define, opsyn) =
            (self.hidden(text, Builtin::Define), self.hidden(text, Builtin::Opsyn));
        let data = text.computed_data.or(self.hidden(text, Builtin::Data));
        self.entries.add_everything(self.traces.or(self.handles_errors).or(define));
        self.rebound.add_everything(define.or(opsyn).or(data));
        self.rebound_unary.add_everything(opsyn);
        self.rebound_binary.add_everything(opsyn);
        self.applied.add_everything(self.compiles_text.or(self.traces).or(opsyn));
    }

    fn follow_associations(&mut self, text: &Text, strings: &mut Strings) {
        self.watched.add_everything(self.traces);
        for builtin in [Builtin::Input, Builtin::Output, Builtin::Detach] {
            for (call, arguments) in text.calls_of(builtin) {
                self.watched.add(strings.of_argument(arguments, 0), call.span);
            }
            self.watched.add_everything(self.hidden(text, builtin));
        }
        // Whatever touches a standard unit changes what INPUT or OUTPUT does.
        let on_unit =
            [Builtin::Endfile, Builtin::Rewind, Builtin::Backspace, Builtin::Set, Builtin::Eject]
                .map(|b| (b, 0));
        for (builtin, position) in
            on_unit.into_iter().chain([(Builtin::Input, 1), (Builtin::Output, 1)])
        {
            for (call, arguments) in text.calls_of(builtin) {
                let units = strings.of_argument(arguments, position);
                for (unit, variable) in [("5", "INPUT"), ("6", "OUTPUT")] {
                    if units.admits(&Name::new(unit)) || units.admits(&Name::new("")) {
                        self.watched.add(Shapes::exactly(variable.as_bytes()), call.span);
                    }
                }
            }
        }
        for keyword in [Keyword::Input, Keyword::Output] {
            if let Some(cause) = self.setting_of(text, keyword, |on| on != 0) {
                self.watched.add(Shapes::exactly(keyword.name().as_bytes()), cause);
                self.watched.add(Shapes::exactly(b"TERMINAL"), cause);
            }
        }
    }

    fn follow_variables(&mut self, text: &Text, strings: &mut Strings) {
        let every_variable =
            [Builtin::Clear, Builtin::Dump].iter().find_map(|&builtin| self.use_of(text, builtin));
        let dumps = self.setting_of(text, Keyword::Dump, |level| level == 0);
        let defines = text.computed_define.or(self.hidden(text, Builtin::Define));
        let values = self.hidden(text, Builtin::Value);
        self.variables
            .add_everything(self.compiles_text.or(defines).or(every_variable).or(dumps).or(values));
        for occurrence in text.occurrences.iter().flatten() {
            if let ExprKind::Unary(b'$', name) = &occurrence.expr.kind {
                self.variables.add(strings.of(name), occurrence.expr.span);
            }
        }
        for (call, arguments) in text.calls_of(Builtin::Value) {
            self.variables.add(strings.of_argument(arguments, 0), call.span);
        }
    }

    /// Whether a function or operator may have a meaning that no constant definition gives it.
    pub fn rebinds(&self, text: &Text, callee: &Callee) -> bool {
        let (reach, name) = match callee {
            Callee::Function(name) if Builtin::named(name.bytes()).is_none() => {
                return self.rebound.admits(name);
            }
            Callee::Function(name) => (&self.rebound, name.clone()),
            Callee::Unary(operator) => (&self.rebound_unary, Name::new([*operator])),
            Callee::Binary(b'^') if self.rebound_binary.lists(b"**") => return true,
            Callee::Binary(operator) => (&self.rebound_binary, Name::new([*operator])),
        };
        let mentioned = || {
            let is_power =
                *callee == Callee::Binary(b'^') && text.mentions.whole.contains(&Name::new("**"));
            is_power || text.mentions.whole.contains(&name) || text.mentions.called.contains(&name)
        };
        // A call through the table would fail with the operand, which is not what `~` does.
        let is_negation = *callee == Callee::Unary(b'~');
        reach.first_cause().is_some()
            && (self.general.is_some() && !is_negation
                || reach.lists(name.bytes())
                || reach.admits(&name) && mentioned())
    }

    /// Where a built-in is called, in sight or not.
    pub fn use_of(&self, text: &Text, builtin: Builtin) -> Cause {
        text.use_of(builtin).or(self.hidden(text, builtin))
    }

    /// Where a built-in may be called with arguments that are not in sight.
    fn hidden(&self, text: &Text, builtin: Builtin) -> Cause {
        let name = Name::new(builtin.signature().name);
        let by_name = || text.use_of(Builtin::Apply).or(text.use_of(Builtin::Opsyn));
        let in_text = self.compiles_text.filter(|_| text.mentions.called.contains(&name));
        self.general
            .or(in_text)
            .or_else(|| by_name().filter(|_| text.mentions.whole.contains(&name)))
    }

    fn hidden_keyword(&self, text: &Text, keyword: Keyword) -> Cause {
        self.general.or(self.compiles_text.filter(|_| text.mentions.keywords.contains(&keyword)))
    }

    /// Where a keyword may be given a value other than a constant that is `harmless`.
    fn setting_of(&self, text: &Text, keyword: Keyword, harmless: fn(i64) -> bool) -> Cause {
        let matters = |occurrence: &&Occurrence| match occurrence.role {
            Role::Value => false,
            Role::Assigned(value) => !written_integer(value).is_some_and(harmless),
            _ => true,
        };
        let setting = text.uses_of_keyword(keyword).iter().find(matters);
        setting.map(|occurrence| occurrence.expr.span).or(self.hidden_keyword(text, keyword))
    }
}

fn written_integer(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Integer(number) => Some(*number),
        ExprKind::Unary(b'-', operand) => written_integer(operand)?.checked_neg(),
        ExprKind::Assign(_, value) => written_integer(value),
        _ => None,
    }
}

/// Whether `&FULLSCAN` is assigned before anything can be matched.
fn starts_fullscan(text: &Text) -> bool {
    let is_fullscan =
        |place: &Expr| matches!(&place.kind, ExprKind::Keyword(name) if name.is("FULLSCAN"));
    for (statement, occurrences) in text.program.statements.iter().zip(&text.occurrences) {
        if matches!(&statement.body, Some(Expr { kind: ExprKind::Assign(place, _), .. }) if is_fullscan(place))
        {
            return text.program.start.is_none();
        }
        let may_match =
            |o: &Occurrence| matches!(o.expr.kind, ExprKind::Match { .. } | ExprKind::Call(..));
        if statement.on_success.is_some()
            || statement.on_failure.is_some()
            || occurrences.iter().any(may_match)
        {
            break;
        }
    }
    false
}
