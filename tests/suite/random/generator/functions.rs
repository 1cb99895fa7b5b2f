//! Random functions. One calls only those before it, or itself at a lesser depth.

use super::{Feature, Generator, Kind, Variable};

#[derive(Clone)]
pub(super) struct Function {
    name: String,
    result: Kind,
    parameters: Vec<Variable>,
    /// Its first argument is the depth that is left.
    recursive: bool,
    /// It matches no stored pattern, so a pattern may call it.
    leaf: bool,
    /// A DEFINE call for each of its bodies.
    definitions: Vec<String>,
}

impl Generator {
    /// Returns the lines of the bodies that are to follow the main program.
    pub(super) fn declare_functions(&mut self) -> Vec<String> {
        let mut trailing = Vec::new();
        let count = if self.has(Feature::Functions) { self.rng.usize(1..5) } else { 0 };
        for _ in 0..count {
            self.flush_label();
            let main = std::mem::take(&mut self.lines);
            let function = self.function();
            let body = std::mem::replace(&mut self.lines, main);
            if self.rng.bool() {
                self.emit(&function.definitions[0]);
                trailing.splice(..0, body);
            } else {
                self.emit(&format!("{} :({}.END)", function.definitions[0], function.name));
                self.lines.extend(body);
                self.place_label(&format!("{}.END", function.name));
            }
            self.scope.functions.push(function);
        }
        trailing
    }

    fn function(&mut self) -> Function {
        let (outer_scope, outer_features) = (self.scope.clone(), self.features.clone());
        let leaf = self.chance(35);
        if leaf {
            use Feature::*;
            let unfit =
                [Code, Loops, StoredExpressions, Tables, Tangles, PatternMakers, ErrorRoutines];
            self.features.retain(|it| !unfit.contains(it));
            self.scope.variables.retain(|variable| variable.kind != Kind::Pattern);
            self.scope.functions.retain(|function| function.leaf);
        }
        let mut function = Function {
            name: self.fresh("F"),
            result: self.local_kind(),
            parameters: Vec::new(),
            recursive: !leaf && self.sometimes(Feature::Recursion, 60),
            leaf,
            definitions: Vec::new(),
        };
        let count = self.rng.usize(..4);
        let mut own: Vec<Variable> = Vec::new();
        for _ in 0..count + self.rng.usize(..3) {
            let variable = self.own_variable();
            if own.iter().all(|other| other.name != variable.name) {
                own.push(variable);
            }
        }
        let locals = own.split_off(count.min(own.len()));
        function.parameters = own;
        if let Some(first) = function.parameters.first_mut()
            && first.kind == function.result
            && self.sometimes(Feature::DynamicScope, 30)
        {
            first.name = function.name.clone();
        }
        let bodies = if self.sometimes(Feature::Redefinition, 60) { 2 } else { 1 };
        for entry in [function.name.clone(), self.fresh("ENTRY")].into_iter().take(bodies) {
            let definition = self.body(&function, &locals, &entry);
            function.definitions.push(definition);
        }
        (self.scope, self.features) = (outer_scope, outer_features);
        function
    }

    fn local_kind(&mut self) -> Kind {
        let kind = self.pick(&self.scope.variables.clone()).kind;
        // A local starts as null, which no set may be.
        if kind == Kind::Set { Kind::Text } else { kind }
    }

    /// A parameter or local: one that hides a global, or one with a name of its own.
    fn own_variable(&mut self) -> Variable {
        let kind = self.local_kind();
        let hidden =
            self.variable(kind, false).filter(|_| self.sometimes(Feature::DynamicScope, 60));
        let name = hidden.unwrap_or_else(|| self.fresh(&format!("{}X", kind.letter())));
        let variable = Variable { name, kind, assignable: true };
        // Twice, so that it is chosen more often than a global.
        self.scope.variables.extend([variable.clone(), variable.clone()]);
        variable
    }

    /// Writes a body and returns the DEFINE call for it.
    fn body(&mut self, function: &Function, locals: &[Variable], entry: &str) -> String {
        let Function { name, result, .. } = function;
        self.scope.counters.clear();
        self.scope.exits = ["RETURN", "RETURN", "FRETURN"].map(String::from).into();
        if !function.leaf && self.sometimes(Feature::Escapes, 30) {
            self.scope.exits.push("FINISH".into());
        }
        self.scope.variables.push(Variable { name: name.clone(), kind: *result, assignable: true });
        self.place_label(entry);
        let size = self.rng.usize(..4);
        self.block(size, 2 - u32::from(function.recursive));
        let value = self.value(*result, 1);
        self.emit(&format!("{name} = {value}"));
        if function.recursive {
            self.emit("GT(DEPTH,0) :F(RETURN)");
            let call = self.call(function, "DEPTH - 1", 1);
            let place = if self.rng.bool() { name.clone() } else { self.place(*result) };
            self.emit(&format!("{place} = {call}"));
            self.block(1, 0);
        }
        self.leave(function);

        let depth = function.recursive.then_some("DEPTH");
        let parameters = depth.into_iter().chain(function.parameters.iter().map(|it| &*it.name));
        let counters = self.scope.counters.iter().map(String::as_str);
        let locals = locals.iter().map(|it| &*it.name).chain(counters);
        let [parameters, locals] =
            [parameters.collect::<Vec<_>>(), locals.collect()].map(|names| names.join(","));
        let entry = if entry == name { String::new() } else { format!(",'{entry}'") };
        format!("DEFINE('{name}({parameters}){locals}'{entry})")
    }

    fn leave(&mut self, function: &Function) {
        let earlier = self.scope.functions.iter().filter(|it| !it.recursive);
        let shared = self.rng.choice(earlier.collect::<Vec<_>>()).map(|it| it.name.clone());
        match shared {
            Some(body) if self.sometimes(Feature::SharedBodies, 60) => {
                self.emit(&format!(":({body})"));
            }
            _ if self.chance(if function.leaf { 35 } else { 20 }) => {
                let test = self.predicate(1);
                self.emit(&format!("{test} :S(RETURN)F(FRETURN)"));
            }
            _ if self.sometimes(Feature::ComputedGotos, 30) => {
                let test = self.predicate(1);
                self.emit(&format!("HOW = 'RETURN'; HOW = {test} 'F' HOW :($HOW)"));
            }
            _ => self.emit(":(RETURN)"),
        }
    }

    /// Gives a function one of its bodies, if there is one with several.
    pub(super) fn redefine(&mut self) -> bool {
        let several = self.scope.functions.iter().filter(|it| it.definitions.len() > 1);
        let definitions: Vec<_> = several.flat_map(|it| it.definitions.clone()).collect();
        self.rng.choice(definitions).map(|definition| self.emit(&definition)).is_some()
    }

    fn call(&mut self, function: &Function, levels: &str, depth: u32) -> String {
        let mut arguments = Vec::new();
        for parameter in &function.parameters {
            arguments.push(self.value(parameter.kind, depth));
        }
        if self.chance(10) {
            arguments.pop();
        } else if self.chance(5) {
            arguments.push(self.value(Kind::Text, depth));
        }
        if function.recursive {
            arguments.insert(0, levels.to_owned());
        }
        if !arguments.is_empty() && self.sometimes(Feature::Apply, 40) {
            return format!("APPLY('{}',{})", function.name, arguments.join(","));
        }
        format!("{}({})", function.name, arguments.join(","))
    }

    fn call_where(&mut self, fits: impl Fn(&Function) -> bool, depth: u32) -> Option<String> {
        let callable = |it: &&Function| fits(it) && (it.leaf || !self.scope.deferred);
        let choices: Vec<_> = self.scope.functions.iter().filter(callable).cloned().collect();
        let function = self.rng.choice(choices)?;
        let levels = self.rng.u32(..3).to_string();
        Some(self.call(&function, &levels, depth))
    }

    pub(super) fn call_giving(&mut self, kind: Kind, depth: u32) -> Option<String> {
        self.call_where(|function| function.result == kind, depth)
    }

    pub(super) fn any_call(&mut self, depth: u32) -> Option<String> {
        self.call_where(|_| true, depth)
    }
}
