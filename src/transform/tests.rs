//! Which form each construct takes. That the forms behave alike is shown by the fixtures.

use super::{Translated, translate};
use crate::ir::{
    ExprKind, Node, Pattern, Repr, RoutineKind, StatementKind, Storage, Timing, Variable,
};
use crate::options::Options;
use crate::syntax::{NoIncludes, parse};

/// Translates statements that are separated by `;`.
fn translated(statements: &str) -> Translated {
    let options = Options::default();
    let parsed =
        parse("test.sno", format!("{statements}\nEND\n").as_bytes(), &options, &mut NoIncludes);
    assert_eq!(parsed.diagnostics, []);
    translate(&parsed.program, &options)
}

impl Translated {
    fn variable(&self, name: &str) -> &Variable {
        self.program.variables.iter().find(|variable| variable.name.is(name)).expect(name)
    }

    fn procedure_names(&self) -> Vec<String> {
        self.program.procedures.iter().map(|procedure| procedure.name.to_string()).collect()
    }

    fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let statements =
            self.program.routines.iter().flat_map(|routine| &routine.body).map(Node::Statement);
        let patterns =
            self.program.procedures.iter().map(|procedure| Node::Pattern(&procedure.pattern));
        statements.chain(patterns).flat_map(Node::descendants)
    }

    fn count(&self, wanted: impl Fn(&StatementKind) -> bool) -> usize {
        self.nodes()
            .filter(|node| matches!(node, Node::Statement(statement) if wanted(&statement.kind)))
            .count()
    }

    fn timings(&self) -> Vec<Timing> {
        let timing = |node| {
            if let Node::Pattern(Pattern::Capture(_, capture)) = node {
                Some(capture.timing)
            } else {
                None
            }
        };
        self.nodes().filter_map(timing).collect()
    }
}

#[test]
fn a_variable_takes_the_type_of_all_its_assignments() {
    let made = translated(
        "L I = I + 1; S = S INPUT; R = 1.5; R = R * I; V = I; V = S; OUTPUT = I S R V :S(L)",
    );
    let reprs = ["I", "S", "R", "V"].map(|name| made.variable(name).repr);
    assert_eq!(reprs, [Repr::Integer, Repr::Text, Repr::Real, Repr::Value]);
}

#[test]
fn an_integer_that_may_be_printed_while_null_keeps_room_for_null() {
    assert_eq!(translated(" N = DIFFER(INPUT) 1; OUTPUT = N").variable("N").repr, Repr::Number);
    assert_eq!(
        translated(" N = DIFFER(INPUT) 1; OUTPUT = N + 1").variable("N").repr,
        Repr::Integer
    );
}

#[test]
fn a_constant_must_be_assigned_before_it_is_read() {
    assert!(matches!(
        translated(" W = 'a' 'b'; OUTPUT = W").variable("W").storage,
        Storage::Constant(..)
    ));
    assert_eq!(
        translated("L OUTPUT = W; W = 'a'; INPUT :S(L)").variable("W").storage,
        Storage::Global
    );
}

#[test]
fn the_papers_binding_example_has_a_procedure_for_each_assignment() {
    let made = translated(
        " N = 1; P = LEN(N); Q = P 'A'; R = *P 'B'; P = LEN(*N); N = N + 1; 'xA' Q; 'xyB' R; 'x' P",
    );
    assert_eq!(made.procedure_names(), ["P1", "Q", "R", "P2"]);
    assert!(matches!(made.variable("N1").storage, Storage::Constant(..)));
}

#[test]
fn a_grammar_may_refer_to_rules_further_down() {
    let made = translated(" T = 'x' | '(' *E ')'; E = T ARBNO('+' T); INPUT E");
    assert_eq!(made.fallbacks, []);
    assert!(made.program.procedures.iter().all(|procedure| procedure.recursive));
}

#[test]
fn a_pattern_rebuilt_in_a_loop_is_compiled_even_if_an_old_one_lives_on() {
    assert_eq!(translated("L N = N + 1; P = LEN(N) 'x'; INPUT P :S(L)").fallbacks, []);
    let made = translated(" P = FAIL;L P = P | INPUT :S(L); 'x' P");
    assert_eq!((made.procedure_names().len(), made.fallbacks), (0, Vec::new()));
}

#[test]
fn a_capture_is_reversible_unless_the_match_can_see_it() {
    assert_eq!(translated(" INPUT LEN(1) . X 'b'; OUTPUT = X").timings(), [Timing::Reversible]);
    assert_eq!(translated(" INPUT LEN(1) . X *X; OUTPUT = X").timings(), [Timing::Pending]);
    let seen_by_one = translated(" INPUT LEN(1) . X *X; INPUT LEN(2) . X 'b'; OUTPUT = X");
    assert_eq!(seen_by_one.timings(), [Timing::Pending, Timing::Reversible]);
}

#[test]
fn a_local_is_private_unless_a_callee_sees_it() {
    let made = translated(
        " DEFINE('F(A,B)'); DEFINE('G()') :(M);F F = A G() :(RETURN);G G = B :(RETURN);M OUTPUT = F(1,2)",
    );
    assert!(matches!(made.variable("A").storage, Storage::Local(_)));
    assert_eq!(made.variable("B").storage, Storage::Global);
}

#[test]
fn a_call_that_may_precede_its_definition_is_direct_but_checked() {
    let body = " :(END);F F = 1 :(RETURN)";
    let checks = |start: &str| {
        let made = translated(&format!("{start} DEFINE('F()');USE OUTPUT = F(){body}"));
        assert_eq!(made.fallbacks, []);
        made.nodes()
            .any(|node| matches!(node, Node::Expr(it) if matches!(it.kind, ExprKind::Defined(_))))
    };
    assert_eq!([checks(""), checks(" INPUT :F(USE);")], [false, true]);
}

#[test]
fn indirection_costs_only_the_variables_that_it_can_name() {
    let made = translated(" SYM.A = 1; COUNT = COUNT + 1; $('SYM.' INPUT) = COUNT; OUTPUT = SYM.A");
    assert!(made.variable("SYM.A").is_named());
    assert_eq!(made.variable("COUNT").repr, Repr::Integer);
}

#[test]
fn a_bounded_computed_goto_leaves_its_function_plain() {
    let made = translated(
        " DEFINE('F(OP)') :(M);F :($('DO.' OP));DO.A F = 1 :(RETURN);DO.B F = 2 :(RETURN);M OUTPUT = F(INPUT)",
    );
    assert!(
        matches!(made.program.routines[..], [_, ref function] if matches!(function.kind, RoutineKind::Function(_)))
    );
    assert_eq!(made.count(|kind| matches!(kind, StatementKind::Switch { .. })), 1);
}

#[test]
fn nested_loops_become_while_loops_with_no_jump() {
    let made = translated(
        "READ LINE = INPUT :F(END);NEXT LINE 'a' = :F(READ); LINE 'b' :F(NEXT); OUTPUT = LINE :(NEXT)",
    );
    assert_eq!(made.count(|kind| matches!(kind, StatementKind::While { .. })), 2);
    assert_eq!(
        made.count(|kind| matches!(
            kind,
            StatementKind::Break(_) | StatementKind::Continue(_) | StatementKind::Block { .. }
        )),
        0
    );
}

#[test]
fn only_a_loop_with_two_entries_gets_a_dispatcher() {
    let made = translated(
        "TOP X = INPUT :S(TOP); INPUT :S(B);A OUTPUT = INPUT :F(END);B OUTPUT = INPUT :S(A)",
    );
    assert_eq!(
        made.count(|kind| matches!(kind, StatementKind::Dispatch(_, cases) if cases.len() == 2)),
        1
    );
    assert!(matches!(made.program.routines[0].body[0].kind, StatementKind::While { .. }));
}

#[test]
fn gotos_that_would_nest_too_deeply_become_one_dispatch_loop() {
    let tangle: Vec<String> =
        (0..300).map(|n| format!("L{n} OUTPUT = INPUT :S(L{})", (n + 2).min(300))).collect();
    let made = translated(&format!("{}\nL300 OUTPUT = 'done'", tangle.join("\n")));
    assert_eq!(made.count(|kind| matches!(kind, StatementKind::Dispatch(..))), 1);
    assert_eq!(made.count(|kind| matches!(kind, StatementKind::Block { .. })), 0);
}

#[test]
fn only_text_made_at_run_time_needs_the_evaluator() {
    assert!(!translated(" X = 2; OUTPUT = EVAL('X + 1')").program.features.compiles_text);
    assert!(translated(" X = 2; OUTPUT = EVAL(INPUT)").program.features.compiles_text);
}

#[test]
fn foreign_code_gets_a_warning() {
    let codes: Vec<_> = translated(" LOAD('F(INTEGER)','lib')")
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.code)
        .collect();
    assert_eq!(codes, ["foreign-code"]);
}

#[test]
fn a_function_that_cannot_fail_keeps_its_callers_integers() {
    let made = translated(
        " DEFINE('F(N)') :(M);F F = LT(N,2) N :S(RETURN); F = F(N - 1) + F(N - 2) :(RETURN);M OUTPUT = F(9)",
    );
    assert!(
        matches!(&made.program.routines[1].kind, RoutineKind::Function(function) if function.returns == Repr::Integer)
    );
}

#[test]
fn dupl_cannot_fail_with_a_named_count_that_is_not_negative() {
    let can_fail = |count: &str| {
        let made = translated(&format!(" WIDTH = {count}; OUTPUT = DUPL(TRIM('a '), WIDTH)"));
        let dupl = made.nodes().find_map(|node| match node {
            Node::Expr(call) => {
                matches!(call.kind, crate::ir::ExprKind::Builtin(crate::runtime::Builtin::Dupl, _))
                    .then_some(call.can_fail)
            }
            _ => None,
        });
        dupl.unwrap()
    };
    assert!(!can_fail("30"));
    assert!(can_fail("-1"));
}
