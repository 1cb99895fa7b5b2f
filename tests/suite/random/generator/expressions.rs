//! Random values, places and predicates. Each can stand as an operand without more parentheses.

use super::{Feature, Generator, Kind};

impl Generator {
    pub(super) fn constant(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Text | Kind::Pattern => self.literal(0, 4),
            Kind::Set => self.literal(1, 3),
            Kind::Count => self.rng.u32(..4).to_string(),
            Kind::Integer => self.pick(&["0", "1", "1", "2", "3", "7", "12", "-1", "-5"]).into(),
            Kind::Real => self.pick(&["0.5", "1.25", "2.", "-3.5", "10."]).into(),
            Kind::Numeral => {
                self.pick(&["''", "0", "3", "'3'", "'-2'", "'007'", "'+1'", "1.5"]).into()
            }
            Kind::Mixed => self.pick(&["''", "0", "'0'", "1", "'1'", "'ab'", "2.5", "'07'"]).into(),
        }
    }

    pub(super) fn value(&mut self, kind: Kind, depth: u32) -> String {
        if kind == Kind::Pattern {
            return self.pattern(depth);
        }
        if depth == 0 || self.chance(25) {
            let variable = self.variable(kind, false).filter(|_| self.chance(65));
            return variable.unwrap_or_else(|| self.constant(kind));
        }
        self.unusual_value(kind, depth - 1).unwrap_or_else(|| self.operation(kind, depth - 1))
    }

    fn operation(&mut self, kind: Kind, depth: u32) -> String {
        let templates: &[&str] = match kind {
            Kind::Text => &[
                "({s} {s})",
                "({s} {l})",
                "({l} {i})",
                "({s} {l} {v})",
                "({?} {s})",
                "REVERSE({s})",
                "TRIM({s})",
                "DUPL({l},{k})",
                "DUPL({l},REMDR({i},3))",
                "SUBSTR({s},{n},{n})",
                "REPLACE({s},'ab','ba')",
                "LPAD({s},{k},'.')",
                "RPAD({i},{n},'.')",
                "CONVERT({i},'STRING')",
            ],
            Kind::Integer => &[
                "({i} + {i})",
                "({i} + 1)",
                "({i} - {k})",
                "({i} - {i})",
                "REMDR({i} * {i},97)",
                "({i} / {n})",
                "(REMDR({i},5) ** 2)",
                "-({i})",
                "+({i})",
                "({?} {i})",
                "({i} '')",
                "(({k} {n}) + 0)",
                "('12' - {i})",
                "{k}",
                "SIZE({s})",
            ],
            Kind::Count => &["REMDR(SIZE({s}),5)", "REMDR({k} + 1,4)", "({?} {k})", "SIZE({l})"],
            Kind::Set => &["({l} {x})", "({?} {c})", "REVERSE({c})", "&LCASE", "({k} {l})"],
            Kind::Real => &["({r} + {i})", "({r} - {r})", "({i} * 0.5)", "({r} + 0.25)", "-({r})"],
            Kind::Mixed if self.sometimes(Feature::Reals, 25) => &["{r}"],
            Kind::Mixed if self.sometimes(Feature::Numerals, 25) => &["{d}"],
            Kind::Mixed => &["{s}", "{i}", "({?} {v})", "({v} {x})", "({j} {j})", "({j} {x})"],
            Kind::Numeral => &[
                "({d} + {d})",
                "({d} - {i})",
                "({d} * 2)",
                "({d} / 2)",
                "-({d})",
                "+({d})",
                "({k} {n})",
                "({?} {d})",
                "TRIM({i})",
                "{i}",
            ],
            Kind::Pattern => &["{p}"],
        };
        self.fill(templates, depth)
    }

    /// A value from one of the program's features, now and then.
    pub(super) fn unusual_value(&mut self, kind: Kind, depth: u32) -> Option<String> {
        if self.chance(25)
            && let Some(call) = self.call_giving(kind, depth)
        {
            return Some(call);
        }
        if self.chance(30)
            && let Some(place) = self.compound_place(kind)
        {
            return Some(place);
        }
        if self.sometimes(Feature::Selection, 12) {
            let (test, first) = (self.predicate(depth), self.value(kind, depth));
            return Some(format!("({test} {first}, {})", self.value(kind, depth)));
        }
        if self.sometimes(Feature::Embedding, 15) {
            if kind == Kind::Text && self.may_match() && self.chance(40) {
                return Some(self.fill(&["({s} ? {p})", "({S} ? {p} = {l})"], depth));
            }
            let variable = self.variable(kind, true)?;
            return Some(format!("({variable} = {})", self.value(kind, depth.min(1))));
        }
        if self.sometimes(Feature::Eval, 15) && !self.scope.quoted {
            let text = self.within(|scope| scope.quoted = true, |it| it.value(kind, depth + 1));
            return Some(match self.rng.u32(..3) {
                0 => format!("EVAL(\"{text}\")"),
                1 => format!("EVAL(TRIM(\"{text} \"))"),
                _ => format!("EVAL(*({text}))"),
            });
        }
        let (feature, templates): (_, &[&str]) = match (kind, self.rng.bool()) {
            (Kind::Text, true) => (Feature::Input, &["INPUT"]),
            (Kind::Text, false) => (Feature::Opsyn, &["BACKWARD({s})", "%({s})"]),
            (Kind::Integer, true) => (Feature::Errors, &["({x} + 1)", "({i} / {j})", "&ERRLIMIT"]),
            (Kind::Integer, false) => (Feature::Counting, &["&FNCLEVEL", "&STCOUNT", "&STNO"]),
            (Kind::Count, _) => (Feature::Anchoring, &["&ANCHOR"]),
            (Kind::Mixed, _) => (Feature::MixedTypes, &["CONVERT({v},'INTEGER')"]),
            _ => return None,
        };
        self.sometimes(feature, 25).then(|| self.fill(templates, depth))
    }

    fn may_match(&self) -> bool {
        self.has(Feature::Matching) && !self.scope.deferred
    }

    /// Something to assign to.
    pub(super) fn place(&mut self, kind: Kind) -> String {
        let compound = if self.chance(25) { self.compound_place(kind) } else { None };
        let place = compound.or_else(|| self.variable(kind, true));
        place.unwrap_or_else(|| format!("{}9", kind.letter()))
    }

    fn compound_place(&mut self, kind: Kind) -> Option<String> {
        const PLACES: &[(Kind, Feature, &[&str])] = &[
            (Kind::Text, Feature::Arrays, &["AS<{k}>", "AS2<{n}>", "ITEM(AS,{k} + 1)"]),
            (Kind::Integer, Feature::Arrays, &["AI<{k},{i}>", "AI<1,1>", "AI<{k},0>"]),
            (Kind::Text, Feature::Tables, &["TS<{s}>", "TS<{l}>"]),
            (Kind::Integer, Feature::Tables, &["TI<{v}>", "TI<{k}>", "TI<{j}>"]),
            (Kind::Pattern, Feature::Tables, &["TP<{k}>"]),
            (Kind::Text, Feature::Records, &["WORD(HEAD)", "WORD(ITEM1)"]),
            (Kind::Integer, Feature::Records, &["TALLY(HEAD)", "TALLY(ITEM1)"]),
            (Kind::Text, Feature::BoundedIndirection, &["$NS", "$'S1'", "$('S' {k})", "$.S0"]),
            (Kind::Integer, Feature::BoundedIndirection, &["$NI", "$('I' {k})", "$('N.' {x})"]),
            (Kind::Text, Feature::WildIndirection, &["$REVERSE({k} 'S')", "$({s} '.X')"]),
            (Kind::Integer, Feature::WildIndirection, &["$REVERSE({k} 'I')"]),
            (Kind::Text, Feature::NameReturns, &["SLOT({k})", "PUSH()"]),
        ];
        let usable = PLACES.iter().filter(|(holds, needs, _)| *holds == kind && self.has(*needs));
        let (.., templates) = self.rng.choice(usable.collect::<Vec<_>>())?;
        let depth = u32::from(self.chance(15));
        Some(self.fill(templates, depth))
    }

    /// Gives the null string, or fails.
    pub(super) fn predicate(&mut self, depth: u32) -> String {
        if depth > 0
            && self.chance(15)
            && let Some(call) = self.any_call(depth - 1)
        {
            return format!("{}{call}", self.pick(&["?", "?", "~"]));
        }
        if depth > 0 && self.may_match() && self.sometimes(Feature::Embedding, 15) {
            return self.fill(&["?({s} ? {p})", "~({s} ? {p})"], depth - 1);
        }
        if self.sometimes(Feature::Numerals, 20) {
            let templates = ["GT({d},{d})", "EQ({d},{i})", "DIFFER({d},0)", "INTEGER({d})"];
            return self.fill(&templates, depth.saturating_sub(1));
        }
        if self.sometimes(Feature::Reals, 15) {
            return self.fill(&["LT({r},{i})", "GE({r},{r})", "DIFFER({r},{i})"], depth);
        }
        let templates = [
            "LT({i},{i})",
            "LE({k},{i})",
            "GT({i},0)",
            "GE({i},{k})",
            "EQ({k},{k})",
            "NE({i},{i})",
            "IDENT({s})",
            "DIFFER({s})",
            "DIFFER({j})",
            "DIFFER({s},{s})",
            "IDENT({j},0)",
            "DIFFER({v},{v})",
            "LGT({s},{s})",
            "LLE({v},{s})",
            "INTEGER({v})",
            "~EQ({i},{k})",
        ];
        self.fill(&templates, depth.saturating_sub(1))
    }
}
