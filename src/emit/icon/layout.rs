//! Lines of an Icon file, and the breaking of long ones.
//!
//! A line is broken only after an operator, a comma or a reserved word, where Icon inserts no
//! semicolon.

use crate::ir::OriginId;

const WIDTH: usize = 100;
const INDENT: usize = 3;
/// Groups nested deeper than this are indented no further.
const DEEPEST: usize = 60;

#[derive(Clone, Debug)]
pub struct Line {
    pub depth: usize,
    pub text: String,
    /// The text is printed as it stands: it holds no marks.
    pub verbatim: bool,
    pub origin: Option<OriginId>,
}

impl Line {
    pub fn code(depth: usize, text: impl Into<String>, origin: Option<OriginId>) -> Self {
        Self { depth, text: text.into(), verbatim: false, origin }
    }

    pub fn blank() -> Self {
        Self::code(0, "", None)
    }

    pub fn comment(depth: usize, text: &str, origin: Option<OriginId>) -> Self {
        let text: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        // The blank also keeps a comment from being read as a `#line` directive.
        let text = format!("# {text}").trim_end().to_owned();
        Self { depth, text, verbatim: true, origin }
    }

    /// The author's comment, without its margin and the empty lines around it.
    pub fn comments(depth: usize, lines: &[String], origin: Option<OriginId>) -> Vec<Self> {
        let is_text = |line: &String| !line.trim().is_empty();
        let margins = lines.iter().filter(|line| is_text(line));
        let margin =
            margins.map(|line| line.bytes().take_while(|byte| *byte == b' ').count()).min();
        let end = lines.iter().rposition(is_text).map_or(0, |last| last + 1);
        let kept = lines[..end].iter().skip_while(|line| !is_text(line));
        kept.map(|line| line.get(margin.unwrap_or(0)..).unwrap_or_default())
            .map(|line| Self::comment(depth, line, origin))
            .collect()
    }

    /// Whether this much more would still fit on the line.
    pub fn has_room_for(&self, more: &str) -> bool {
        self.depth * INDENT + width(self.text.chars().chain(more.chars())) < WIDTH
    }

    /// The line as it is printed, which may be several. Support names must be spelled already.
    pub fn render(&self) -> Vec<String> {
        let margin = (self.depth * INDENT).min(DEEPEST);
        if self.text.is_empty() {
            return vec![String::new()];
        }
        if self.verbatim {
            return vec![format!("{:margin$}{}", "", self.text)];
        }
        let text: Vec<char> = self.text.chars().collect();
        let mut lines = Vec::new();
        let mut line = " ".repeat(margin);
        // Where the next line of each open group would start.
        let mut groups = vec![margin + INDENT];
        let mut start = margin;
        for (index, &character) in text.iter().enumerate() {
            match character {
                '«' => groups.push((start + INDENT).min(DEEPEST)),
                '»' => drop(groups.pop()),
                '¦' => {
                    let indent = groups.last().copied().unwrap_or(margin);
                    let is_deeper = start > indent;
                    if is_deeper || line.len() + 1 + item_width(&text[index + 1..]) > WIDTH {
                        start = indent;
                        lines.push(std::mem::replace(&mut line, " ".repeat(start)));
                    } else {
                        line.push(' ');
                    }
                }
                _ => line.push(character),
            }
        }
        lines.push(line);
        lines
    }
}

fn width(text: impl Iterator<Item = char>) -> usize {
    text.filter(|character| !matches!(character, '«' | '»' | '§')).count()
}

/// The width of what follows a break, up to the next break that is no deeper.
fn item_width(text: &[char]) -> usize {
    let mut depth = 0;
    let item = text.iter().copied().take(4 * WIDTH).take_while(|character| {
        match character {
            '«' => depth += 1,
            '»' => depth -= 1,
            _ => {}
        }
        *character != '¦' || depth > 0
    });
    width(item)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_breaks_at_its_outermost_operator() {
        let item = format!("f(«{},¦b»)", "a".repeat(38));
        let lines = Line::code(1, format!("x := «{item} |¦{item} |¦{item}»"), None).render();
        let item = format!("f({}, b)", "a".repeat(38));
        assert_eq!(lines, [format!("   x := {item} |"), format!("      {item} | {item}")]);
    }

    #[test]
    fn a_comment_stays_on_its_line() {
        assert_eq!(Line::comment(0, "line 3\rstop()", None).render(), ["# line 3 stop()"]);
    }
}
