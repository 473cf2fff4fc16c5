//! The lines of a circuit's file, each of which is a list of words.

use super::limits;
use super::source::{Source, Span};
use super::tokens::Token;
use crate::text::is_blank;
use crate::{Error, Result};

/// What is left of one line.
pub(super) struct Line<'a> {
    pub source: &'a Source,
    pub span: Span,
    rest: &'a str,
    remedy: &'static str,
}

impl Source {
    /// Every line that is not blank. `remedy` is for the faults found in them.
    pub fn word_lines(&self, remedy: &'static str) -> impl Iterator<Item = Line<'_>> {
        self.lines().map(move |Token { span, .. }| Line {
            source: self,
            rest: &self.text[span.clone()],
            span,
            remedy,
        })
    }

    /// Those that are no comment.
    pub fn node_lines(&self, remedy: &'static str) -> impl Iterator<Item = Line<'_>> {
        self.word_lines(remedy).filter(|line| line.peek() != "c")
    }

    /// What is left of the header once its count of nodes has proved right, and the nodes' lines.
    pub fn counted_lines(
        &self,
        remedy: &'static str,
    ) -> Result<(Line<'_>, impl Iterator<Item = Line<'_>>)> {
        let mut lines = self.node_lines(remedy);
        let mut header = lines.next().expect("the format was told by its header");
        header.word("the header")?;
        let announced = header.count("the number of nodes")?;
        let found = self.node_lines("").count() - 1;
        if announced > limits::CIRCUIT_NODES {
            return Err(self.locate(limits::too_many_nodes(), &header.span));
        }
        if announced != found || found == 0 {
            let cause = format!("the header announces {announced} nodes, and {found} follow");
            return Err(header.fault(cause));
        }
        Ok((header, lines))
    }

    /// The first word that is no comment.
    pub fn first_word(&self) -> &str {
        self.node_lines("").next().map_or("", |line| line.peek())
    }
}

impl<'a> Line<'a> {
    /// The words that are left.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.rest.split(is_blank).filter(|word| !word.is_empty())
    }

    /// The next of them, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        self.words().next().unwrap_or("")
    }

    pub fn word(&mut self, what: &str) -> Result<Token<'a>> {
        let Some(word) = self.words().next() else {
            return Err(self.fault(format!("the line ends before {what}")));
        };
        let token = Token::part(&self.source.text, 0, word);
        self.rest = &self.source.text[token.span.end..self.span.end];
        Ok(token)
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        self.word(what)?.count(self.source, what)
    }

    /// A count, and then so many items.
    pub fn counted<T>(
        &mut self,
        what: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..self.count(what)?).map(|_| item(self)).collect()
    }

    /// Refuses any word that is left.
    pub fn end(&mut self) -> Result<()> {
        let extra = self.words().next();
        extra.map_or(Ok(()), |extra| {
            let extra = Token::new(extra, 0..0);
            Err(self.fault(format!("{} follows the end of the node", extra.quoted())))
        })
    }

    /// Reads the number of an earlier node, and gives what `find` knows of it.
    pub fn earlier<T>(&mut self, what: &str, find: impl Fn(usize) -> Option<T>) -> Result<T> {
        let id = self.count(what)?;
        find(id).ok_or_else(|| self.fault(format!("node {id} is used before it is defined")))
    }

    pub fn fault(&self, cause: String) -> Error {
        (self.source).error("bad-circuit", &self.span, cause, self.remedy)
    }
}
