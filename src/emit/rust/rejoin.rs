//! Rejoins lines that the printer broke but rustfmt would not, since its page is wider.

pub const WIDTH: usize = 100;
const INDENT: usize = 4;
/// Each pass may leave room for another, by taking away a level of indentation.
const PASSES: usize = 4;

pub fn rejoin(printed: &str) -> Vec<String> {
    let mut lines: Vec<_> = printed.lines().map(str::to_owned).collect();
    for _ in 0..PASSES {
        // Inner brackets close up first, so the lines are taken from the end.
        let (mut below, before) = (Vec::new(), lines.len());
        for mut line in lines.into_iter().rev() {
            while let Some(longer) = close_brackets(&line, &mut below)
                .or_else(|| close_chain(&line, &mut below))
                .or_else(|| keep_with_receiver(&line, &mut below))
                .or_else(|| hug_argument(&line, &mut below))
                .or_else(|| close_else(&line, &mut below))
            {
                line = longer;
            }
            below.push(line);
        }
        below.reverse();
        lines = below;
        if lines.len() == before {
            break;
        }
    }
    lines.dedup_by(|next, line| fill_literals(line, next));
    lines
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The lines that follow and are indented further, nearest first.
fn inside<'a>(line: &str, below: &'a [String]) -> impl Iterator<Item = &'a str> {
    let depth = indent(line);
    below
        .iter()
        .rev()
        .take_while(move |other| indent(other) > depth)
        .map(|other| other.trim_start())
}

fn is_open(line: &str) -> bool {
    line.ends_with(['(', '[', '{'])
}

/// Puts a list of one-line items between its brackets.
fn close_brackets(line: &str, below: &mut Vec<String>) -> Option<String> {
    // A note is a macro call that must end on one line, however deep it is.
    let is_note = line.ends_with("!(") && line.trim_start().starts_with("__");
    let depth = indent(below.last().filter(|_| line.ends_with(['(', '[']))?);
    let items = below.iter().rev().take(WIDTH).take_while(|item| indent(item) == depth);
    let items: Vec<_> = items.map(|item| item.trim_start()).collect();
    let closing = below.iter().nth_back(items.len())?.trim_start();
    let list = items.join(" ");
    let joined = format!("{line}{}{closing}", list.strip_suffix(',').unwrap_or(&list));
    let is_list = items.iter().all(|item| item.ends_with(',')) && closing.starts_with([')', ']']);
    let rest = below.len() - items.len() - 1;
    (is_note || is_list && joined.len() <= WIDTH).then(|| {
        below.truncate(rest);
        joined
    })
}

/// Puts a chain of one-line method calls after its receiver.
fn close_chain(line: &str, below: &mut Vec<String>) -> Option<String> {
    let calls: Vec<_> =
        inside(line, below).take_while(|call| call.starts_with('.')).take(WIDTH).collect();
    let (joined, count) = (line.to_owned() + &calls.concat(), calls.len());
    (count > 0 && (!is_open(&joined) || joined.ends_with("else {")) && joined.len() <= WIDTH).then(
        || {
            below.truncate(below.len() - count);
            joined
        },
    )
}

/// Where the brackets that the next line opens are closed.
fn closing_line(below: &[String]) -> Option<usize> {
    let (opening, rest) = below
        .split_last()
        .filter(|(opening, _)| is_open(opening) && !opening.ends_with("else {"))?;
    let closing = rest.len().checked_sub(1 + inside(opening, rest).count())?;
    let is_done = indent(&rest[closing]) == indent(opening) && !is_open(&rest[closing]);
    is_done.then_some(closing)
}

/// Takes away the next line, and brings what is in its brackets one level out.
fn lift(below: &mut Vec<String>, closing: usize) {
    below.pop();
    below[closing..].iter_mut().for_each(|line| drop(line.drain(..indent(line).min(INDENT))));
}

/// Starts a method call on its receiver's line, if it is the only one or the receiver is tiny.
fn keep_with_receiver(line: &str, below: &mut Vec<String>) -> Option<String> {
    let call = below.last().filter(|call| indent(call) == indent(line) + INDENT)?.trim_start();
    if !call.starts_with('.')
        || line.trim_start().starts_with('.')
        || line.len() + call.len() > WIDTH
    {
        return None;
    }
    let joined = format!("{line}{call}");
    if !is_open(call) && line.trim_start().len() <= INDENT {
        return below.pop().map(|_| joined);
    }
    let closing = closing_line(below)?;
    let is_last = below[..closing].last().is_none_or(|next| !next.trim_start().starts_with('.'));
    is_last.then(|| {
        lift(below, closing);
        joined
    })
}

/// Makes a call whose one argument is a call share its lines, as in `then(arbno(` and `))`.
fn hug_argument(line: &str, below: &mut Vec<String>) -> Option<String> {
    let argument = below.last().filter(|_| line.ends_with('('))?.trim_start();
    let joined = Some(format!("{line}{argument}")).filter(|joined| joined.len() <= WIDTH)?;
    let closing = closing_line(below)?;
    let outer = below[..closing].last().filter(|outer| indent(outer) <= indent(line))?;
    let outer = Some(outer.trim_start()).filter(|outer| outer.starts_with(')'))?;
    below[closing] = format!("{}{outer}", below[closing].strip_suffix(',')?);
    lift(below, closing);
    below.remove(closing - 1);
    Some(joined)
}

/// Puts the one jump of a `let ... else` on its line.
fn close_else(line: &str, below: &mut Vec<String>) -> Option<String> {
    let [rest @ .., closing, jump] = &below[..] else { return None };
    let is_let_else = line.ends_with("else {") && line.trim_start().starts_with("let ");
    let jump =
        jump.trim_start().strip_suffix(';').filter(|_| is_let_else && closing.trim() == "};")?;
    let (joined, rest) = (format!("{line} {jump} }};"), rest.len());
    (joined.len() <= WIDTH).then(|| below.truncate(rest)).map(|()| joined)
}

/// Adds the next of a long list's strings to a line of them, if there is room.
fn fill_literals(line: &mut String, next: &str) -> bool {
    let is_literal = |line: &str| {
        let item = line.trim_start().trim_start_matches('b');
        item.starts_with('"') && item.ends_with("\",") && !item.contains('(')
    };
    let next = next.trim_start();
    let fits = is_literal(line) && is_literal(next) && line.len() + next.len() < WIDTH;
    if fits {
        line.extend([" ", next]);
    }
    fits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_fits_is_joined() {
        let printed = "x = self\n    .search(\n        a,\n        b\n            .c(),\n    )?;\n";
        assert_eq!(rejoin(printed), ["x = self.search(a, b.c())?;"]);
    }

    #[test]
    fn a_long_call_starts_beside_its_receiver() {
        let printed = "self\n    .guard(|p| {\n        work(p);\n    })?;\n";
        assert_eq!(rejoin(printed), ["self.guard(|p| {", "    work(p);", "})?;"]);
    }
}
