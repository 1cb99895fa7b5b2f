//! The lines of an Icon file, and the control structures that are made of them.

use super::code::{Code, Syntax};
use super::print::{INDENT, WIDTH, printed};
use crate::ir::OriginId;

/// Lines are indented no further.
const DEEPEST: usize = 60;

#[derive(Clone, Debug)]
pub struct Line {
    pub depth: usize,
    pub code: Code,
    pub origin: Option<OriginId>,
}

impl Line {
    pub fn code(depth: usize, code: Code, origin: Option<OriginId>) -> Self {
        Self { depth, code, origin }
    }

    /// A line that holds no support symbol and is never broken.
    pub fn text(depth: usize, text: impl Into<String>, origin: Option<OriginId>) -> Self {
        Self::code(depth, Code::atom(text), origin)
    }

    pub fn blank() -> Self {
        Self::text(0, "", None)
    }

    pub fn comment(depth: usize, text: &str, origin: Option<OriginId>) -> Self {
        let text: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        // The blank also keeps a comment from being read as a `#line` directive.
        Self::text(depth, format!("# {text}").trim_end(), origin)
    }

    pub fn definition(name: Code, value: Code, origin: Option<OriginId>) -> Self {
        Self::code(0, Code::phrase([Code::atom("$define"), name, value]), origin)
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

    pub fn is_comment(&self) -> bool {
        self.code.first_word().starts_with('#')
    }

    /// Whether it would need braces between `then` and `else`.
    pub fn is_compound(&self) -> bool {
        self.is_comment() || matches!(self.code.first_word(), "if" | "while" | "until" | "repeat")
    }

    /// The support symbols that it mentions.
    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.code.leaves().filter_map(|leaf| {
            if let Syntax::Support(symbol) = leaf { Some(&**symbol) } else { None }
        })
    }

    /// The line as it is printed, which may be several.
    pub fn render(&self, spell: &mut dyn FnMut(&str) -> String) -> String {
        let width = if self.code.first_word() == "$define" { usize::MAX } else { WIDTH };
        printed(&self.code, (self.depth * INDENT).min(DEEPEST), width, spell)
    }

    /// A head such as `if x then` with its body: on the same line, on the next, or in braces.
    pub fn with_body(self, mut body: Vec<Self>) -> Vec<Self> {
        let Some(only) = body.pop() else { return self.braced(body) };
        if !body.is_empty() || only.is_comment() {
            body.push(only);
            return self.braced(body);
        }
        let fits = self.depth * INDENT + self.code.width() + only.code.width() < WIDTH;
        let is_of_one_statement =
            only.origin.is_none() || self.origin.is_none() || only.origin == self.origin;
        if only.is_compound() || !fits || !is_of_one_statement {
            return vec![self, only];
        }
        vec![Self::code(
            self.depth,
            Code::phrase([self.code, only.code]),
            self.origin.or(only.origin),
        )]
    }

    pub fn braced(self, body: Vec<Self>) -> Vec<Self> {
        let close = (!body.is_empty()).then(|| Self::text(self.depth, "}", None));
        let head =
            Self { code: self.code.before_word(if body.is_empty() { "{}" } else { "{" }), ..self };
        [head].into_iter().chain(body).chain(close).collect()
    }
}

pub fn heading(name: Code, parameters: &[String], origin: Option<OriginId>) -> Line {
    Line::code(
        0,
        name.applied_to(parameters.iter().map(Code::atom)).after_word("procedure"),
        origin,
    )
}

pub fn procedure(
    name: Code,
    parameters: &[String],
    locals: &[String],
    body: Vec<Line>,
    origin: Option<OriginId>,
) -> Vec<Line> {
    let locals =
        (!locals.is_empty()).then(|| Line::code(1, Code::names(locals).after_word("local"), None));
    [heading(name, parameters, origin)]
        .into_iter()
        .chain(locals)
        .chain(body)
        .chain([Line::text(0, "end", origin)])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_stays_on_its_line() {
        assert_eq!(
            Line::comment(0, "line 3\rstop()", None).render(&mut str::to_owned),
            "# line 3 stop()"
        );
    }
}
