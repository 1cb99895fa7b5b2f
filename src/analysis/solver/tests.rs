//! A few lines of SNOBOL4, and the fact that must follow from them.

use super::{Meaning, Solution, solve};
use crate::analysis::source::SourceIndex;
use crate::analysis::source::settle::number;
use crate::analysis::source::world::closed_names;
use crate::ir::Types;
use crate::options::Options;
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{ExprId, ExprKind, GotoTarget, Name, Program, Statement};
use crate::syntax::{NoIncludes, parse};

struct Solved {
    program: Program,
    solution: Solution,
}

fn solved(source: &str) -> Solved {
    solved_with(source, &Options::default())
}

fn solved_with(source: &str, options: &Options) -> Solved {
    let parsed = parse("test.sno", format!("{source}\nEND\n").as_bytes(), options, &mut NoIncludes);
    assert_eq!(parsed.diagnostics, []);
    let mut program = parsed.program;
    number(&mut program);
    let solution = {
        let source = SourceIndex::new(&program, options);
        solve(&source, if options.closed { closed_names(&source) } else { Default::default() })
    };
    Solved { program, solution }
}

impl Solved {
    fn statement(&self, label: &str) -> &Statement {
        let has_label = |it: &&Statement| it.label == Some(Name::new(label));
        self.program.statements.iter().find(has_label).expect(label)
    }

    /// The value that the labelled statement assigns, or else its whole body.
    fn at(&self, label: &str) -> ExprId {
        let body = self.statement(label).body.as_ref().expect(label);
        if let ExprKind::Assign(_, value) = &body.kind { value.id } else { body.id }
    }

    fn runs(&self, label: &str) -> bool {
        self.solution.reaches(self.at(label))
    }

    fn types(&self, label: &str) -> Types {
        self.solution.types(self.at(label)).unwrap_or(Types::NONE)
    }

    fn labels(&self, label: &str) -> Vec<String> {
        let goto = self.statement(label).on_success.as_ref().expect(label);
        let GotoTarget::Computed(place) = &goto.target else { panic!("{label} names its label") };
        let is_defined =
            |name: &&Name| self.program.statements.iter().any(|it| it.label.as_ref() == Some(name));
        let mut labels: Vec<_> =
            self.solution.labels(place.id).filter(is_defined).map(Name::to_string).collect();
        labels.sort();
        labels
    }

    /// Those of the names, which spaces separate, that are used so.
    fn among(&self, names: &str, usage: fn(&super::solution::NameUse) -> super::Cause) -> String {
        let is_used = |name: &&str| usage(self.solution.of(&Name::new(*name))).is_some();
        names.split(' ').filter(is_used).collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn a_function_that_nothing_calls_has_no_effect() {
    let it = solved(" DEFINE('DEBUG(X)') :(M);DEBUG TRACE(X); EVAL(X) :(RETURN);M OUTPUT = 1");
    assert!(!it.runs("DEBUG") && it.runs("M"));
    assert_eq!((it.solution.use_of(Builtin::Trace), it.solution.compiles_text), (None, None));
}

#[test]
fn a_switch_that_is_never_set_keeps_its_code_dormant() {
    let rest = " DIFFER(VERBOSE) :F(M);SAY EVAL(INPUT);M OUTPUT = 1";
    assert!(!solved(rest).runs("SAY"));
    assert!(solved(&format!(" VERBOSE = INPUT;{rest}")).runs("SAY"));
}

#[test]
fn a_name_is_followed_through_a_parameter() {
    let it = solved(" DEFINE('SET(N,V)') :(M);SET $N = V :(RETURN);M SET(.A,1); SET('B',2); C = 3");
    assert_eq!(it.among("A B C N V", |usage| usage.assigned), "A B");
    assert_eq!(it.among("A B C", |usage| usage.read), "");
}

#[test]
fn reading_by_name_is_not_assigning() {
    let it = solved(" N = 1; OUTPUT = $INPUT;USE M = N");
    assert_eq!(it.among("N M", |usage| usage.read), "N M");
    assert_eq!(it.among("N M", |usage| usage.assigned), "");
    assert!(it.types("USE").within(Types::INTEGER));
}

#[test]
fn a_wrapper_associates_only_the_variables_that_it_is_given() {
    let it =
        solved(" DEFINE('OPEN(V,F)') :(M);OPEN INPUT(V,7,,F) :(RETURN);M OPEN(.IN,'f'); X = IN");
    assert_eq!(it.among("IN X V", |usage| usage.associated.or(usage.watched)), "IN");
}

#[test]
fn labels_are_followed_through_a_table() {
    let it = solved(
        " T = TABLE(); T<'+'> = 'ADD'; T<'-'> = .SUB;GO :($T<INPUT>);ADD X = 1;SUB X = 2 :(END);MUL X = 3",
    );
    assert_eq!(it.labels("GO"), ["ADD", "SUB"]);
    assert!(!it.runs("MUL"));
}

#[test]
fn a_prefix_bounds_the_labels() {
    let it = solved("GO :($('G.' INPUT));G.A X = 1;G.B X = 2;H.A X = 3");
    assert_eq!(it.labels("GO"), ["G.A", "G.B"]);
}

#[test]
fn a_match_bounds_what_it_captures() {
    let it =
        solved("GO INPUT ('ADD' | 'SUB') . OP :S($OP)F(END);ADD X = 1;SUB X = 2 :(END);MUL X = 3");
    assert_eq!(it.labels("GO"), ["ADD", "SUB"]);
}

#[test]
fn types_are_followed_through_fields_elements_and_results() {
    let it = solved(
        " DATA('BOX(ITEM)'); DEFINE('OUT(B)') :(M);OUT OUT = ITEM(B) :(RETURN)
M A = ARRAY(3,BOX(1.5)); A<2> = BOX(2.5);USE X = OUT(A<INPUT>)",
    );
    assert_eq!(it.types("USE"), Types::REAL);
}

#[test]
fn two_tables_keep_their_elements_apart() {
    let it = solved(" S = TABLE(); N = TABLE(); S<1> = LEN(1); N<1> = 2.5;USE X = N<INPUT>");
    assert_eq!(it.types("USE"), Types::REAL | Types::NULL);
}

#[test]
fn a_call_is_undefined_only_where_it_can_precede_its_definition() {
    let rest = ";USE X = F() :(END);INIT DEFINE('F()') :(RETURN);F :(RETURN)";
    let may_be_undefined = |start: &str| {
        let it = solved(&format!(" DEFINE('INIT()'); {start}{rest}"));
        it.solution.targets(it.at("USE")).contains(&Meaning::Undefined)
    };
    assert!(!may_be_undefined("INIT()"));
    assert!(may_be_undefined("DIFFER(INPUT) INIT()"));
}

#[test]
fn a_synonym_has_its_originals_meaning() {
    let it = solved(" OPSYN('LENGTH','SIZE');USE X = LENGTH(INPUT)");
    assert_eq!(it.solution.targets(it.at("USE")), [Meaning::Builtin(Builtin::Size)]);
}

#[test]
fn apply_calls_only_the_names_that_reach_it() {
    let it = solved(
        " DEFINE('F()'); DEFINE('G()'); N = 'F'; APPLY(N) :(END);F F = 1 :(RETURN);G G = 2 :(RETURN)",
    );
    assert!(it.runs("F") && !it.runs("G"));
}

#[test]
fn a_template_reaches_only_what_it_can_spell() {
    let it = solved(" RATE = 2; OTHER = 3; X = EVAL('RATE * ' SIZE(INPUT))");
    assert_eq!(it.solution.unknown_text, None);
    assert_eq!(it.among("RATE OTHER", |usage| usage.read), "RATE");
}

#[test]
fn a_hole_that_could_close_its_quotes_makes_the_text_unknown() {
    assert!(solved(" X = EVAL(\"F('\" INPUT \"')\")").solution.unknown_text.is_some());
    let tame = " INPUT SPAN('ABC') . W; X = EVAL(\"F('\" W \"')\")";
    assert_eq!(solved(tame).solution.unknown_text, None);
}

#[test]
fn a_deferred_call_sees_only_the_captures_that_it_reads() {
    let it = solved(" DEFINE('F()') :(M);F F = A :(RETURN);M INPUT LEN(1) . A LEN(1) . B *F()");
    let is_seen = |name| it.solution.of(&Name::new(name)).is_seen_in_matches;
    assert_eq!(["A", "B"].map(is_seen), [true, false]);
}

#[test]
fn a_local_is_shared_only_with_a_callee_that_uses_it() {
    let it =
        solved(" DEFINE('F(A,B)'); DEFINE('G()') :(M);F G() :(RETURN);G G = B :(RETURN);M F(1,2)");
    let is_shared = |name| it.solution.functions[&0].variables[&Name::new(name)].1;
    assert_eq!(["A", "B"].map(is_shared), [false, true]);
}

#[test]
fn quickscan_matters_only_before_fullscan_is_turned_on() {
    let options = Options { quickscan: true, ..Options::default() };
    let it = solved_with("EARLY INPUT *P; &FULLSCAN = 1;LATE INPUT *P", &options);
    let is_sensitive = |label| it.solution.is_sensitive_to_quickscan(it.at(label));
    assert_eq!(["EARLY", "LATE"].map(is_sensitive), [true, false]);
}

#[test]
fn a_keyword_in_known_text_is_seen() {
    let it = solved(" X = EVAL('&STCOUNT + ' SIZE(INPUT))");
    assert!(it.solution.keywords_named.contains_key(&Keyword::Stcount));
}

#[test]
fn a_trapped_error_makes_any_statement_fail() {
    let rest = " Y = 'a'; X = 1 / Y :S(END);CAUGHT X = 2";
    assert!(!solved(rest).runs("CAUGHT"));
    assert!(solved(&format!(" &ERRLIMIT = 1;{rest}")).runs("CAUGHT"));
}

#[test]
fn a_closed_name_is_one_that_the_source_spells_out() {
    let options = Options { closed: true, ..Options::default() };
    let it = solved_with(" A = 'B'; B = .C; C = SUM.X; D = $('SUM.' INPUT); $INPUT = 1", &options);
    assert_eq!(it.among("A B C D SUM.X", |usage| usage.assigned), "B C SUM.X");
}
