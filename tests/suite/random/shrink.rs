//! Cuts a random program down to what its fault needs.

use std::ops::Range;

use super::generator::Program;

pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    let mut adopt = |program: &mut Program, lines: Vec<String>| {
        let smaller = Program { lines, ..program.clone() };
        let is_better = smaller.text().len() < program.text().len() && fails(&smaller);
        if is_better {
            *program = smaller;
        }
        is_better
    };
    for _ in 0..3 {
        let before = program.text();
        let mut run = program.lines.len() / 2;
        while run > 0 {
            for start in (0..program.lines.len()).step_by(run).rev() {
                let lines = without(&program.lines, start..start + run);
                adopt(&mut program, lines);
            }
            run /= 2;
        }
        for index in 0..program.lines.len() {
            while simplifications(&program.lines[index]).into_iter().any(|line| {
                let mut lines = program.lines.clone();
                lines[index] = line;
                adopt(&mut program, lines)
            }) {}
        }
        if program.text() == before {
            break;
        }
    }
    program
}

/// Drops some lines, but keeps those of their labels that are still mentioned.
fn without(lines: &[String], dropped: Range<usize>) -> Vec<String> {
    let kept = || lines.iter().enumerate().filter(|(index, _)| !dropped.contains(index));
    let remnant = |(index, line): (usize, &String)| {
        if !dropped.contains(&index) {
            return Some(line.clone());
        }
        let label = line.split(' ').next().filter(|label| !label.is_empty())?;
        let stem = label.split_inclusive('.').next()?;
        kept().any(|(_, other)| other.contains(stem)).then(|| label.to_owned())
    };
    lines.iter().enumerate().filter_map(remnant).collect()
}

/// The line with its goto or one operand removed, or with an operand replaced by a part of itself.
fn simplifications(line: &str) -> Vec<String> {
    let body = line.find(' ').unwrap_or(line.len())..line.rfind(" :").unwrap_or(line.len());
    let mut simpler = vec![line[..body.end].to_owned()];
    let mut pending = operands(line, body);
    while let Some(operand) = pending.pop() {
        let (before, after) = (&line[..operand.start], &line[operand.end..]);
        let opening =
            line[operand.clone()].find('(').filter(|_| line[..operand.end].ends_with(')'));
        let parts = opening.map(|at| operands(line, operand.start + at + 1..operand.end - 1));
        simpler.push(format!("{before}{}", after.trim_start()));
        for part in parts.into_iter().flatten() {
            simpler.push(format!("{before}{}{after}", &line[part.clone()]));
            pending.push(part);
        }
    }
    simpler.sort_by_key(String::len);
    simpler
}

/// The stretches between the blanks and commas that are outside brackets and quotation marks.
fn operands(line: &str, within: Range<usize>) -> Vec<Range<usize>> {
    let (mut found, mut start, mut depth, mut quote) = (Vec::new(), within.start, 0, None);
    for at in within.clone() {
        match (quote, line.as_bytes()[at]) {
            (Some(open), byte) => quote = quote.filter(|_| byte != open),
            (None, mark @ (b'\'' | b'"')) => quote = Some(mark),
            (None, b'(' | b'<') => depth += 1,
            (None, b')' | b'>') => depth -= 1,
            (None, b' ' | b',') if depth == 0 => {
                found.push(start..at);
                start = at + 1;
            }
            _ => {}
        }
    }
    found.push(start..within.end);
    found.retain(|operand| operand.len() > 1);
    found
}
