//! The machinery that a program needs throughout, each with the place that makes it so.

use crate::analysis::solver::{Cause, Solution, Texts};
use crate::analysis::source::SourceIndex;
use crate::analysis::source::occurrence::{Occurrence, Role};
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::ExprId;
use crate::syntax::source::Span;

/// No program is meant to run into a statement limit as high as SPITBOL's default.
const NO_REAL_LIMIT: i64 = i32::MAX as i64;
/// Nor into a length limit as high as SPITBOL's, unless it traps errors.
const NO_REAL_LENGTH: i64 = 1 << 24;
/// A limit below this is set to be run into, and not to give the program room.
const SHORT_LENGTH: usize = 5000;

/// The keywords that say where control is, and where it has just been.
pub const PRESENT_PLACE: [Keyword; 3] = [Keyword::Stno, Keyword::Line, Keyword::File];
pub const LAST_PLACE: [Keyword; 3] = [Keyword::Lastno, Keyword::Lastline, Keyword::Lastfile];

pub struct Needs {
    /// `--general` was asked for.
    pub general: Cause,
    pub counts_statements: Cause,
    pub sets_limit: Cause,
    /// The count may reach that limit.
    pub limits_statements: Cause,
    /// Something that is not a plain read asks where control is, so every run must say.
    pub notes_all_lines: Cause,
    pub notes_lines: Cause,
    /// Nothing but the trace of a variable can show where control is.
    pub notes_only_for_traces: bool,
    /// Something can happen between any two statements, so each is counted by itself.
    pub steps_singly: Cause,
    pub counts_failures: Cause,
    pub traps_errors: Cause,
    pub handles_errors: Cause,
    pub traces: Cause,
    /// Any variable, label or function may be traced.
    pub traces_everything: Cause,
    /// Something looks at calls in progress, so every function takes the general form.
    pub watches_calls: Cause,
    pub limits_length: Cause,
    /// A subject may have been made before that limit was set, and so be longer.
    checks_captures: Cause,
    /// No string of this length is ever too long.
    pub safe_length: usize,
    /// Every variable may be printed.
    pub dumps: Cause,
    /// So may the keywords that count statements and calls.
    pub dumps_counts: Cause,
    /// `&INPUT` or `&OUTPUT` may be turned off.
    pub switches_files: Cause,
    pub quickscan: bool,
}

impl Needs {
    pub fn new(source: &SourceIndex, solution: &Solution) -> Self {
        let sets = |keyword, harmless: fn(i64) -> bool| {
            let is_harmless = |texts: &Texts| {
                let number = |text: String| if text.is_empty() { Ok(0) } else { text.parse() };
                texts.finite().is_some_and(|all| {
                    all.iter().all(|it| number(it.to_string()).is_ok_and(harmless))
                })
            };
            let mut settings = solution.keywords_set.get(&keyword).into_iter().flatten();
            settings.find(|(_, texts)| !is_harmless(texts)).map(|(span, _)| *span)
        };
        let reads = |keywords: &[Keyword]| {
            keywords.iter().filter_map(|it| solution.keywords_read.get(it)).min().copied()
        };
        let reads_indirectly = |keyword: &Keyword| {
            let is_indirect = |it: &&Occurrence| {
                (it.deferred || !matches!(it.role, Role::Value)) && solution.reaches(it.expr.id)
            };
            let written = source.uses_of_keyword(*keyword).iter().find(is_indirect);
            written.map(|it| it.expr.span).or(solution.keywords_named.get(keyword).copied())
        };
        let handles_errors = solution.handles_errors;
        let traps_errors = sets(Keyword::Errlimit, |limit| limit == 0).or(handles_errors);
        let traces_everything =
            solution.traces_everything.or(sets(Keyword::Ftrace, |count| count == 0));
        let traces = solution.use_of(Builtin::Trace).or(traces_everything);
        let dumps = solution.dumps.or(sets(Keyword::Dump, |level| level == 0));
        let dumps_counts = dumps.filter(|_| source.options.dialect.rules().starred_traces);
        let sets_limit = sets(Keyword::Stlimit, |limit| !(0..NO_REAL_LIMIT).contains(&limit));
        let in_text = [Keyword::Stlimit, Keyword::Stfcount]
            .iter()
            .find_map(|it| solution.keywords_named.get(it).copied());
        let asks_for_count =
            reads(&[Keyword::Stcount, Keyword::Stexec]).or(in_text).or(dumps_counts);
        // A closed program's limit is taken for a guard against runaways.
        let limit = sets_limit
            .filter(|_| !source.options.is_closed() || asks_for_count != dumps_counts)
            .or(solution.keywords_named.get(&Keyword::Stlimit).copied());
        let counts_statements = limit.or(asks_for_count);
        let indirect_place = PRESENT_PLACE.iter().chain(&LAST_PLACE).find_map(reads_indirectly);
        let notes_all_lines = indirect_place.or(traces).or(dumps_counts);
        let steps_singly = traces_everything
            .or(handles_errors)
            .or(limit.filter(|_| traps_errors.or(dumps).is_some()));
        let counts_failures = reads(&[Keyword::Stfcount])
            .or(traces_everything.filter(|_| source.mentions.has_whole(b"STFCOUNT")));
        let shows_depth = traces.filter(|_| source.options.dialect == Dialect::Spitbol);
        let lowers_length = sets(Keyword::Maxlngth, |length| length >= NO_REAL_LENGTH);
        let first_length = source.options.dialect.rules().maxlngth;
        let safe_length = least_setting(solution, Keyword::Maxlngth).min(first_length as usize);
        let has_real_length = safe_length < u32::MAX as usize;
        Self {
            general: source.options.general.then(Span::default),
            counts_statements: counts_statements.or(steps_singly),
            sets_limit,
            limits_statements: limit,
            notes_lines: notes_all_lines.or(reads(&LAST_PLACE)).or(steps_singly),
            notes_all_lines,
            notes_only_for_traces: counts_statements
                .or(indirect_place)
                .or(reads(&LAST_PLACE))
                .is_none()
                && traces.is_some(),
            steps_singly,
            counts_failures,
            traps_errors,
            handles_errors,
            traces,
            traces_everything,
            watches_calls: reads(&[Keyword::Fnclevel, Keyword::Rtntype])
                .or(traces_everything)
                .or(handles_errors)
                .or(shows_depth),
            limits_length: lowers_length.or(traps_errors.filter(|_| has_real_length)),
            checks_captures: lowers_length
                .filter(|_| traps_errors.is_some() || safe_length < SHORT_LENGTH),
            safe_length,
            dumps,
            dumps_counts,
            switches_files: sets(Keyword::Input, |on| on != 0)
                .or(sets(Keyword::Output, |on| on != 0)),
            quickscan: solution.may_quickscan,
        }
    }

    /// The keywords of statements and calls that the translation does not keep up everywhere.
    pub fn unkept_keywords(&self) -> Vec<Keyword> {
        let counts = self.counts_statements;
        let groups: [(&[Keyword], Cause); 6] = [
            (&[Keyword::Stcount, Keyword::Stexec], counts),
            (&[Keyword::Stlimit], self.limits_statements.or(self.steps_singly)),
            (&[Keyword::Stfcount], self.counts_failures),
            (
                &PRESENT_PLACE,
                self.steps_singly.or(self.notes_all_lines.filter(|_| !self.notes_only_for_traces)),
            ),
            (
                &LAST_PLACE,
                self.steps_singly.or(self.notes_all_lines.filter(|_| !self.notes_only_for_traces)),
            ),
            (&[Keyword::Fnclevel, Keyword::Rtntype], self.watches_calls.or(self.dumps_counts)),
        ];
        groups
            .iter()
            .filter(|(_, cause)| cause.is_none())
            .flat_map(|(all, _)| all.iter().copied())
            .collect()
    }

    /// Whether a pattern, or a match, is left to the matcher that interprets patterns. Only that
    /// one knows quickscan's heuristics, and checks the length of what it captures.
    pub fn interprets(&self, solution: &Solution, id: ExprId) -> bool {
        self.checks_captures.is_some() || solution.is_sensitive_to_quickscan(id)
    }
}

fn least_setting(solution: &Solution, keyword: Keyword) -> usize {
    let least =
        |texts: &Texts| texts.finite()?.iter().map(|it| it.to_string().parse().unwrap_or(0)).min();
    let settings = solution.keywords_set.get(&keyword).into_iter().flat_map(|all| all.values());
    settings.map(|texts| least(texts).unwrap_or(0)).min().unwrap_or(usize::MAX)
}
