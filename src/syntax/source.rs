//! The text of a program's files, and positions in it.

/// A range of bytes in one file of a [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

/// One file, decoded, with LF line ends.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: Vec<u8>,
    line_starts: Vec<u32>,
}

/// The program's own file, then its include files.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// Adds a file and returns its number.
    pub fn add(&mut self, name: String, text: Vec<u8>) -> u32 {
        let after_newlines = (1..).zip(&text).filter(|(_, byte)| **byte == b'\n');
        let line_starts = [0].into_iter().chain(after_newlines.map(|(at, _)| at)).collect();
        self.files.push(SourceFile { name, text, line_starts });
        self.files.len() as u32 - 1
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file(&self, span: Span) -> &SourceFile {
        &self.files[span.file as usize]
    }

    pub fn text(&self, span: Span) -> &[u8] {
        &self.file(span).text[span.start as usize..span.end as usize]
    }

    /// The line and column where a span starts, counted from 1.
    pub fn position(&self, span: Span) -> (u32, u32) {
        let starts = &self.file(span).line_starts;
        let line = starts.partition_point(|&start| start <= span.start);
        (line as u32, span.start - starts[line - 1] + 1)
    }
}
