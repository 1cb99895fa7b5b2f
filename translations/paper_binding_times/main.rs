//! The example of TR 80-25 section 4.3: P ends as LEN(2), R as LEN(2) "B", and Q stays LEN(1) "A".
//!
//! Translated from `paper_binding_times.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 2: `N = 1`
const N1: i64 = 1;

fn pattern(p: impl Pattern<Program> + 'static) -> Value {
    matching::pattern_value(p)
}

/// 3: `P = LEN(N)`
fn p1() -> impl Pattern<Program> {
    len(N1)
}

/// 4: `Q = P 'A'`
fn q() -> impl Pattern<Program> {
    (p1(), 'A')
}

/// 5: `R = *P 'B'`
fn r() -> impl Pattern<Program> {
    (var!(p), 'B')
}

/// 6: `P = LEN(*N)`
fn p2() -> impl Pattern<Program> {
    len(deferred(var!(n)))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    n: i64,
    p: Value,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 2: N = 1
        self.n = 1;
        // 3: P = LEN(N)
        self.p = pattern(p1());
        // 6: P = LEN(*N)
        self.p = pattern(p2());
        // 7: N = N + 1
        self.n += 1;
        // 8: 'wxyz' P . OUTPUT
        self.matches("wxyz", p2().capture_later(Write::Output))?;
        // 9: 'wxyzA' Q . OUTPUT
        self.matches("wxyzA", q().capture_later(Write::Output))?;
        // 10: 'wxyzB' R . OUTPUT
        self.matches("wxyzB", r().capture_later(Write::Output))?;
        // 11: N = N + 1
        self.n += 1;
        // 12: 'wxyzA' Q . OUTPUT
        self.matches("wxyzA", q().capture_later(Write::Output))?;
        // 13: 'wxyzB' R . OUTPUT
        self.matches("wxyzB", r().capture_later(Write::Output))?;
        Ok(())
    }
}

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

fn main() -> ExitCode {
    let settings = Settings {
        files: &["paper_binding_times.sno"],
        lines: noted_lines!(),
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
