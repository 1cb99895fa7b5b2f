//! Random patterns. None is left-recursive, and ARBNO always advances.

use super::{Feature, Generator, Kind, System};

impl Generator {
    pub(super) fn pattern(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.element();
        }
        let depth = depth - 1;
        match self.rng.u32(..20) {
            0..=6 => self.fill(&["({p} {p})", "({p} {p})", "({p} {p} {p})"], depth),
            7..=10 => self.fill(&["({p} | {p})", "({p} | {p} | {l})", "({p} | '')"], depth),
            11..=15 => self.capture(depth),
            16 => self.fill(&["ARBNO({+} {p})", "ARBNO({+} | {+})", "ARBNO({+})"], depth),
            17 if self.system == System::Spitbol && self.has(Feature::Cutting) => {
                self.fill(&["FENCE({p})"], depth + 1)
            }
            17 => self.fill(&["({?} {p})", "(POS(0) {p})", "({p} RPOS(0))"], depth),
            _ => self.unusual_value(Kind::Pattern, depth).unwrap_or_else(|| self.element()),
        }
    }

    /// Matches at least one character.
    pub(super) fn advancing_pattern(&mut self) -> String {
        self.fill(&["{l}", "LEN(1)", "ANY({c})", "NOTANY({c})", "SPAN({c})", "'a'", "'b'"], 0)
    }

    fn element(&mut self) -> String {
        if self.chance(25)
            && let Some(variable) = self.variable(Kind::Pattern, false)
        {
            return variable;
        }
        if self.sometimes(Feature::Deferred, 25) {
            return self.within(|scope| scope.deferred = true, Self::deferred_element);
        }
        if self.sometimes(Feature::Cutting, 12) {
            return self.fill(&["FENCE", "FENCE", "({l} ABORT | {+})", "FAIL", "ABORT"], 0);
        }
        if self.sometimes(Feature::Errors, 8) {
            return self.fill(&["LEN({j})", "SPAN({x})", "TAB({x})"], 0);
        }
        if self.sometimes(Feature::OddCaptures, 15) {
            let templates = [
                "(LEN(1) . {C})",
                "(SPAN('1') . {I})",
                "(ANY('1') $ {K})",
                "('' . {I})",
                "({+} . {P})",
                "@{V}",
            ];
            return self.fill(&templates, 0);
        }
        if self.sometimes(Feature::StoredExpressions, 20) {
            return self.fill(&["ES", "LEN(EK)", "(ES {l})", "RTAB(EK)", "(ES | {l})"], 0);
        }
        if self.chance(8) {
            let variable = self.variable(Kind::Count, true);
            return format!("@{}", variable.as_deref().unwrap_or("OUTPUT"));
        }
        if self.chance(35) {
            return self.advancing_pattern();
        }
        let templates = [
            "{s}",
            "{k}",
            "ARB",
            "ARB",
            "REM",
            "BAL",
            "LEN({k})",
            "LEN({k})",
            "POS({k})",
            "RPOS({k})",
            "TAB({k})",
            "RTAB({k})",
            "BREAK({c})",
            "BREAKX({c})",
        ];
        let depth = u32::from(self.chance(20));
        self.fill(&templates, depth)
    }

    fn deferred_element(&mut self) -> String {
        if self.chance(25)
            && let Some(variable) = self.variable(Kind::Pattern, false)
        {
            return format!("({} (*{variable} | ''))", self.advancing_pattern());
        }
        if self.chance(30)
            && let Some(call) = self.any_call(0)
        {
            return format!("*{}{call}", self.pick(&["", "?"]));
        }
        let templates = [
            "*{x}",
            "*({s})",
            "*{?}",
            "LEN(*({k}))",
            "TAB(*({k}))",
            "RPOS(*({k}))",
            "ANY(*({c}))",
            "SPAN(*({c}))",
            "BREAK(*({c}))",
            "*LEN({k})",
        ];
        let depth = u32::from(self.chance(30));
        self.fill(&templates, depth)
    }

    fn capture(&mut self, depth: u32) -> String {
        let operator = if self.sometimes(Feature::ImmediateCaptures, 45) { '$' } else { '.' };
        let target = if self.chance(15) {
            "OUTPUT".to_owned()
        } else if self.sometimes(Feature::Deferred, 15) {
            format!("*{}", self.within(|scope| scope.deferred = true, |it| it.place(Kind::Text)))
        } else if self.sometimes(Feature::MixedTypes, 15) {
            self.place(Kind::Mixed)
        } else {
            self.place(Kind::Text)
        };
        format!("({} {operator} {target})", self.pattern(depth))
    }
}
