//! Random statements and control flow. Every backward jump counts towards a limit.

use super::{Feature, Generator, Kind, Variable};

impl Generator {
    pub(super) fn block(&mut self, size: usize, nesting: u32) {
        for _ in 0..size {
            match self.rng.u32(..29) {
                0..=2 if nesting > 0 && self.has(Feature::Loops) => self.counted_loop(nesting - 1),
                3 if nesting > 0 && self.has(Feature::Loops) => self.eating_loop(nesting - 1),
                4..=6 if nesting > 0 && self.has(Feature::Jumps) => self.conditional(nesting - 1),
                7 | 8 if nesting > 1 && self.has(Feature::Tangles) => self.tangle(),
                9 if nesting > 0 && self.has(Feature::ComputedGotos) => self.switch(nesting - 1),
                10..=15 if self.has(Feature::Matching) => self.matching(),
                16..=23 => self.feature_statement(),
                _ => self.assignment(),
            }
        }
    }

    /// A few statements, any of which may leave by this label.
    fn inner_block(&mut self, exit: &str, nesting: u32) {
        self.scope.exits.push(exit.to_owned());
        let size = self.rng.usize(1..4);
        self.block(size, nesting);
        self.scope.exits.pop();
    }

    /// A goto field, or none.
    fn goto(&mut self) -> String {
        if self.scope.exits.is_empty() || !self.sometimes(Feature::Jumps, 25) {
            return String::new();
        }
        let exits = self.scope.exits.clone();
        let (first, second) = (self.pick(&exits), self.pick(&exits));
        match self.rng.u32(..10) {
            0..=5 => format!(" :F({first})"),
            6..=8 => format!(" :S({first})"),
            _ => format!(" :S({first})F({second})"),
        }
    }

    fn statement(&mut self, body: &str) {
        let goto = self.goto();
        self.emit(&format!("{body}{goto}"));
    }

    pub(super) fn show(&mut self, place: &str, kind: Kind) {
        let tag = self.fresh("");
        let statement = match (kind, self.rng.u32(..10)) {
            (_, 0) => format!("OUTPUT = '{tag} ' DATATYPE({place})"),
            (Kind::Pattern, _) => format!("{} {place} . OUTPUT", self.literal(4, 9)),
            (_, 1) => format!("OUTPUT = {place}"),
            _ => format!("OUTPUT = '{tag} [' {place} ']'"),
        };
        self.emit(&statement);
    }

    fn assignment(&mut self) {
        let Variable { kind, .. } = self.pick(&self.scope.variables.clone());
        let place = self.place(kind);
        let value = match self.rng.u32(..12) {
            0 if kind != Kind::Set => String::new(),
            1 | 2 if matches!(kind, Kind::Integer | Kind::Numeral) => format!("{place} + 1"),
            1 | 2 if kind == Kind::Text => format!("{place} {}", self.literal(1, 2)),
            1 if kind == Kind::Pattern => format!("{place} | {}", self.pattern(0)),
            2 if kind == Kind::Pattern => format!("{} {place}", self.pattern(0)),
            3 | 4 => format!("{} {}", self.predicate(1), self.value(kind, 1)),
            _ => self.value(kind, 2),
        };
        self.statement(&format!("{place} = {value}"));
        if matches!(kind, Kind::Text | Kind::Mixed | Kind::Set) && self.chance(40) {
            // Fails unless the string has grown long.
            self.emit(&format!("{place} = SUBSTR({place},2,10)"));
        }
        if self.chance(65) {
            self.show(&place, kind);
        }
    }

    fn match_body(&mut self) -> String {
        let templates = [
            "{L} {p}",
            "{L} {p}",
            "{x} {p}",
            "{x} {p} {p}",
            "({v}) {p}",
            "{L} {p} . {S} RPOS(0)",
            "{S} {p} = {s}",
            "{S} {p} = {x}",
            "{S} {p} =",
        ];
        let depth = self.rng.u32(1..3);
        self.fill(&templates, depth)
    }

    fn matching(&mut self) {
        if self.chance(30) {
            let refill = self.fill(&["{S} = {L}"], 0);
            self.emit(&refill);
        }
        let body = self.match_body();
        if self.chance(50) {
            self.statement(&body);
        } else {
            let failed = self.fresh("L");
            self.emit(&format!("{body} :F({failed})"));
            self.emit(&format!("OUTPUT = 'matched before {failed}'"));
            self.place_label(&failed);
        }
        let state = self.fill(&["OUTPUT = S0 '|' S1 '|' K0", "OUTPUT = {x} '|' {x} '|' {k}"], 0);
        self.emit(&state);
    }

    fn feature_statement(&mut self) {
        if self.sometimes(Feature::Code, 40) {
            return self.compiled_statement();
        }
        if self.sometimes(Feature::Redefinition, 40) && self.redefine() {
            return;
        }
        if self.chance(35)
            && let Some(call) = self.any_call(1)
        {
            return self.statement(&call);
        }
        for body in self.idiom().split("; ") {
            self.statement(body);
        }
    }

    fn compiled_statement(&mut self) {
        let templates = ["{S} = {s}", "{I} = {i}", "OUTPUT = {v}", "{S} {p} = {l}"];
        let body = self.within(|scope| scope.quoted = true, |it| it.fill(&templates, 1));
        let next = self.fresh("L");
        self.emit(&format!("COMPILED = CODE(\" {body} :({next})\") :S<COMPILED>"));
        self.place_label(&next);
    }

    fn test(&mut self) -> String {
        match self.rng.u32(..4) {
            0 if self.has(Feature::Matching) => self.match_body(),
            1 => self.fill(&["{I} = {?} {i}", "{S} = {?} {s}"], 1),
            _ => self.predicate(2),
        }
    }

    fn conditional(&mut self, nesting: u32) {
        let (otherwise, end) = (self.fresh("L"), self.fresh("L"));
        let (test, sense) = (self.test(), self.pick(&['S', 'F']));
        self.emit(&format!("{test} :{sense}({otherwise})"));
        self.inner_block(&otherwise, nesting);
        if self.rng.bool() {
            self.emit(&format!(":({end})"));
            self.place_label(&otherwise);
            self.inner_block(&end, nesting);
            self.place_label(&end);
        } else {
            self.place_label(&otherwise);
        }
    }

    /// A variable that only its loop assigns.
    fn counter(&mut self) -> String {
        let name = self.fresh("J");
        self.scope.counters.push(name.clone());
        name
    }

    fn counted_loop(&mut self, nesting: u32) {
        let (top, end, counter) = (self.fresh("L"), self.fresh("L"), self.counter());
        let step = format!("{counter} = LT({counter},{}) {counter} + 1", self.rng.u32(2..5));
        if let Some(start) = self.pick(&[Some("0"), Some("1"), Some(""), None]) {
            self.emit(&format!("{counter} = {start}"));
        }
        self.scope.variables.push(Variable { name: counter, kind: Kind::Count, assignable: false });
        self.place_label(&top);
        if self.rng.bool() {
            self.emit(&format!("{step} :F({end})"));
            let exit = self.pick(&[&top, &end]);
            self.inner_block(exit, nesting);
            self.emit(&format!(":({top})"));
        } else {
            self.inner_block(&end, nesting);
            self.emit(&format!("{step} :S({top})"));
        }
        self.scope.variables.pop();
        self.place_label(&end);
    }

    /// Takes a string apart, or reads the input to its end.
    fn eating_loop(&mut self, nesting: u32) {
        let (top, end, rest) = (self.fresh("L"), self.fresh("L"), self.counter());
        let head = if self.sometimes(Feature::Input, 40) {
            self.fill(&["{S} = INPUT"], 0)
        } else {
            let text = self.literal(3, 7);
            self.emit(&format!("{rest} = {text}"));
            format!(
                "{rest} {} =",
                self.fill(&["LEN(1) . {S}", "({+} | LEN(2)) . {S}", "({p} {+}) . {S}"], 0)
            )
        };
        self.place_label(&top);
        self.emit(&format!("{head} :F({end})"));
        self.inner_block(&top, nesting.min(1));
        self.emit(&format!("OUTPUT = {rest} :({top})"));
        self.place_label(&end);
    }

    /// Blocks that jump into one another, which is often irreducible.
    fn tangle(&mut self) {
        let labels: Vec<_> = (0..self.rng.usize(3..7)).map(|_| self.fresh("L")).collect();
        let fuel = self.counter();
        let (test, entry) = (self.test(), self.pick(&labels));
        self.emit(&format!("{test} :S({entry})"));
        for (index, label) in labels.iter().enumerate().take(labels.len() - 1) {
            self.place_label(label);
            let forward = self.pick(&labels[index + 1..]);
            self.inner_block(&forward, 0);
            let back = self.pick(&labels[..=index]);
            let guard = if self.rng.bool() { self.predicate(0) } else { String::new() };
            let onward = if self.chance(30) { format!("F({forward})") } else { String::new() };
            self.emit(&format!("{fuel} = {guard} LT({fuel},5) {fuel} + 1 :S({back}){onward}"));
        }
        self.place_label(&labels[labels.len() - 1]);
    }

    fn switch(&mut self, nesting: u32) {
        let (stem, end) = (self.fresh("CASE") + ".", self.fresh("L"));
        let selector = self.fill(&["REMDR({k},3)", "REMDR(SIZE({x}),3)"], 0);
        match self.rng.u32(..3) {
            0 => self.emit(&format!(":($('{stem}' {selector}))")),
            1 => {
                let test = self.test();
                self.emit(&format!("{test} :S($('{stem}' {selector}))"));
            }
            _ => {
                let test = self.predicate(1);
                self.emit(&format!("WHERE = '{stem}1'"));
                self.emit(&format!("WHERE = {test} .{stem}2 :($WHERE)"));
            }
        }
        for case in 0..3 {
            self.place_label(&format!("{stem}{case}"));
            self.inner_block(&end, nesting.min(1));
            if self.chance(70) {
                self.emit(&format!(":({end})"));
            }
        }
        self.place_label(&end);
    }
}
